"""The plan of a recognition: which models hear a chunk in turn, and which work each may skip."""

from typing import NamedTuple

from audio.store.model_specs import WHISPER_SMALL, WHISPER_TURBO
from audio.store.speech_models import SpeechModel, default_model, model_from_spec

QUICK = "quick"
USUAL = "usual"
UNHURRIED = "unhurried"
BEST = "best"
ALONE = "alone"  # one model, with no shortcuts


class Merging(NamedTuple):
    """The share of an encoder's frames that is left, from its first layer to the decoder."""

    easy: tuple[float, ...]
    hard: tuple[float, ...]  # where the draft expects many errors


class Selection(NamedTuple):
    """The errors that a draft must expect in a run of sentences, for it to be heard again."""

    per_word: float
    per_run: float


class Shortcuts(NamedTuple):
    merging: Merging | None = None
    selection: Selection | None = None  # with none, all is heard


class Pass(NamedTuple):
    model: SpeechModel
    on_clear_english: Shortcuts = Shortcuts()
    # Echo and noise make frames only seem alike, and other languages lose more by a shortcut.
    elsewhere: Shortcuts = Shortcuts()


Plan = tuple[Pass, ...]  # the first pass drafts, and each later one hears again and votes

_DRAFT_FRAMES = (0.88, 0.85, 0.8, 0.75, 0.7, 0.65, 0.5)
DRAFTING = Shortcuts(Merging(_DRAFT_FRAMES, _DRAFT_FRAMES))
CHECKING = Shortcuts(
    Merging(
        easy=(0.8, 0.75, 0.7, 0.65, 0.6, 0.55, 0.5, 0.5, 0.45, 0.45, 0.4, 0.4, 0.4),
        hard=(0.9, 0.85, 0.8, 0.8, 0.75, 0.7, 0.65, 0.6, 0.55, 0.55, 0.5, 0.5, 0.5),
    ),
    Selection(per_word=0.017, per_run=0.1),
)
_TURBO_FRAMES = (0.85, 0.7, 0.55, 0.5, 0.5)
_TURBO_CHECKING = Shortcuts(
    Merging(_TURBO_FRAMES, _TURBO_FRAMES), Selection(per_word=0.004, per_run=0.05)
)


def plan_for(preset: str, model: SpeechModel) -> Plan:
    """A model of the user's own choice works alone."""
    if model != default_model():
        return (Pass(model),)
    small, turbo = model_from_spec(WHISPER_SMALL), model_from_spec(WHISPER_TURBO)
    return {
        ALONE: (Pass(model),),
        QUICK: (Pass(model, DRAFTING),),
        USUAL: (Pass(model, DRAFTING), Pass(small, CHECKING)),
        UNHURRIED: (Pass(model), Pass(small)),
        BEST: (Pass(model, DRAFTING), Pass(turbo, _TURBO_CHECKING)),
    }[preset]


def preset_for(is_quick: bool = False, is_unhurried: bool = False, is_best: bool = False) -> str:
    """From the flags of the commands, and the like-named settings."""
    if is_best:
        return BEST
    if is_quick:
        return ALONE if is_unhurried else QUICK
    return UNHURRIED if is_unhurried else USUAL
