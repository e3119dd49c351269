"""Which of the publishers' models a job lacks, and getting them, from the web or from a folder."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from audio import speech_models
from audio.errors import AudioError
from audio.fetching import published
from audio.fetching.published import BASE, VOICES, Published
from audio.speech_models import SpeechModel
from audio.whisper_folder import CHECKPOINT, is_checkpoint
from core import folders
from core.errors import InputError
from core.hearing.plan import ALONE
from core.recognition.messages import Job
from resources import model_folders

Progress = Callable[[int, int], None]
_MOST_IN_A_FOLDER = 20


def lacking(job: Job) -> list[Published]:
    """The speech models that would serve it, in the order in which it needs them."""
    is_named = job.preset == ALONE and not job.finds_language
    if job.model is None or (is_named and speech_models.is_here(job.model)):
        return []
    # Older weights may stand in for base, which also tells the language for any other model.
    needs_base = job.finds_language or job.model == speech_models.default_model()
    first, *later = (speech_models.publication_of(one.model) for one in job.plan)
    wanted = filter(None, (first, BASE if needs_base else None, *later))
    return [model for model in dict.fromkeys(wanted) if not model.is_here]


def fetch(
    model: Published, progress: Progress, together: list[Published], source: Path | None = None
) -> None:
    """If it fails, the message tells how to get all of `together` another way."""
    from audio.fetching.conversion import convert_whisper
    from audio.fetching.store import obtain
    from models.voices.export import convert_voices

    convert = convert_voices if model is VOICES else convert_whisper
    obtain(model, convert, progress, published.way_round(together), source)


def fetch_for(job: Job, progress: Callable[[str, int, int], None]) -> None:
    """All that it lacks, with a word on standard error first. Older weights may serve instead."""
    voices = [VOICES] if job.speakers is not None and not VOICES.is_here else []
    for models in filter(None, (lacking(job), voices)):
        print(f"pausemark: {published.announcement(models)}", file=sys.stderr)
        try:
            for number, model in enumerate(models):
                fetch(model, partial(progress, model.name), models[number:])
        except AudioError:
            if models is voices or not (job.model and speech_models.is_here(job.model)):
                raise


def _is_publishers(path: Path) -> bool:
    return path.suffix == ".pt" or is_checkpoint(path) or model_folders.is_whole(path)


def models_at(path: Path) -> list[Path]:
    """A publisher's model or a converted one, or each such in a folder."""
    path = path.parent if path.name == CHECKPOINT else path
    if _is_publishers(path):
        return [path]
    inner = sorted(path.glob("[!.]*")) if path.is_dir() else []
    return list(filter(_is_publishers, inner)) if len(inner) <= _MOST_IN_A_FOLDER else []


def _publication_in(source: Path) -> Published | None:
    """None for a model of someone else's, such as a fine-tuned one."""
    from audio.fetching.store import is_copy_of

    if source.is_file() or source.suffix == ".pt":
        source.stat()
        if not is_copy_of(VOICES, source, VOICES.files[0].name):
            raise InputError(f"{source}: not {VOICES.files[0].name} as published (wrong checksum)")
        return VOICES
    for model in published.WHISPERS.values():
        if any(is_copy_of(model, source / name, name) for name in ("config.json", CHECKPOINT)):
            for name in (file.name for file in model.files):
                if not is_copy_of(model, source / name, name):
                    fault = "has the wrong checksum" if (source / name).exists() else "is missing"
                    raise InputError(f"{source}: {name} {fault}; fetch it from {model.page}")
            return model
    return None


def add(source: Path, language: str | None, progress: Progress) -> Published | SpeechModel:
    """One model of any kind, from a folder, a zip or a file."""
    from audio import installing
    from audio.fetching.conversion import copy_converted
    from audio.fetching.store import obtain

    own = published.ALL.get(str(model_folders.record_in(source).get("name")))
    if own and model_folders.is_whole(source):  # as copied from another computer
        obtain(own, copy_converted, progress, source=source)
        return own
    if (source.suffix == ".pt" or is_checkpoint(source)) and (own := _publication_in(source)):
        fetch(own, progress, [own], source)
        return own
    return installing.install(source, folders.models(), language, progress)
