"""`pausemark train`."""

import shutil
import sys
import time
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from cli.console import say
from core.base import folders
from core.base.errors import InputError
from core.base.files import write_atomically
from core.transcript.prose import clock
from models.fusion import WEIGHTS_FILE
from models.packs.pack import PACK_MANIFEST, Pack
from models.scoring import available_scorers
from models.training.recipe import Corpus, Recipe, read_recipe

_MANY_LANGUAGES = "mul"


def _recipe(options: Namespace) -> Recipe:
    if options.recipe:
        return read_recipe(options.recipe, options.data)
    corpora = tuple(Corpus(path) for path in options.files + options.timed)
    return Recipe(options.language, corpora, tuple(options.treebank), head_final=options.head_final)


def run(options: Namespace) -> bool:
    if getattr(sys, "frozen", False):
        raise InputError(
            "the built app cannot train; get Pausemark's source, and there run: python run.py train"
        )
    try:
        (_convert_voices if options.voices else _fit_vote if options.vote else _train_pack)(options)
    except ModuleNotFoundError as error:
        raise InputError(
            f"this needs {error.name}; docs/commands.md says what to install for training"
        ) from error
    return True


def _convert_voices(options: Namespace) -> None:
    from audio.store.model_specs import SPEAKER_MODEL
    from cli.fetching import fetch_missing
    from models.speaker.conversion import read_speaker_model

    fetch_missing(SPEAKER_MODEL)

    write_atomically(options.output, read_speaker_model())


def _fit_vote(options: Namespace) -> None:
    from audio.store.model_specs import WHISPER_BASE, WHISPER_SMALL
    from cli.fetching import fetch_missing
    from core.asr.decoding import weights
    from core.training.confidence_weights import write_word_weights
    from core.training.fusion_weights import Sets, write_vote

    pack, words_file = (
        Pack(options.output / "packs/en"),
        options.output / weights.WEIGHTS_FILE.name,
    )
    fetch_missing(WHISPER_BASE, WHISPER_SMALL)
    with TemporaryDirectory() as temporary:
        kept = options.keep or Path(temporary)
        write_word_weights(options.vote, options.hall, kept, words_file, say)
        say("fitting the vote on marks")
        sets = Sets(options.vote, kept, pack)
        write_vote(sets, options.output / WEIGHTS_FILE.name, pack.folder / "pitch.npz")


def _timed_report() -> Callable[[str], None]:
    started = time.monotonic()
    return lambda step: say(f"{clock(time.monotonic() - started)} {step}")


def _train_network(recipe: Recipe, folder: Path | None) -> None:
    if folder is None:
        raise InputError("name a folder for the multilingual network with -o")
    from models.training.distillation.building import build_network

    build_network(recipe, folder, _timed_report())
    print(folder)


def _train_pack(options: Namespace) -> None:
    recipe = _recipe(options)
    is_network = recipe.neural_frozen or recipe.teacher_start
    if options.recipe and recipe.language == _MANY_LANGUAGES and is_network:
        _train_network(recipe, options.output)
        return
    folder: Path = (options.output or folders.packs() / recipe.language).absolute()
    is_pack = (folder / PACK_MANIFEST).exists()
    if not is_pack and folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder}: holds other files; choose a new folder for the pack")
    # A half-built pack is never used. An interrupted run leaves only the network's checkpoint.
    staging = folder.with_name(f".{folder.name}.training")
    for stale in staging.glob("*.npz"):
        stale.unlink()
    if is_pack:
        rebuilt = None if options.only else shutil.ignore_patterns("*.npz", "*.onnx", PACK_MANIFEST)
        shutil.copytree(folder, staging, ignore=rebuilt, dirs_exist_ok=True)
    from models.training.building import build_pack

    pack = build_pack(recipe, staging, _timed_report(), options.only)
    scorers = ", ".join(available_scorers(pack))
    replaced = folder.with_name(f".{folder.name}.old")
    shutil.rmtree(replaced, ignore_errors=True)
    if folder.exists():
        folder.rename(replaced)
    staging.rename(folder)
    shutil.rmtree(replaced, ignore_errors=True)
    say(f"the pack has these scorers: {scorers}")
    print(folder)
