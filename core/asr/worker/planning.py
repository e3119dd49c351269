"""A job's language, and the plan that this computer can run for it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from audio.errors import AudioError
from audio.io.recording import Recording
from audio.samples import Samples
from audio.store import legacy_packages
from audio.store.model_specs import WHISPER_SMALL
from audio.store.speech_models import (
    ANY_LANGUAGE,
    SpeechModel,
    default_model,
    is_installed,
    model_from_spec,
    multilingual_default_model,
    packaged_model,
)
from core.asr import model_registry
from core.asr.job import Job
from core.asr.language.identification import spoken_language
from core.asr.plan import USUAL, Pass, Plan, plan_for
from core.asr.worker.model_cache import Loaded

_WITHOUT_BASE = (
    "the speech model base is missing or damaged, so this was taken to be English; "
    "run: pausemark models download"
)


class Planned(NamedTuple):
    job: Job  # with its language, and the model for that
    plan: Plan  # of the models that are on this computer
    language_judge: SpeechModel | None  # decides where the first model is unsure of the language
    notices: tuple[str, ...]


def missing_notice(model: SpeechModel) -> str:
    named = "" if model.name == WHISPER_SMALL.name else f" {model.name}"
    return (
        "the larger speech model is missing or damaged, so more words may be misheard; download "
        f"{model.name} under Tools ▸ Language and Speech Models (or run: pausemark models "
        f"download{named})"
    )


def _models_here(plan: Plan) -> list[SpeechModel]:
    return [plan[0].model, *(one.model for one in plan[1:] if is_installed(one.model))]


def _language_judge(plan: Plan) -> SpeechModel | None:
    """small is enough for that, also where a far slower model hears the words."""
    small = model_from_spec(WHISPER_SMALL)
    return small if len(plan) > 1 and is_installed(small) else None


def _language_chances(model: SpeechModel, loaded: Loaded) -> Callable[[Samples], dict[str, float]]:
    def chances(samples: Samples) -> dict[str, float]:
        with suppress(AudioError):  # it is told of once it is needed for the words
            return loaded.whisper(model).language_chances(samples)
        return {}

    return chances


def _with_language(job: Job, recording: Recording, loaded: Loaded) -> tuple[Job, tuple[str, ...]]:
    assert job.model
    model, judge = job.model, _language_judge(job.plan)
    is_open = (job.language or model.language) == ANY_LANGUAGE
    if not (is_open or job.finds_language):
        return replace(job, language=job.language or model.own_language), ()
    detector = model if model.language == ANY_LANGUAGE else multilingual_default_model()
    if not (detector and is_installed(detector)):
        return job, (_WITHOUT_BASE,)
    loaded.keep_only([detector, *_models_here(job.plan)], [judge] if judge else [])
    try:
        chances_in = loaded.whisper(detector).language_chances
    except AudioError:
        if detector == model:
            raise
        return job, (_WITHOUT_BASE,)
    english = loaded.recogniser(model) if model.language == "en" else None
    second_opinion = _language_chances(judge, loaded) if judge else None
    with Recording(job.path, recording.track, recording.more_tracks) as sampled:
        language = spoken_language(sampled, chances_in, loaded.pool(model), english, second_opinion)
    if is_open or language in (None, "en"):
        return replace(job, language=language or job.language), ()
    assert language
    is_quick_default = len(job.plan) == 1 and model == default_model() == detector
    other = model if is_quick_default else model_registry.first_model(job.preset or USUAL, language)
    return replace(job, model=other, language=language), ()


def planned(job: Job, recording: Recording, loaded: Loaded) -> Planned:
    """The models start loading, and are not waited for."""
    job, notices = _with_language(job, recording, loaded)
    first, *later = job.plan
    plan: Plan = (first, *(one for one in later if is_installed(one.model)))
    notices += tuple(missing_notice(one.model) for one in later if one not in plan)
    if len(plan) <= len(later) and is_installed(model_from_spec(WHISPER_SMALL)):
        plan = plan_for(USUAL, first.model)
    tiny = packaged_model(legacy_packages.PACKAGED_TINY_EN) if later and len(plan) == 1 else None
    if tiny and tiny != first.model and job.language == "en":  # as before the upgrade
        plan = (Pass(tiny), Pass(first.model))
    loaded.keep_only(models := [one.model for one in plan])
    judge = _language_judge(plan)  # beside turbo, there is no room to keep it for passages
    return Planned(job, plan, judge if judge in models else None, notices)
