"""The window, the commands and programs all build their recognition jobs here."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from audio.store.legacy_packages import PACKAGED_TINY_EN
from audio.store.speech_models import default_model
from core.asr import model_registry, planner
from core.asr.job import Job
from core.asr.plan import RecognitionPlan
from core.settings.preset import Preset
from core.transcript.languages import language_code, variant_of
from core.transcript.model import Transcript

_ASSUMED_LANGUAGE = "en"  # until the worker has identified it


def build_job(
    number: int,
    recording: Path,
    *,
    language: str | None = None,
    model_name: str | None = None,
    preset: Preset = Preset.STANDARD,
    terms: Sequence[str] = (),
    track: int | None = None,
    speakers: int | None = None,
    imported: Transcript | None = None,
    wants_draft: bool = False,
    can_wait_for_models: bool = False,
) -> Job:
    """Build the job for a recording, or raise InputError if no model can do it.

    With no `language`, it is identified. A named model works alone, whatever the preset. With
    `imported` words, the recording only serves to time them, and no other option counts. The rest
    are the fields of `Job`.
    """
    if imported is not None:
        return _build_timing_job(number, recording, imported)

    code = language_code(language) if language else None
    finds_language = not (code or model_name)
    if model_name:
        model = model_registry.choose_model(model_name, code)
        plan = planner.plan_for_named_model(model)
        code = code or model.own_language
        if not code and model_name == PACKAGED_TINY_EN.name:
            code = "en"  # the multilingual base stands in for it
    else:
        code = code or _ASSUMED_LANGUAGE
        plan = planner.plan_for(preset, code)
    if finds_language:
        plan = replace(plan, fallback=default_model())
    return Job(
        number=number,
        path=recording,
        plan=plan,
        language=code,
        finds_language=finds_language,
        variant=variant_of(language or ""),
        terms=tuple(terms),
        track=track,
        speakers=speakers,
        wants_draft=wants_draft,
        can_wait_for_models=can_wait_for_models,
    )


def _build_timing_job(number: int, recording: Path, imported: Transcript) -> Job:
    """Words with times need only the recording's silences. Words without need it transcribed."""
    if imported.timed:
        return Job(number, recording, RecognitionPlan())
    plan = planner.plan_for(Preset.STANDARD, imported.language)
    return Job(number, recording, plan, imported.language)
