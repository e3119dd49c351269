"""When large-v3-turbo is worth offering for a talk, and what it would cost."""

from collections.abc import Sequence
from statistics import fmean

from audio.store.model_specs import WHISPER_BASE, WHISPER_TURBO, format_megabytes
from core.asr import speed_estimate
from core.asr.plan import BEST
from core.transcript.languages import language_name
from core.transcript.model import Transcript

_POOR_FROM = 0.045  # expected errors a word; clear lectures have under 0.03
_LEAST_WORDS = 30  # fewer tell little of a draft
_LEAST_S = 30  # a shorter clip is corrected sooner than heard again


def why_hear_best(heard: Transcript, heard_by: Sequence[str]) -> str:
    """Empty if it is not worth it, or the user chose their own model."""
    doubts = [1 - word.confidence for word in heard.words if word.confidence is not None]
    if WHISPER_BASE.name not in heard_by or WHISPER_TURBO.name in heard_by or not doubts:
        return ""
    if len(doubts) < _LEAST_WORDS and (heard.duration or 0) < _LEAST_S:
        return ""
    if heard.language != "en":
        return f"this talk is in {language_name(heard.language)}"
    return "many words here are unsure" if fmean(doubts) > _POOR_FROM else ""


def cost_of_best(sound_s: float | None) -> str:
    time = speed_estimate.estimate(BEST, sound_s) if sound_s else ""
    parts = [f"{time} for this talk" if time else "several times slower"]
    if not WHISPER_TURBO.is_installed:
        parts.append(f"a download of {format_megabytes(WHISPER_TURBO.size)}, once")
    return "; ".join(parts)
