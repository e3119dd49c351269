"""Plans are made here, from a preset, a language and the models that the user has.

Parakeet works alone in the languages that it serves, and Best adds a pass of Whisper turbo.
Elsewhere Whisper base makes a draft, and small or turbo a second pass. Quick is base alone.
"""

import logging
from dataclasses import replace

from audio.store import legacy_packages
from audio.store.model_specs import PARAKEET, WHISPER_SMALL, WHISPER_TURBO, format_megabytes
from audio.store.speech_models import (
    PARAKEET_KIND,
    SpeechModel,
    default_model,
    is_installed,
    model_from_spec,
    packaged_model,
)
from core.asr import model_registry
from core.asr.job import Job
from core.asr.plan import BASE_KEEP_RATIOS, SMALL_KEEP_RATIOS, Pass, RecognitionPlan
from core.base.errors import InputError
from core.settings.preset import Preset
from core.settings.store import get_settings

logger = logging.getLogger(__name__)


def whisper_plan(preset: Preset) -> RecognitionPlan:
    """Return the preset's plan in which Whisper base makes the draft."""
    base = default_model()
    small = model_from_spec(WHISPER_SMALL)
    turbo = model_from_spec(WHISPER_TURBO)
    passes_by_preset = {
        Preset.QUICK: (Pass(base, BASE_KEEP_RATIOS),),
        Preset.STANDARD: (Pass(base, BASE_KEEP_RATIOS), Pass(small, SMALL_KEEP_RATIOS)),
        Preset.CAREFUL: (Pass(base), Pass(small)),
        Preset.BEST: (Pass(base, BASE_KEEP_RATIOS), Pass(turbo)),
    }
    return RecognitionPlan(passes_by_preset[preset], preset, fallback=base)


def plan_beginning_with(model: SpeechModel, preset: Preset) -> RecognitionPlan:
    """Return the preset's plan for a first model. One of the user's own choice works alone."""
    if model == default_model():
        return whisper_plan(preset)
    plan = replace(plan_for_named_model(model), preset=preset)
    if model.kind == PARAKEET_KIND and preset == Preset.BEST:
        turbo = model_from_spec(WHISPER_TURBO)
        return replace(plan, passes=(Pass(model), Pass(turbo)))
    return plan


def plan_for(preset: Preset, language: str) -> RecognitionPlan:
    """Return the preset's plan for a language, or raise InputError if no model knows that.

    The model that the user chose for the language is passed over by Best, and in English by Quick.
    """
    if preset == Preset.QUICK and language == "en":
        return whisper_plan(preset)
    model = model_registry.default_model_for(language)
    if preset != Preset.BEST or not model_registry.supports(model, language):
        model = model_registry.choose_model(None, language)
    # Whoever has turbo from an earlier release has all that Best needed then.
    keeps_turbo_pair = (
        preset == Preset.BEST and WHISPER_TURBO.is_installed and not PARAKEET.is_installed
    )
    if model.kind == PARAKEET_KIND and (preset == Preset.QUICK or keeps_turbo_pair):
        return whisper_plan(preset)
    return plan_beginning_with(model, preset)


def plan_for_named_model(model: SpeechModel) -> RecognitionPlan:
    """Return the plan in which a model works alone, and merges no tokens."""
    fallback = default_model() if model.kind == PARAKEET_KIND else None
    return RecognitionPlan((Pass(model),), fallback=fallback)


def restrict_to_installed(plan: RecognitionPlan, language: str | None) -> RecognitionPlan:
    """Return the nearest plan that needs no download, as far as there is one."""
    if all(map(is_installed, plan.models)):
        return plan
    first = plan.models[0]
    if first.kind == PARAKEET_KIND:
        if plan.preset and not is_installed(first):
            return restrict_to_installed(whisper_plan(plan.preset), language)
    elif first == default_model() and len(plan.passes) > 1:
        if WHISPER_SMALL.is_installed:
            return whisper_plan(Preset.STANDARD)
        # The two models of an earlier release go on working together.
        tiny = packaged_model(legacy_packages.PACKAGED_TINY_EN)
        if tiny and tiny != first and language == "en":
            return replace(plan, passes=(Pass(tiny), Pass(first)))
    return replace(plan, passes=plan.passes[:1])


def as_draft_only(job: Job) -> Job:
    """Return a job that only drafts with Whisper base, for while a better model is on its way."""
    return replace(job, plan=whisper_plan(Preset.QUICK), speakers=None, can_wait_for_models=False)


def should_offer_parakeet(job: Job) -> bool:
    """Tell whether to offer Parakeet now, to someone whose Whispers stand in for it in this job.

    It is offered once, and never fetched unasked for them. See `note_parakeet_offered`.
    """
    if get_settings().offered_parakeet or PARAKEET.is_installed:
        return False
    uses_whisper_pair = job.model == default_model() and len(job.plan.passes) > 1
    return uses_whisper_pair and model_registry.suits_parakeet(job.language or "en")


def parakeet_offer() -> str:
    """Word the offer, without saying how to take it up."""
    return (
        "a newer speech model, Parakeet, makes far fewer errors in rooms that echo and outside "
        f"English. It is a download of {format_megabytes(PARAKEET.size)}, of which "
        f"{format_megabytes(PARAKEET.installed_size)} stay"
    )


def note_parakeet_offered() -> None:
    """Store that the offer has been made."""
    try:
        get_settings().update(offered_parakeet=True)
    except InputError as error:
        logger.warning("The settings could not be stored: %s", type(error).__name__)
