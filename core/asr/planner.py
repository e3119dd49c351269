"""Plans are made here, from a preset, a language and the models that the user has."""

from dataclasses import replace

from audio.store import legacy_packages
from audio.store.model_specs import WHISPER_SMALL, WHISPER_TURBO
from audio.store.speech_models import (
    SpeechModel,
    default_model,
    is_installed,
    model_from_spec,
    packaged_model,
)
from core.asr import model_registry
from core.asr.job import Job
from core.asr.plan import BASE_KEEP_RATIOS, SMALL_KEEP_RATIOS, TURBO_KEEP_RATIOS, Pass, Plan
from core.settings.preset import Preset


def whisper_plan(preset: Preset) -> Plan:
    """Return the preset's plan in which Whisper base makes the draft."""
    base = default_model()
    small = model_from_spec(WHISPER_SMALL)
    turbo = model_from_spec(WHISPER_TURBO)
    passes_by_preset = {
        Preset.QUICK: (Pass(base, BASE_KEEP_RATIOS),),
        Preset.STANDARD: (Pass(base, BASE_KEEP_RATIOS), Pass(small, SMALL_KEEP_RATIOS)),
        Preset.CAREFUL: (Pass(base), Pass(small)),
        Preset.BEST: (Pass(base, BASE_KEEP_RATIOS), Pass(turbo, TURBO_KEEP_RATIOS)),
    }
    return Plan(passes_by_preset[preset], preset, fallback=base)


def plan_beginning_with(model: SpeechModel, preset: Preset) -> Plan:
    """Return the preset's plan for a first model. One of the user's own choice works alone."""
    if model == default_model():
        return whisper_plan(preset)
    return Plan((Pass(model),), preset)


def plan_for(preset: Preset, language: str) -> Plan:
    """Return the preset's plan for a language, or raise InputError if no model knows that.

    The model that the user chose for the language is passed over by Best, and in English by Quick.
    """
    base = default_model()
    ignores_choice = preset == Preset.BEST or (preset == Preset.QUICK and language == "en")
    if ignores_choice and model_registry.supports(base, language):
        return whisper_plan(preset)
    return plan_beginning_with(model_registry.choose_model(None, language), preset)


def plan_for_named_model(model: SpeechModel) -> Plan:
    """Return the plan in which a model works alone, and merges no tokens."""
    return Plan((Pass(model),))


def restrict_to_installed(plan: Plan, language: str | None) -> Plan:
    """Return the nearest plan that needs no download, or `plan` if its first model is missing."""
    if all(map(is_installed, plan.models[1:])):
        return plan
    first = plan.models[0]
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
