"""The model manager tells which models a job lacks, and installs them from the web or a folder."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from audio.errors import AudioError
from audio.recognisers.whisper.model_folder import CHECKPOINT_FILE, is_checkpoint
from audio.store import model_specs
from audio.store.model_specs import SPEAKER_MODEL, WHISPER_BASE, ModelSpec
from audio.store.speech_models import SpeechModel, find_model_spec, is_installed
from core.asr.job import Job
from core.asr.model_registry import is_default
from core.base import folders
from core.base.errors import InputError
from resources import model_folders

DownloadProgress = Callable[
    [int, int], None
]  # it is given the bytes that are done, and their total
_MAX_ENTRIES_IN_MODELS_FOLDER = 20  # a folder with more is taken to hold something else


def find_missing_models(job: Job) -> list[ModelSpec]:
    """Return the specs of the job's speech models that are missing, in the order of need."""
    # Base is wanted even where older weights stand in for it.
    wanted: list[ModelSpec | None] = [WHISPER_BASE] if job.plan.fallback else []
    wanted += map(find_model_spec, job.plan.models)
    return [spec for spec in dict.fromkeys(wanted) if spec and not spec.is_installed]


def first_installed_model(job: Job) -> SpeechModel | None:
    """Return the model that would begin the job if nothing were fetched, or None if none can.

    No other model stands in for one that the user named.
    """
    stand_in = job.plan.fallback if job.plan.preset else None
    return next((model for model in (job.model, stand_in) if model and is_installed(model)), None)


def can_start(job: Job) -> bool:
    """Tell whether the job can be done, if less well, with the models that are installed."""
    return job.model is None or first_installed_model(job) is not None


def models_to_preload(job: Job) -> list[SpeechModel]:
    """Return the installed default models that such a job begins with. The user's own can wait."""
    if not (job.model and is_default(job.model) and can_start(job)):
        return []
    identifier = job.plan.fallback if job.finds_language else None
    wanted = dict.fromkeys((identifier, *job.plan.models))
    return [model for model in wanted if model and is_installed(model)]


def fetch(
    model: ModelSpec,
    progress: DownloadProgress,
    together: list[ModelSpec],
    source: Path | None = None,
) -> None:
    """Download and convert a model, or convert the publisher's files in `source`.

    If that fails, the AudioError tells how to get all of `together` another way.
    """
    from audio.store.conversion import convert_speech_model
    from audio.store.spec_install import install_from_spec
    from models.speaker.conversion import convert_speaker_model

    convert = convert_speaker_model if model is SPEAKER_MODEL else convert_speech_model
    advice = model_specs.manual_download_advice(together)
    install_from_spec(model, convert, progress, advice, source)


def fetch_with_notice(specs: list[ModelSpec], progress: Callable[[str, int, int], None]) -> None:
    """Fetch models after a notice on standard error. `progress` is also given each one's name."""
    if specs:
        print(f"pausemark: {model_specs.download_notice(specs)}", file=sys.stderr)
    for index, spec in enumerate(specs):
        fetch(spec, partial(progress, spec.name), together=specs[index:])


def fetch_for(job: Job, progress: Callable[[str, int, int], None]) -> None:
    """Fetch all that a job lacks, after a notice on standard error.

    `progress` is also given the model's name. A speech model that cannot be had is no error while
    another can do the job.
    """
    try:
        fetch_with_notice(find_missing_models(job), progress)
    except AudioError:
        if not can_start(job):
            raise
    if job.speakers is not None and not SPEAKER_MODEL.is_installed:
        fetch_with_notice([SPEAKER_MODEL], progress)


def _is_published_model(path: Path) -> bool:
    return path.suffix == ".pt" or is_checkpoint(path) or model_folders.matches_manifest(path)


def find_models_at(path: Path) -> list[Path]:
    """Find the publishers' models, converted or not, at a path or directly inside it."""
    if path.name == CHECKPOINT_FILE:
        path = path.parent
    if _is_published_model(path):
        return [path]
    entries = sorted(path.glob("[!.]*")) if path.is_dir() else []
    if len(entries) > _MAX_ENTRIES_IN_MODELS_FOLDER:
        return []
    return [entry for entry in entries if _is_published_model(entry)]


def _check_speaker_checkpoint(file: Path) -> None:
    """Raise InputError unless this is the speaker model as it was published."""
    from audio.store.spec_install import matches_pinned_file

    file.stat()  # a missing file is told as such, and not as a wrong checksum
    pinned_name = SPEAKER_MODEL.files[0].name
    if not matches_pinned_file(SPEAKER_MODEL, file, pinned_name):
        raise InputError(f"{file}: not {pinned_name} as published (wrong checksum)")


def _identify_checkpoint(folder: Path) -> ModelSpec | None:
    """Return the spec of the publisher's files in a folder, or raise InputError if some are bad.

    Return None for someone else's model, such as a fine-tuned one.
    """
    from audio.store.spec_install import matches_pinned_file

    def is_pinned(spec: ModelSpec, file_name: str) -> bool:
        return matches_pinned_file(spec, folder / file_name, file_name)

    for spec in (*model_specs.SPEECH_SPECS.values(), model_specs.CANARY):
        if not (is_pinned(spec, "config.json") or is_pinned(spec, CHECKPOINT_FILE)):
            continue
        for file in spec.files:
            if not is_pinned(spec, file.name):
                fault = "has the wrong checksum" if (folder / file.name).exists() else "is missing"
                raise InputError(f"{folder}: {file.name} {fault}; fetch it from {spec.page}")
        return spec
    return None


def add(source: Path, language: str | None, progress: DownloadProgress) -> ModelSpec | SpeechModel:
    """Install one model of any kind, from a folder, a zip or a file."""
    from audio.store import local_install
    from audio.store.conversion import copy_converted
    from audio.store.spec_install import install_from_spec

    spec = model_specs.ALL_SPECS.get(str(model_folders.read_manifest(source).get("name")))
    if spec and model_folders.matches_manifest(source):  # it was converted on another computer
        install_from_spec(spec, copy_converted, progress, source=source)
        return spec

    if source.suffix == ".pt":
        _check_speaker_checkpoint(source)
        spec = SPEAKER_MODEL
    else:
        spec = _identify_checkpoint(source) if is_checkpoint(source) else None
    if spec is None:
        return local_install.install_model(source, folders.models(), language, progress)
    fetch(spec, progress, together=[spec], source=source)
    return spec
