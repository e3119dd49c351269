"""Speech models on disk are identified, found and loaded here.

A model is a folder, of one of the `KINDS`. It is one that Pausemark downloads by a pinned model
spec, one that the user added, or one in a data package that an earlier release installed.
Heavy libraries are imported only when a model is loaded, so that listing models is quick.
"""

import json
import logging
import os
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from audio.errors import AudioError, describe_loading_error
from audio.language_aliases import LANGUAGE_ALIASES
from audio.recognisers.whisper import model_folder
from audio.recognisers.whisper.model_folder import (
    read_whisper_vocabulary as read_whisper_vocabulary,
)
from audio.store import legacy_packages, model_specs
from audio.store.model_specs import ModelSpec
from resources import model_folders
from resources.memory import trim_heap

if TYPE_CHECKING:
    from audio.recogniser import Recogniser
    from audio.recognisers.weights import Weights

logger = logging.getLogger(__name__)

DEFAULT_MODEL_NAME = model_specs.WHISPER_BASE.name
PARAKEET_KIND = "Parakeet"
ANY_LANGUAGE = "*"  # the language of a multilingual model
LABEL_FILE = "pausemark-model.json"  # written on installing a model, to record its language
_LANGUAGE_IN_VOSK_NAME = re.compile(r"vosk[-_]model[-_](?:small[-_])?([a-z]{2})(?![a-z])")
_LANGUAGE_BY_VOSK_COUNTRY = {"cn": "zh", "vn": "vi", "ua": "uk", "kz": "kk"}
_MAX_FOLDER_DEPTH = 3  # levels that are searched for a model, counting the folder that is given
_MAX_CORES = 16
# A worker is a thread that transcribes chunks. All workers share the weights. What each needs
# besides is mostly its chunks' keys and values.
_CHUNKS_PER_WORKER = 4  # it may decode this many in a batch
_WORKER_OVERHEAD_BYTES = 150 * 10**6  # whatever the model
_CHUNK_BYTES_PER_WIDTH_AND_LAYER = 12_000


@dataclass(frozen=True)
class SpeechModel:
    """This describes a speech model on disk, without loading it."""

    name: str
    kind: str  # "Parakeet", "Vosk" or "Whisper"
    folder: Path
    language: str | None  # ANY_LANGUAGE if it knows many, None if that could not be told

    @property
    def own_language(self) -> str | None:
        """This is the model's only language, or None if it is multilingual or that is not known."""
        return None if self.language == ANY_LANGUAGE else self.language

    def knows(self, language: str) -> bool:
        """Tell whether the model may support a language. One whose language is unknown may."""
        if self.kind == PARAKEET_KIND:
            return language in model_specs.PARAKEET_LANGUAGES
        return self.language in (language, ANY_LANGUAGE, None)


def vosk_language(code: str) -> str:
    """Turn Vosk's code, such as "en-us" or "cn", into a language code. Some name a country."""
    return _LANGUAGE_BY_VOSK_COUNTRY.get(code[:2], code.partition("-")[0])


def _identify_vosk_language(folder: Path) -> str | None:
    """Read a Vosk model's language from the name of its folder, or of the one above."""
    match = _LANGUAGE_IN_VOSK_NAME.search(f"{folder.name} {folder.parent.name}".lower())
    return vosk_language(match[1]) if match else None


def _identify_whisper_language(folder: Path) -> str | None:
    """Return a Whisper model's language.

    The window lists the models often, so each is read again only once its files change.
    """
    return _read_whisper_language(folder, _snapshot_files(folder))


def _snapshot_files(folder: Path) -> frozenset[object]:
    """Return a value that changes whenever a file in the folder does."""
    file_states = set()
    for path in _list_folder(folder):
        try:
            status = path.stat()
        except OSError as error:
            logger.debug("A model's file could not be examined: %s", type(error).__name__)
        else:
            file_states.add((path.name, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return frozenset(file_states)


def _list_folder(folder: Path) -> list[Path]:
    """Return what a folder holds, or nothing if it cannot be read."""
    try:
        return list(folder.iterdir())
    except OSError as error:
        logger.debug("A model's folder could not be listed: %s", type(error).__name__)
        return []


@lru_cache(maxsize=64)
def _read_whisper_language(folder: Path, _snapshot: frozenset[object]) -> str | None:
    """Read the language from the model's files. The snapshot only serves as the cache's key."""
    try:
        if len(read_whisper_vocabulary(folder)) <= model_folder.ENGLISH_ONLY_VOCABULARY_SIZE:
            return "en"
    except (OSError, ValueError, TypeError, KeyError, AudioError) as error:
        logger.debug("A model's vocabulary could not be read: %s", type(error).__name__)
        return None
    if model_folder.is_distilled(folder):
        return model_folder.distilled_language(_model_name(folder))
    return ANY_LANGUAGE


def _check_vosk(folder: Path) -> None:
    """Raise AudioError if a Vosk model lacks its decoding graph."""
    graph_names = {path.name for path in (*folder.glob("*.fst"), *folder.glob("graph/*.fst"))}
    if not graph_names & {"HCLG.fst", "Gr.fst"}:
        raise AudioError(f"{folder}: this Vosk model is damaged or incomplete: it has no graph")


def _load_vosk(folder: Path, cores: int) -> tuple["Recogniser", int]:
    """Return a Vosk recogniser, and its number of workers: one for each core."""
    from audio.recognisers.vosk import VoskRecogniser

    return VoskRecogniser(folder), cores


def usable_cores() -> int:
    """Count the cores to use. Only physical ones count: a second thread adds little but memory."""
    import psutil

    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    physical = psutil.cpu_count(logical=False) or _MAX_CORES
    return min(allowed or 1, max(physical, 2), _MAX_CORES)


def count_workers(cores: int, bytes_each: int) -> int:
    """Count the workers that have a core and fit in half of the free memory. It is at least 1."""
    import psutil

    fitting_in_memory = psutil.virtual_memory().available // 2 // bytes_each
    return int(max(min(cores, fitting_in_memory), 1))


def _estimate_worker_bytes(weights: "Weights") -> int:
    width = weights.shape("decoder/layer_norm/gamma")[0]
    chunk_bytes = _CHUNK_BYTES_PER_WIDTH_AND_LAYER * width * weights.layers("decoder")
    return _WORKER_OVERHEAD_BYTES + _CHUNKS_PER_WORKER * chunk_bytes


def estimate_whisper_workers(whisper: SpeechModel) -> int:
    """Estimate a Whisper model's workers before it is loaded, leaving room for its weights."""
    import psutil

    try:
        weights = model_folder.open_whisper_weights(whisper.folder)
        model_bytes = sum(file.stat().st_size for file in whisper.folder.iterdir())
        spare_bytes = (psutil.virtual_memory().available - model_bytes) // 2
        fitting_in_memory = spare_bytes // _estimate_worker_bytes(weights)
        return int(max(min(usable_cores(), fitting_in_memory), 1))
    except (AudioError, OSError, KeyError) as error:
        # The user is told of the fault when the model is loaded.
        logger.debug("A model's memory could not be estimated: %s", type(error).__name__)
        return usable_cores()


def _check_version(folder: Path) -> None:
    """Raise AudioError if the model was converted by a later release."""
    version = model_folders.read_manifest(folder).get("version", model_folders.MANIFEST_VERSION)
    if version != model_folders.MANIFEST_VERSION:
        raise AudioError(f"{folder}: stored by a newer Pausemark, in a form that this cannot read")


def _check_parakeet(folder: Path) -> None:
    """Raise AudioError unless a converted Parakeet has all the files that its manifest lists."""
    _check_version(folder)
    if not model_folders.matches_manifest(folder):
        raise AudioError(f"{folder}: this Parakeet model is damaged or incomplete")


def _load_parakeet(folder: Path, cores: int) -> tuple["Recogniser", int]:
    """Return a Parakeet recogniser, and the number of workers that cores and memory allow."""
    from audio.recognisers.fastconformer.parakeet import ParakeetRecogniser

    _check_parakeet(folder)
    recogniser = ParakeetRecogniser(folder)
    return recogniser, count_workers(cores, _WORKER_OVERHEAD_BYTES)


def _load_whisper(folder: Path, cores: int) -> tuple["Recogniser", int]:
    """Return a Whisper recogniser, and the number of workers that cores and memory allow."""
    from audio.recognisers.whisper.model import WhisperModel
    from audio.recognisers.whisper.recogniser import WhisperRecogniser

    _check_version(folder)
    packaged = legacy_packages.find_packaged_whisper(folder)
    parts = legacy_packages.verify_packaged_parts(packaged) if packaged else []
    weights = model_folder.open_whisper_weights(folder, parts)
    # Workers beat threads within a worker, so threads get only the cores that memory leaves over.
    workers = count_workers(cores, _estimate_worker_bytes(weights))
    return WhisperRecogniser(
        WhisperModel(folder, parts, kept=(), threads=cores // workers)
    ), workers


@dataclass(frozen=True)
class _ModelKind:
    """This tells how to recognise, check and load the folder of one kind of model."""

    marker_files: tuple[tuple[str, ...], ...]  # a folder must have all the files of any one set
    language: Callable[[Path], str | None]  # identifies the language of the model in a folder
    load: Callable[[Path, int], tuple["Recogniser", int]]  # given the cores; also gives the workers
    check: Callable[[Path], object]  # raises AudioError with the cause if the model is damaged


KINDS = {
    PARAKEET_KIND: _ModelKind(
        marker_files=(("joint.onnx", "tokenizer.json"),),
        language=lambda _folder: ANY_LANGUAGE,
        load=_load_parakeet,
        check=_check_parakeet,
    ),
    "Vosk": _ModelKind(
        marker_files=(("am/final.mdl", "conf"), ("final.mdl", "mfcc.conf")),
        language=_identify_vosk_language,
        load=_load_vosk,
        check=_check_vosk,
    ),
    "Whisper": _ModelKind(
        marker_files=(
            ("model.bin", "vocabulary.txt"),
            ("model.bin", "vocabulary.json"),
            (model_folder.CHECKPOINT_FILE, "tokenizer.json"),
        ),
        language=_identify_whisper_language,
        load=_load_whisper,
        check=model_folder.read_config_with_defaults,
    ),
}


def _model_name(folder: Path) -> str:
    """Return the name that the user knows the model in a folder by."""
    for spec in model_specs.SPEECH_SPECS.values():
        if folder.name == spec.folder_name:
            return spec.name
    return folder.parent.name if folder.name == "model" else folder.name


def _identify_kind(folder: Path) -> str | None:
    for name, kind in KINDS.items():
        for file_names in kind.marker_files:
            if all(os.path.exists(folder / file_name) for file_name in file_names):
                return name
    return None


def _read_labelled_language(folder: Path) -> str | None:
    """Return the language that was recorded when the model was installed, if any was."""
    try:
        language = str(json.loads((folder / LABEL_FILE).read_text("utf-8"))["language"])
    except FileNotFoundError:
        return None
    except (OSError, ValueError, KeyError, TypeError) as error:
        logger.debug("A model's label could not be read: %s", type(error).__name__)
        return None
    return LANGUAGE_ALIASES.get(language, language)


def _describe_model(folder: Path, kind: str) -> SpeechModel:
    language = KINDS[kind].language(folder)
    labelled_language = _read_labelled_language(folder)
    # Whether it is multilingual is for the model to show: a label may claim so wrongly.
    if labelled_language not in (None, ANY_LANGUAGE):
        language = labelled_language
    return SpeechModel(name=_model_name(folder), kind=kind, folder=folder, language=language)


def _find_only_subfolder(folder: Path) -> Path | None:
    """Return the folder's one subfolder. Hidden ones, and such as __MACOSX, do not count."""
    try:
        subfolders = [
            path
            for path in folder.iterdir()
            if path.is_dir() and not path.name.startswith((".", "__"))
        ]
    except OSError:
        return None
    return subfolders[0] if len(subfolders) == 1 else None


def find_model_in(folder: Path) -> SpeechModel | None:
    """Find the model in a folder, or in its only subfolder, as unpacking a zip often leaves it."""
    candidate = Path(os.path.abspath(folder))
    for _ in range(_MAX_FOLDER_DEPTH):
        kind = _identify_kind(candidate)
        if kind:
            return _describe_model(candidate, kind)
        subfolder = _find_only_subfolder(candidate)
        if subfolder is None:
            break
        candidate = subfolder
    return None


def model_from_spec(spec: ModelSpec) -> SpeechModel:
    """Describe the speech model of a model spec, which may not have been downloaded yet."""
    kind = PARAKEET_KIND if spec is model_specs.PARAKEET else "Whisper"
    return SpeechModel(name=spec.name, kind=kind, folder=spec.folder, language=ANY_LANGUAGE)


def find_model_spec(model: SpeechModel) -> ModelSpec | None:
    """Return the model's spec, or None if it is not one that Pausemark downloads by itself."""
    spec = model_specs.SPEECH_SPECS.get(model.name)
    return spec if spec and spec.folder_name == model.folder.name else None


def is_installed(model: SpeechModel) -> bool:
    """Tell whether the model is installed. Only one that has a model spec can be missing."""
    return not find_model_spec(model) or model_folders.matches_manifest(model.folder)


def packaged_model(packaged: legacy_packages.PackagedWhisper) -> SpeechModel | None:
    """Describe a packaged model. Return None unless an earlier release left it installed."""
    try:
        folder = legacy_packages.locate_packaged_folder(packaged)
    except AudioError:
        return None
    language = "en" if packaged is legacy_packages.PACKAGED_TINY_EN else ANY_LANGUAGE
    return SpeechModel(name=packaged.name, kind="Whisper", folder=folder, language=language)


def default_model() -> SpeechModel:
    """Return the model of the first pass, which makes the draft.

    That is Whisper base. Until it has been downloaded, any packaged model stands in.
    """
    if not model_specs.WHISPER_BASE.is_installed:
        stand_in = packaged_model(legacy_packages.PACKAGED_BASE) or packaged_model(
            legacy_packages.PACKAGED_TINY_EN
        )
        if stand_in:
            return stand_in
    return model_from_spec(model_specs.WHISPER_BASE)


def multilingual_default_model() -> SpeechModel | None:
    """Return the default model if it is multilingual. A stand-in for it may know only English."""
    model = default_model()
    return model if model.language == ANY_LANGUAGE else None


def second_pass_model() -> SpeechModel:
    """Return the model of the second pass, which transcribes again what the first one drafted."""
    return model_from_spec(model_specs.WHISPER_SMALL)


def find_models_under(folder: Path) -> Iterator[SpeechModel]:
    """Yield the model in each subfolder that is not hidden, in the order of their names."""
    try:
        for subfolder in sorted(folder.iterdir()):
            if subfolder.name.startswith("."):
                continue
            model = find_model_in(subfolder)
            if model:
                yield model
    except OSError as error:
        logger.debug("A folder of models could not be listed: %s", type(error).__name__)


def vosk_folders() -> list[Path]:
    """Return the folders in which Vosk itself keeps models, in the order of search."""
    default_folders = [
        Path("/usr/share/vosk"),
        Path.home() / "AppData/Local/vosk",
        Path.home() / ".cache/vosk",
    ]
    configured_folder = os.environ.get("VOSK_MODEL_PATH")
    return [Path(configured_folder), *default_folders] if configured_folder else default_folders


def download_if_missing(model: SpeechModel) -> None:
    """Download a model that has a spec and is not installed, after saying so on standard error.

    This serves programs that count on the default models. The commands and the window download
    ahead of time.
    """
    spec = find_model_spec(model)
    if not spec or spec.is_installed:
        return
    from audio.store.conversion import convert_speech_model
    from audio.store.spec_install import install_from_spec

    print(f"pausemark: {model_specs.download_notice([spec])}", file=sys.stderr)
    install_from_spec(
        spec,
        convert_speech_model,
        progress=lambda *_: None,
        advice=model_specs.manual_download_advice([spec]),
    )


def load_recogniser(model: SpeechModel) -> tuple["Recogniser", int]:
    """Load a model. Return its recogniser, and how many workers should use that at once."""
    download_if_missing(model)
    try:
        return KINDS[model.kind].load(model.folder, usable_cores())
    except AudioError:
        raise
    except Exception as error:  # Vosk raises the bare class
        raise AudioError(f"{model.folder}: {describe_loading_error(error, model.kind)}") from error
    finally:
        trim_heap()
