"""Which models hear a job, and in which language."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from audio import built_in
from audio.decoding import Recording
from audio.errors import AudioError
from audio.signal import Samples
from audio.speech_models import (
    ANY_LANGUAGE,
    SpeechModel,
    base_model,
    default_model,
    is_here,
    packaged_model,
    second_model,
)
from core import library
from core.hearing.spoken_language import spoken_language
from core.recognition.loaded import Loaded
from core.recognition.messages import Job

WITHOUT_SMALL = (
    "the larger speech model is missing or damaged, so more words may be misheard; "
    "download small under Tools ▸ Language and Speech Models (or run: pausemark models download)"
)
_WITHOUT_BASE = (
    "the speech model base is missing or damaged, so this was taken to be English; "
    "run: pausemark models download"
)


class Cast(NamedTuple):
    job: Job  # with its language, and the model for that
    first: SpeechModel
    second: SpeechModel | None
    notices: tuple[str, ...]


def _small_for(job: Job) -> SpeechModel | None:
    small = second_model()
    return small if job.is_careful and job.model == default_model() and is_here(small) else None


def _referee(small: SpeechModel, loaded: Loaded) -> Callable[[Samples], dict[str, float]]:
    def chances(samples: Samples) -> dict[str, float]:
        with suppress(AudioError):  # it is told of once it is needed for the words
            return loaded.whisper(small).language_chances(samples)
        return {}

    return chances


def _with_language(job: Job, recording: Recording, loaded: Loaded) -> tuple[Job, tuple[str, ...]]:
    assert job.model
    model, small = job.model, _small_for(job)
    is_open = (job.language or model.language) == ANY_LANGUAGE
    if not (is_open or job.finds_language):
        return replace(job, language=job.language or model.own_language), ()
    judge = model if model.language == ANY_LANGUAGE else base_model()
    if not (judge and is_here(judge)):
        return job, (_WITHOUT_BASE,)
    loaded.keep_only([model, judge, *filter(None, [small])])
    try:
        chances_in = loaded.whisper(judge).language_chances
    except AudioError:
        if judge == model:
            raise
        return job, (_WITHOUT_BASE,)
    english = loaded.recogniser(model) if model.language == "en" else None
    with Recording(job.path, recording.track, recording.more_tracks) as sampled:
        language = spoken_language(
            sampled,
            chances_in,
            loaded.pool(model),
            english,
            _referee(small, loaded) if small else None,
        )
    if is_open or language in (None, "en"):
        return replace(job, language=language or job.language), ()
    is_quick_default = not job.is_careful and model == default_model() == judge
    other = model if is_quick_default else library.choose_model(None, language)
    return replace(job, model=other, language=language), ()


def cast(job: Job, recording: Recording, loaded: Loaded) -> Cast:
    """The models start loading, and are not waited for."""
    job, notices = _with_language(job, recording, loaded)
    assert job.model
    first, second = job.model, _small_for(job)
    if job.is_careful and first == default_model() and not second:
        notices += (WITHOUT_SMALL,)
        tiny = packaged_model(built_in.TINY)
        if tiny and tiny != first and job.language == "en":  # as before the upgrade
            first, second = tiny, first
    loaded.keep_only([first, *filter(None, [second])])
    return Cast(job, first, second, notices)
