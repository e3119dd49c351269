"""Speech models on disk: telling their kind and language, finding them, and loading them."""

import json
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from audio import built_in, whisper_folder
from audio.errors import AudioError, loading_problem
from audio.fetching import published
from audio.fetching.published import Published
from audio.language_aliases import ALIASES
from audio.whisper_folder import whisper_vocabulary as whisper_vocabulary
from resources import model_folders

if TYPE_CHECKING:
    from audio.model_file import Weights
    from audio.recogniser import Recogniser

DEFAULT_NAME = published.BASE.name
ANY_LANGUAGE = "*"
LABEL_FILE = "pausemark-model.json"
_VOSK_NAME = re.compile(r"vosk[-_]model[-_](?:small[-_])?([a-z]{2})(?![a-z])")
_VOSK_CODES = {"cn": "zh", "vn": "vi", "ua": "uk", "kz": "kk"}
_MAX_CORES = 16
_CHUNKS_OF_A_WORKER = 4  # it may draft so many together
# What a worker takes beside the weights, which all share: mostly a chunk's keys and values.
_WORKER_BYTES = 150 * 10**6  # a thread's own, whatever the model
_BYTES_PER_WIDTH_AND_LAYER = 12_000  # of one chunk's activations


@dataclass(frozen=True)
class SpeechModel:
    name: str
    kind: str
    folder: Path
    language: str | None  # ANY_LANGUAGE if it knows many, None if that could not be told

    @property
    def own_language(self) -> str | None:
        return None if self.language == ANY_LANGUAGE else self.language

    def knows(self, language: str) -> bool:
        return self.language in (language, ANY_LANGUAGE, None)


def vosk_language(code: str) -> str:
    """Vosk names some languages by country."""
    return _VOSK_CODES.get(code[:2], code.partition("-")[0])


def _language_of_vosk(folder: Path) -> str | None:
    match = _VOSK_NAME.search(f"{folder.name} {folder.parent.name}".lower())
    return vosk_language(match[1]) if match else None


def _language_of_whisper(folder: Path) -> str | None:
    """The window lists the models often, so each is read again only once its files change."""
    files = set()
    with suppress(OSError):
        for file in folder.iterdir():
            with suppress(OSError):
                state = file.stat()
                files.add((file.name, state.st_size, state.st_mtime_ns, state.st_ctime_ns))
    return _read_language(folder, frozenset(files))


@lru_cache(maxsize=64)
def _read_language(folder: Path, _files: frozenset[object]) -> str | None:
    try:
        if len(whisper_vocabulary(folder)) <= whisper_folder.ENGLISH_ONLY_VOCABULARY:
            return "en"
    except (OSError, ValueError, TypeError, KeyError, AudioError):
        return None
    if whisper_folder.is_distilled(folder):
        return whisper_folder.distilled_language(_name_of(folder))
    return ANY_LANGUAGE


def _check_vosk(folder: Path) -> None:
    graphs = (*folder.glob("*.fst"), *folder.glob("graph/*.fst"))
    if not {"HCLG.fst", "Gr.fst"} & {path.name for path in graphs}:
        raise AudioError(f"{folder}: this Vosk model is damaged or incomplete: it has no graph")


def _load_vosk(folder: Path, cores: int) -> tuple["Recogniser", int]:
    from audio.kaldi import Vosk

    return Vosk(folder), cores


def usable_cores() -> int:
    """Real cores: a second thread on one adds little here but memory."""
    import psutil

    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, max(psutil.cpu_count(logical=False) or _MAX_CORES, 2), _MAX_CORES)


def workers_for(cores: int, bytes_each: int) -> int:
    """As many as have a core, and fit in half of the free memory."""
    import psutil

    return int(max(min(cores, psutil.virtual_memory().available // 2 // bytes_each), 1))


def _bytes_of_a_worker(weights: "Weights") -> int:
    width = weights.shape("decoder/layer_norm/gamma")[0]
    one_chunk = _BYTES_PER_WIDTH_AND_LAYER * width * weights.layers("decoder")
    return _WORKER_BYTES + _CHUNKS_OF_A_WORKER * one_chunk


def workers_of(whisper: SpeechModel) -> int:
    """How many chunks it can hear at once, with room left for its weights. It is not loaded."""
    import psutil

    with suppress(AudioError, OSError, KeyError):  # it is told of once it is loaded
        weights = whisper_folder.weights_in(whisper.folder)
        stored = sum(file.stat().st_size for file in whisper.folder.iterdir())
        spare = (psutil.virtual_memory().available - stored) // 2
        return int(max(min(usable_cores(), spare // _bytes_of_a_worker(weights)), 1))
    return usable_cores()


def _load_whisper(folder: Path, cores: int) -> tuple["Recogniser", int]:
    from audio.engine.ears import BuiltInWhisper
    from audio.engine.network import Network

    version = model_folders.record_in(folder).get("version", model_folders.VERSION)
    if version != model_folders.VERSION:
        raise AudioError(f"{folder}: stored by a newer Pausemark, in a form that this cannot read")
    packaged = built_in.in_folder(folder)
    parts = built_in.verified_parts(packaged) if packaged else []
    weights = whisper_folder.weights_in(folder, parts)
    # Workers beat threads within a worker, so threads get only the cores that memory leaves over.
    workers = workers_for(cores, _bytes_of_a_worker(weights))
    return BuiltInWhisper(Network(folder, parts, (), cores // workers)), workers


@dataclass(frozen=True)
class _Kind:
    signs: tuple[tuple[str, ...], ...]  # any one of these sets of files
    language: Callable[[Path], str | None]
    load: Callable[[Path, int], tuple["Recogniser", int]]
    check: Callable[[Path], object]  # raises AudioError with the cause


KINDS = {
    "Vosk": _Kind(
        (("am/final.mdl", "conf"), ("final.mdl", "mfcc.conf")),
        _language_of_vosk,
        _load_vosk,
        _check_vosk,
    ),
    "Whisper": _Kind(
        (
            ("model.bin", "vocabulary.txt"),
            ("model.bin", "vocabulary.json"),
            (whisper_folder.CHECKPOINT, "tokenizer.json"),
        ),
        _language_of_whisper,
        _load_whisper,
        whisper_folder.working_config,
    ),
}


def _name_of(folder: Path) -> str:
    for model in published.WHISPERS.values():
        if folder.name == model.folder_name:
            return model.name
    return folder.parent.name if folder.name == "model" else folder.name


def _kind_of(folder: Path) -> str | None:
    for name, kind in KINDS.items():
        if any(all(os.path.exists(folder / sign) for sign in signs) for signs in kind.signs):
            return name
    return None


def model_in(folder: Path) -> SpeechModel | None:
    """The model in a folder, or in its only subfolder, as unpacking a zip often leaves it."""
    home = Path(os.path.abspath(folder))
    inner = home
    for _ in range(3):
        if kind := _kind_of(inner):
            language = KINDS[kind].language(inner)
            with suppress(OSError, ValueError, KeyError, TypeError):
                labelled = str(json.loads((inner / LABEL_FILE).read_text("utf-8"))["language"])
                labelled = ALIASES.get(labelled, labelled)
                # Whether it knows many is for the model to show: a label may claim so wrongly.
                language = language if labelled == ANY_LANGUAGE else labelled
            return SpeechModel(_name_of(inner), kind, inner, language)
        try:
            folders = [
                p for p in inner.iterdir() if p.is_dir() and not p.name.startswith((".", "__"))
            ]
        except OSError:
            break
        if len(folders) != 1:
            break
        inner = folders[0]
    return None


def published_model(model: Published) -> SpeechModel:
    """It may be still to fetch."""
    return SpeechModel(model.name, "Whisper", model.folder, ANY_LANGUAGE)


def publication_of(model: SpeechModel) -> Published | None:
    own = published.WHISPERS.get(model.name)
    return own if own and own.folder_name == model.folder.name else None


def is_here(model: SpeechModel) -> bool:
    return not publication_of(model) or model_folders.is_whole(model.folder)


def packaged_model(model: built_in.BuiltIn) -> SpeechModel | None:
    """None unless an earlier release left its packages installed."""
    with suppress(AudioError):
        language = "en" if model is built_in.TINY else ANY_LANGUAGE
        return SpeechModel(model.name, "Whisper", built_in.folder_of(model), language)
    return None


def default_model() -> SpeechModel:
    """The one that drafts. Until the publisher's base has come, any older weights stand in."""
    if not published.BASE.is_here and (
        older := packaged_model(built_in.BASE) or packaged_model(built_in.TINY)
    ):
        return older
    return published_model(published.BASE)


def base_model() -> SpeechModel | None:
    """The default model, unless what stands in for it knows only English."""
    return model if (model := default_model()).language == ANY_LANGUAGE else None


def second_model() -> SpeechModel:
    """The one that hears again what the default model drafted."""
    return published_model(published.SMALL)


def models_under(folder: Path) -> Iterator[SpeechModel]:
    with suppress(OSError):
        for child in sorted(folder.iterdir()):
            if not child.name.startswith(".") and (model := model_in(child)):
                yield model


def vosk_folders() -> list[Path]:
    """Where Vosk itself keeps models."""
    usual = [
        Path("/usr/share/vosk"),
        Path.home() / "AppData/Local/vosk",
        Path.home() / ".cache/vosk",
    ]
    return [Path(own), *usual] if (own := os.environ.get("VOSK_MODEL_PATH")) else usual


def fetch_if_lacking(model: SpeechModel) -> None:
    """For programs that count on the default models. The commands and the window fetch ahead."""
    if (own := publication_of(model)) and not own.is_here:
        from audio.fetching.conversion import convert_whisper
        from audio.fetching.store import obtain

        print(f"pausemark: {published.announcement([own])}", file=sys.stderr)
        obtain(own, convert_whisper, lambda *_: None, published.way_round([own]))


def load(model: SpeechModel) -> tuple["Recogniser", int]:
    """The recogniser, and how many chunks it should be given at once."""
    fetch_if_lacking(model)
    try:
        return KINDS[model.kind].load(model.folder, usable_cores())
    except AudioError:
        raise
    except Exception as error:  # Vosk raises the bare class
        raise AudioError(f"{model.folder}: {loading_problem(error, model.kind)}") from error
