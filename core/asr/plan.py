"""The plan of a recognition: which models hear a chunk in turn, and which work each may skip."""

from typing import NamedTuple

from audio.store.model_specs import WHISPER_SMALL, WHISPER_TURBO
from audio.store.speech_models import SpeechModel, default_model, model_from_spec

QUICK = "quick"
USUAL = "usual"
UNHURRIED = "unhurried"
BEST = "best"
ALONE = "alone"  # one model, with no shortcuts


class Pass(NamedTuple):
    model: SpeechModel
    keep_ratios: tuple[float, ...] = ()  # for Whisper's token merging, on clear English only


Plan = tuple[Pass, ...]  # the first pass drafts, and a second one may be combined with it

# The share of an encoder's frames that is left, from its first layer to the decoder.
BASE_KEEP_RATIOS = (0.88, 0.85, 0.8, 0.75, 0.7, 0.65, 0.5)
SMALL_KEEP_RATIOS = (0.9, 0.85, 0.8, 0.8, 0.75, 0.7, 0.65, 0.6, 0.55, 0.55, 0.5, 0.5, 0.5)
TURBO_KEEP_RATIOS = (0.85, 0.7, 0.55, 0.5, 0.5)


def plan_for(preset: str, model: SpeechModel) -> Plan:
    """A model of the user's own choice works alone."""
    if model != default_model():
        return (Pass(model),)
    small, turbo = model_from_spec(WHISPER_SMALL), model_from_spec(WHISPER_TURBO)
    return {
        ALONE: (Pass(model),),
        QUICK: (Pass(model, BASE_KEEP_RATIOS),),
        USUAL: (Pass(model, BASE_KEEP_RATIOS), Pass(small, SMALL_KEEP_RATIOS)),
        UNHURRIED: (Pass(model), Pass(small)),
        BEST: (Pass(model, BASE_KEEP_RATIOS), Pass(turbo, TURBO_KEEP_RATIOS)),
    }[preset]


def preset_for(is_quick: bool = False, is_unhurried: bool = False, is_best: bool = False) -> str:
    """From the flags of the commands, and the like-named settings."""
    if is_best:
        return BEST
    if is_quick:
        return ALONE if is_unhurried else QUICK
    return UNHURRIED if is_unhurried else USUAL
