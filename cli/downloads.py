"""Downloading the publishers' models, with a notice first and a progress bar."""

import sys
from collections.abc import Sequence

from audio.errors import AudioError
from audio.store import model_specs
from audio.store.model_specs import ModelSpec
from cli.console import open_bytes_bar, say
from core.asr import model_manager
from core.asr.job import Job

_REPORTED_STEPS = 4  # where no bar can be drawn, a line is printed for each quarter


def download_models(models: Sequence[ModelSpec], is_announced: bool = False) -> None:
    """Download models of one site. Unless they are announced already, say so first."""
    if models and not is_announced:
        say(model_specs.download_notice(list(models)))
    for position, model in enumerate(models):
        _download_model(model, still_to_download=list(models[position:]))


def download_missing(*models: ModelSpec) -> None:
    """Download those of the models that are not installed."""
    download_models([model for model in models if not model.is_installed])


def try_download_speaker_model() -> None:
    """Download the speaker model if it is missing. A failure is only told."""
    try:
        download_missing(model_specs.SPEAKER_MODEL)
    except AudioError as error:
        say(f"{error}. Until then, speakers are not told apart")


def download_for_job(job: Job) -> None:
    """Download what the job lacks. That fails only if no installed model can do the job."""
    missing = model_manager.find_missing_models(job)
    try:
        download_models(missing)
    except AudioError as error:
        stand_in = model_manager.first_installed_model(job)
        if stand_in is None:
            raise
        say(f"{error}. Meanwhile, {stand_in.name} serves")


def _download_model(model: ModelSpec, still_to_download: list[ModelSpec]) -> None:
    reported_step = 0
    with open_bytes_bar(model.name) as show_progress:

        def report(done: int, total: int) -> None:
            nonlocal reported_step
            show_progress(done, total)
            step = _REPORTED_STEPS * done // total
            if step <= reported_step:
                return
            reported_step = step
            if step == _REPORTED_STEPS:
                say(f"{model.name}: downloaded; checking and converting it")
            elif not sys.stderr.isatty():
                say(f"{model.name}: {done / total:.0%}")

        model_manager.fetch(model, report, still_to_download)
