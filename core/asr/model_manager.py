"""Which of the publishers' models a job lacks, and getting them, from the web or from a folder."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from audio.errors import AudioError
from audio.recognisers.whisper.model_folder import CHECKPOINT_FILE, is_checkpoint
from audio.store import model_specs, speech_models
from audio.store.model_specs import SPEAKER_MODEL, WHISPER_BASE, ModelSpec
from audio.store.speech_models import SpeechModel
from core.asr.job import Job
from core.asr.plan import ALONE
from core.base import folders
from core.base.errors import InputError
from resources import model_folders

Progress = Callable[[int, int], None]
_MOST_IN_A_FOLDER = 20


def lacking(job: Job) -> list[ModelSpec]:
    """The speech models that would serve it, in the order in which it needs them."""
    is_named = job.preset == ALONE and not job.finds_language
    if job.model is None or (is_named and speech_models.is_installed(job.model)):
        return []
    # Older weights may stand in for base, which also tells the language for any other model.
    needs_base = job.finds_language or job.model == speech_models.default_model()
    first, *later = (speech_models.find_model_spec(one.model) for one in job.plan)
    wanted = filter(None, (first, WHISPER_BASE if needs_base else None, *later))
    return [model for model in dict.fromkeys(wanted) if not model.is_installed]


def fetch(
    model: ModelSpec, progress: Progress, together: list[ModelSpec], source: Path | None = None
) -> None:
    """If it fails, the message tells how to get all of `together` another way."""
    from audio.store.conversion import convert_whisper
    from audio.store.spec_install import install_from_spec
    from models.speaker.conversion import convert_speaker_model

    convert = convert_speaker_model if model is SPEAKER_MODEL else convert_whisper
    install_from_spec(
        model, convert, progress, model_specs.manual_download_advice(together), source
    )


def fetch_for(job: Job, progress: Callable[[str, int, int], None]) -> None:
    """All that it lacks, with a word on standard error first. Older weights may serve instead."""
    voices = [SPEAKER_MODEL] if job.speakers is not None and not SPEAKER_MODEL.is_installed else []
    for models in filter(None, (lacking(job), voices)):
        print(f"pausemark: {model_specs.download_notice(models)}", file=sys.stderr)
        try:
            for number, model in enumerate(models):
                fetch(model, partial(progress, model.name), models[number:])
        except AudioError:
            if models is voices or not (job.model and speech_models.is_installed(job.model)):
                raise


def _is_publishers(path: Path) -> bool:
    return path.suffix == ".pt" or is_checkpoint(path) or model_folders.matches_manifest(path)


def models_at(path: Path) -> list[Path]:
    """A publisher's model or a converted one, or each such in a folder."""
    path = path.parent if path.name == CHECKPOINT_FILE else path
    if _is_publishers(path):
        return [path]
    inner = sorted(path.glob("[!.]*")) if path.is_dir() else []
    return list(filter(_is_publishers, inner)) if len(inner) <= _MOST_IN_A_FOLDER else []


def _publication_in(source: Path) -> ModelSpec | None:
    """None for a model of someone else's, such as a fine-tuned one."""
    from audio.store.spec_install import matches_pinned_file

    if source.is_file() or source.suffix == ".pt":
        source.stat()
        if not matches_pinned_file(SPEAKER_MODEL, source, SPEAKER_MODEL.files[0].name):
            raise InputError(
                f"{source}: not {SPEAKER_MODEL.files[0].name} as published (wrong checksum)"
            )
        return SPEAKER_MODEL
    for model in model_specs.WHISPER_SPECS.values():
        if any(
            matches_pinned_file(model, source / name, name)
            for name in ("config.json", CHECKPOINT_FILE)
        ):
            for name in (file.name for file in model.files):
                if not matches_pinned_file(model, source / name, name):
                    fault = "has the wrong checksum" if (source / name).exists() else "is missing"
                    raise InputError(f"{source}: {name} {fault}; fetch it from {model.page}")
            return model
    return None


def add(source: Path, language: str | None, progress: Progress) -> ModelSpec | SpeechModel:
    """One model of any kind, from a folder, a zip or a file."""
    from audio.store import local_install
    from audio.store.conversion import copy_converted
    from audio.store.spec_install import install_from_spec

    own = model_specs.ALL_SPECS.get(str(model_folders.read_manifest(source).get("name")))
    if own and model_folders.matches_manifest(source):  # as copied from another computer
        install_from_spec(own, copy_converted, progress, source=source)
        return own
    if (source.suffix == ".pt" or is_checkpoint(source)) and (own := _publication_in(source)):
        fetch(own, progress, [own], source)
        return own
    return local_install.install_model(source, folders.models(), language, progress)
