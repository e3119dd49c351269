"""This tells when the preset Best is worth offering for a talk, and what it would cost."""

from collections.abc import Sequence
from statistics import fmean

from audio.store.model_specs import PARAKEET, WHISPER_BASE, WHISPER_TURBO, format_megabytes
from core.asr import speed_estimate
from core.settings.preset import Preset
from core.transcript.languages import language_name
from core.transcript.model import Transcript

_POOR_ERROR_RATE = 0.045  # expected errors a word; clear lectures have under 0.03
_MIN_WORDS = 30  # fewer tell little of a transcript
_MIN_DURATION_S = 30  # a shorter clip is corrected sooner than transcribed again


def explain_why_best(transcript: Transcript, model_names: Sequence[str]) -> str:
    """Word the reason to transcribe a talk again with Best. `model_names` made its transcript.

    It is empty if that is not worth it, or if the user chose a model of their own.
    """
    is_by_parakeet = PARAKEET.name in model_names
    is_by_default_models = is_by_parakeet or WHISPER_BASE.name in model_names
    if not is_by_default_models or WHISPER_TURBO.name in model_names:
        return ""
    confidences = [word.confidence for word in transcript.words if word.confidence is not None]
    is_brief = len(confidences) < _MIN_WORDS and (transcript.duration or 0) < _MIN_DURATION_S
    if is_brief or not confidences:
        return ""
    if transcript.language != "en" and not is_by_parakeet:
        return f"this talk is in {language_name(transcript.language)}"
    return "many words here are unsure" if 1 - fmean(confidences) > _POOR_ERROR_RATE else ""


def describe_cost_of_best(sound_s: float | None) -> str:
    """Word the time that Best would take for a talk, and any download."""
    time = speed_estimate.estimate(Preset.BEST, sound_s) if sound_s else ""
    costs = [f"{time} for this talk" if time else "several times slower"]
    if not WHISPER_TURBO.is_installed:
        costs.append(f"a download of {format_megabytes(WHISPER_TURBO.size)}, once")
    return "; ".join(costs)
