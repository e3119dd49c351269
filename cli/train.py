"""`pausemark train` builds a language pack, or one of the models that Pausemark ships.

What training needs is imported only in the step that needs it, since much of it is optional.
"""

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
from core.transcript.prose import format_time
from models.fusion import WEIGHTS_FILE
from models.packs.pack import PACK_MANIFEST, Pack
from models.scoring import available_scorers
from models.training.recipe import Corpus, Recipe, read_recipe
from resources.file_system import delete_file, replace_path

_MULTILINGUAL = "mul"  # the ISO 639 code for several languages
_TRAINED_FILES = ("*.npz", "*.onnx", PACK_MANIFEST)


def run(options: Namespace) -> bool:
    if getattr(sys, "frozen", False):
        raise InputError(
            "the built app cannot train; get Pausemark's source, and there run: python run.py train"
        )
    try:
        if options.voices:
            _convert_speaker_model(options.output)
        elif options.vote:
            _fit_weights(options)
        else:
            _train_from_text(options)
    except ModuleNotFoundError as error:
        raise InputError(
            f"this needs {error.name}; docs/commands.md says what to install for training"
        ) from error
    return True


def _convert_speaker_model(output: Path) -> None:
    from audio.store.model_specs import SPEAKER_MODEL
    from cli.downloads import download_missing
    from models.speaker.conversion import read_speaker_model

    download_missing(SPEAKER_MODEL)
    write_atomically(output, read_speaker_model())


def _fit_weights(options: Namespace) -> None:
    """Fit the words' confidence, then the fusion of the scorers, into a resources folder."""
    from audio.store.model_specs import WHISPER_BASE, WHISPER_SMALL
    from cli.downloads import download_missing
    from core.asr.decoding import weights
    from core.training.confidence_weights import write_word_weights
    from core.training.fusion_weights import DevelopmentSets, write_fusion_weights

    pack = Pack(options.output / "packs/en")
    confidence_file = options.output / weights.WEIGHTS_FILE.name
    download_missing(WHISPER_BASE, WHISPER_SMALL)
    with TemporaryDirectory() as temporary_folder:
        hypotheses_folder = options.keep or Path(temporary_folder)
        write_word_weights(options.vote, options.hall, hypotheses_folder, confidence_file, say)
        say("fitting the vote on marks")
        sets = DevelopmentSets(options.vote, hypotheses_folder, pack)
        write_fusion_weights(sets, options.output / WEIGHTS_FILE.name, pack.folder / "pitch.npz")


def _train_from_text(options: Namespace) -> None:
    recipe = _read_recipe(options)
    has_network = recipe.neural_frozen or recipe.teacher_start
    if options.recipe and recipe.language == _MULTILINGUAL and has_network:
        _train_multilingual_network(recipe, options.output)
    else:
        folder = options.output or folders.packs() / recipe.language
        _train_pack(recipe, folder.absolute(), options.only)


def _read_recipe(options: Namespace) -> Recipe:
    if options.recipe:
        return read_recipe(options.recipe, options.data)
    corpora = tuple(Corpus(path) for path in options.files + options.timed)
    return Recipe(options.language, corpora, tuple(options.treebank), head_final=options.head_final)


def _train_multilingual_network(recipe: Recipe, folder: Path | None) -> None:
    if folder is None:
        raise InputError("name a folder for the multilingual network with -o")
    from models.training.distillation.building import build_network

    build_network(recipe, folder, _start_step_log())
    print(folder)


def _train_pack(recipe: Recipe, folder: Path, only_parts: list[str]) -> None:
    """Build the pack beside its folder and then swap it in, so that no half-built one is used."""
    staging = _prepare_staging_folder(folder, keeps_trained_parts=bool(only_parts))
    from models.training.building import build_pack

    pack = build_pack(recipe, staging, _start_step_log(), only_parts)
    scorers = ", ".join(available_scorers(pack))
    _replace_folder(folder, staging)
    say(f"the pack has these scorers: {scorers}")
    print(folder)


def _prepare_staging_folder(folder: Path, keeps_trained_parts: bool) -> Path:
    """Return a folder to build in. Of an interrupted run, only the network's checkpoint stays."""
    is_pack = (folder / PACK_MANIFEST).exists()
    if not is_pack and folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder}: holds other files; choose a new folder for the pack")
    staging = folder.with_name(f".{folder.name}.training")
    for stale_part in staging.glob("*.npz"):
        delete_file(stale_part)
    if is_pack:
        ignore = None if keeps_trained_parts else shutil.ignore_patterns(*_TRAINED_FILES)
        shutil.copytree(folder, staging, ignore=ignore, dirs_exist_ok=True)
    return staging


def _replace_folder(folder: Path, replacement: Path) -> None:
    old_folder = folder.with_name(f".{folder.name}.old")
    shutil.rmtree(old_folder, ignore_errors=True)
    if folder.exists():
        replace_path(folder, old_folder)
    replace_path(replacement, folder)
    shutil.rmtree(old_folder, ignore_errors=True)


def _start_step_log() -> Callable[[str], None]:
    """Return a function that prints a step of the training, with the time since now."""
    started = time.monotonic()
    return lambda step: say(f"{format_time(time.monotonic() - started)} {step}")
