"""Getting the publishers' models, with a word first and a progress bar."""

import sys
from collections.abc import Sequence

from audio.errors import AudioError
from audio.store import model_specs
from audio.store.model_specs import ModelSpec
from audio.store.speech_models import is_installed
from cli.console import bytes_bar, say
from core.asr import model_manager
from core.asr.job import Job

_STEPS = 4  # told in lines, where no bar can be drawn


def _fetch_one(model: ModelSpec, together: list[ModelSpec]) -> None:
    told = 0
    with bytes_bar(model.name) as show:

        def progress(done: int, total: int) -> None:
            nonlocal told
            show(done, total)
            if (step := _STEPS * done // total) > told:
                told = step
                if step == _STEPS:
                    say(f"{model.name}: downloaded; checking and converting it")
                elif not sys.stderr.isatty():
                    say(f"{model.name}: {done / total:.0%}")

        model_manager.fetch(model, progress, together)


def fetch(models: Sequence[ModelSpec], is_announced: bool = False) -> None:
    """They are all from one site."""
    if models and not is_announced:
        say(model_specs.download_notice(list(models)))
    for number, model in enumerate(models):
        _fetch_one(model, list(models[number:]))


def fetch_missing(*models: ModelSpec) -> None:
    fetch([model for model in models if not model.is_installed])


def has_speaker_model() -> bool:
    try:
        fetch_missing(model_specs.SPEAKER_MODEL)
    except AudioError as error:
        say(f"{error}. Until then, speakers are not told apart")
    return model_specs.SPEAKER_MODEL.is_installed


def fetch_for(job: Job) -> None:
    """It fails only if no model that is here can do the job."""
    lacking = model_manager.lacking(job)
    try:
        fetch(lacking)
    except AudioError as error:
        if not (job.model and is_installed(job.model)):
            raise
        say(f"{error}. Meanwhile, {job.model.name} serves")
