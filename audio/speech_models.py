"""Speech models on disk: telling their kind and language, finding them, and loading them."""

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from audio import built_in, whisper_folder
from audio.errors import AudioError, loading_problem
from audio.whisper_folder import whisper_vocabulary as whisper_vocabulary

if TYPE_CHECKING:
    from audio.recogniser import Recogniser

DEFAULT_NAME = built_in.TINY.name
ANY_LANGUAGE = "*"
LABEL_FILE = "pausemark-model.json"
_VOSK_NAME = re.compile(r"vosk[-_]model[-_](?:small[-_])?([a-z]{2})(?![a-z])")
_VOSK_CODES = {"cn": "zh", "vn": "vi", "ua": "uk", "kz": "kk"}
_MAX_CORES = 16
# What a worker takes beside the weights, which all share.
_ENGINE_WORKER_BYTES, _LEAST_WORKER_BYTES = 150 * 10**6, 200 * 10**6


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
    try:
        if len(whisper_vocabulary(folder)) <= whisper_folder.ENGLISH_ONLY_VOCABULARY:
            return "en"
    except (OSError, ValueError, TypeError):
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


def _load_whisper(folder: Path, cores: int) -> tuple["Recogniser", int]:
    # Workers beat threads within a worker, so threads get only the cores that memory leaves over.
    if (own := built_in.in_folder(folder)) is not None:
        from audio.engine.ears import BuiltInWhisper
        from audio.engine.network import Network

        workers = workers_for(cores, _ENGINE_WORKER_BYTES)
        network = Network(folder, built_in.verified_parts(own), own.frames_kept, cores // workers)
        return BuiltInWhisper(network), workers
    from audio.whisper import Whisper

    weights = (folder / "model.bin").stat().st_size
    workers = workers_for(cores, max(_LEAST_WORKER_BYTES, weights))
    return Whisper(folder, workers, threads=cores // workers), workers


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
        (("model.bin", "vocabulary.txt"), ("model.bin", "vocabulary.json")),
        _language_of_whisper,
        _load_whisper,
        whisper_folder.working_config,
    ),
}


def _name_of(folder: Path) -> str:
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


def default_model() -> SpeechModel:
    return SpeechModel(DEFAULT_NAME, "Whisper", built_in.folder_of(built_in.TINY), "en")


def base_model() -> SpeechModel | None:
    """The built-in model for all languages. None if its packages are not installed."""
    with suppress(AudioError):
        folder = built_in.folder_of(built_in.BASE)
        return SpeechModel(built_in.BASE.name, "Whisper", folder, ANY_LANGUAGE)
    return None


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


def load(model: SpeechModel) -> tuple["Recogniser", int]:
    """The recogniser, and how many chunks it should be given at once."""
    try:
        return KINDS[model.kind].load(model.folder, usable_cores())
    except AudioError:
        raise
    except Exception as error:  # Vosk raises the bare class
        raise AudioError(f"{model.folder}: {loading_problem(error, model.kind)}") from error
