"""A job's language is identified here, and its plan is fitted to that and to this computer."""

from dataclasses import replace
from typing import NamedTuple, cast

from audio.io.recording import Recording
from audio.recogniser import Recogniser
from audio.recognisers.whisper.recogniser import WhisperRecogniser
from audio.samples import Samples
from audio.store.model_specs import WHISPER_SMALL
from audio.store.speech_models import (
    ANY_LANGUAGE,
    PARAKEET_KIND,
    SpeechModel,
    is_installed,
    model_from_spec,
)
from core.asr import model_manager, planner
from core.asr.job import Job
from core.asr.language.drift import identify_text
from core.asr.language.identification import LanguageIdentifier, identify_spoken_language
from core.asr.plan import RecognitionPlan
from core.asr.worker.model_cache import ModelCache
from core.base.errors import InputError
from core.settings.preset import Preset
from core.transcript.languages import language_name

# Whisper base is freed once it has identified so long a recording. For a queue of shorter ones,
# loading it again for each would be too much of the work.
_LONG_RECORDING_S = 300
_WITHOUT_BASE = (
    "the speech model base is missing or damaged, so this was taken to be English; "
    "run: pausemark models download"
)


class PlannedJob(NamedTuple):
    """This is a job as far as it has been settled, with what the user must be told of that."""

    job: Job
    notices: tuple[str, ...] = ()


def describe_missing_model(model: SpeechModel) -> str:
    """Word the notice for a talk that was transcribed without one of its plan's models."""
    return (
        "the larger speech model is missing or damaged, so more words may be wrong; download "
        f"{model.name} under Tools ▸ Language and Speech Models (or run: pausemark models "
        f"download {model.name})"
    )


def _find_language_identifier(job: Job) -> SpeechModel | None:
    """Return the multilingual Whisper that is to identify the language, if one is installed."""
    for model in (job.model, job.plan.fallback):
        if model and model.kind == "Whisper" and model.language == ANY_LANGUAGE:
            return model if is_installed(model) else None
    return None


def _identify_by_parakeet(parakeet: Recogniser, samples: Samples) -> dict[str, float]:
    """Return the language that Parakeet writes, if it writes one clearly.

    Only Latin letters are allowed, as for English, since it turns to Cyrillic on short excerpts.
    """
    language = identify_text(parakeet.recognise(samples, "en", ()))
    return {language: 1.0} if language else {}


def _find_second_opinion(plan: RecognitionPlan, models: ModelCache) -> LanguageIdentifier | None:
    """Return a better identifier, for where base is unsure. A model loads only if it is asked.

    Parakeet answers if it can, and else small. Turbo is never spent on this.
    """
    first_model = plan.models[0]
    begins_with_parakeet = first_model.kind == PARAKEET_KIND
    if not begins_with_parakeet and len(plan.passes) == 1:
        return None

    def identify(samples: Samples) -> dict[str, float]:
        # Any damage is told of once a model is needed for the words.
        parakeet = models.recogniser_if_intact(first_model) if begins_with_parakeet else None
        probabilities = _identify_by_parakeet(parakeet, samples) if parakeet else {}
        if probabilities:
            return probabilities
        small = models.recogniser_if_intact(model_from_spec(WHISPER_SMALL))
        return cast(WhisperRecogniser, small).language_chances(samples) if small else {}

    return identify


def _with_language(job: Job, language: str, identifier: SpeechModel) -> Job:
    """Return the job for the language that was identified."""
    preset = job.plan.preset
    first_model = job.plan.models[0]
    if preset is None and not first_model.knows(language):
        raise InputError(
            f"{job.path}: this seems to be in {language_name(language)}, which "
            f"{first_model.name} does not know"
        )
    if preset is None or not job.finds_language or language == job.language:
        return replace(job, language=language)
    if preset == Preset.QUICK and job.model == identifier:  # it loads no other model
        return replace(job, language=language)
    plan = replace(planner.plan_for(preset, language), fallback=job.plan.fallback)
    return replace(job, language=language, plan=plan)


def settle_language(job: Job, recording: Recording, models: ModelCache) -> PlannedJob:
    """Return the job with its language and the plan for that, which may lack models."""
    first_model = job.model
    assert first_model
    is_left_to_model = not job.language and first_model.language == ANY_LANGUAGE
    if not (job.finds_language or is_left_to_model):
        return PlannedJob(replace(job, language=job.language or first_model.own_language))

    identifier = _find_language_identifier(job)
    if identifier is None:
        return PlannedJob(job, (_WITHOUT_BASE,))
    likely_models = [model for model in job.plan.models if is_installed(model)]
    models.keep_only([identifier, *likely_models], if_loaded=[model_from_spec(WHISPER_SMALL)])
    whisper = models.recogniser_if_intact(identifier)
    if whisper is None:
        return PlannedJob(job, (_WITHOUT_BASE,))

    with Recording(job.path, recording.track, recording.more_tracks) as sampled:
        language = identify_spoken_language(
            sampled,
            cast(WhisperRecogniser, whisper).language_chances,
            models.pool(identifier),
            english=models.recogniser(first_model) if first_model.language == "en" else None,
            second_opinion=_find_second_opinion(job.plan, models),
        )
    return PlannedJob(_with_language(job, language, identifier) if language else job)


def load_models(planned: PlannedJob, duration: float, models: ModelCache) -> PlannedJob:
    """Return the job with a plan of installed models, once the first of those has loaded.

    The others go on loading. Raise InputError or AudioError if no model can do the job.
    """
    job = planned.job
    if not model_manager.can_start(job):
        name = job.plan.models[0].name
        raise InputError(f"the speech model is missing; run: pausemark models download {name}")
    plan = planner.restrict_to_installed(job.plan, job.language)
    spared = [plan.fallback] if plan.fallback and duration < _LONG_RECORDING_S else []
    models.keep_only(plan.models, if_loaded=spared)
    first_model = plan.models[0]
    if (
        first_model.kind == PARAKEET_KIND
        and plan.preset
        and not models.recogniser_if_intact(first_model)
    ):
        plan = planner.restrict_to_installed(planner.whisper_plan(plan.preset), job.language)
        models.keep_only(plan.models)
    models.recogniser(plan.models[0])
    left_out = [model for model in job.plan.models if model not in plan.models]
    notices = (*planned.notices, *map(describe_missing_model, left_out))
    return PlannedJob(replace(job, plan=plan), notices)
