"""The time that a recognition will take is estimated here, from this computer's stored pace.

The pace is the time that Whisper base takes to draft a second of sound, with all cores at work.
Every other time is a known multiple of it.
"""

import json
import logging
import math

from audio.store.speech_models import PARAKEET_KIND, SpeechModel, multilingual_default_model
from core.asr.model_registry import default_model_for
from core.base import folders
from core.base.errors import InputError
from core.base.files import write_atomically
from core.settings.preset import Preset
from core.settings.store import get_settings

logger = logging.getLogger(__name__)

_VERSION = 1
_MIN_SOUND_S = 20  # less tells more of the start-up than of the pace
_MEMORY_S = 180  # so much new sound counts as much as all that came before
# Each preset's time as a multiple of the pace: on clear English, and in a reverberant room.
_WHISPER_COSTS = {
    Preset.QUICK: (1.1, 1.6),
    Preset.STANDARD: (2.0, 4.5),
    Preset.CAREFUL: (4.0, 4.5),
    Preset.BEST: (10.0, 15.0),
}
_PARAKEET_COST = 1.9  # of its pass alone, on clear sound
_PARAKEET_COSTS = _WHISPER_COSTS | {
    Preset.STANDARD: (2.0, 2.6),
    Preset.CAREFUL: (2.0, 2.6),
    Preset.BEST: (11.0, 16.0),
}


def _read_pace() -> float | None:
    try:
        stored = json.loads(folders.pace().read_bytes())
        pace = float(stored["pace"])
        return pace if stored["version"] == _VERSION and 0 < pace < math.inf else None
    except FileNotFoundError:
        return None
    except (OSError, ValueError, KeyError, TypeError) as error:
        logger.debug("The stored pace could not be read: %s", type(error).__name__)
        return None


def record(model: SpeechModel, working_s: float, sound_s: float) -> None:
    """Move the stored pace towards that of a first pass. Only the default models' count."""
    if sound_s < _MIN_SOUND_S or working_s <= 0:
        return
    pace = working_s / sound_s
    if model.kind == PARAKEET_KIND:
        pace /= _PARAKEET_COST
    elif model != multilingual_default_model():
        return
    old_pace = _read_pace()
    if old_pace is not None:
        pace = old_pace + (pace - old_pace) * sound_s / (sound_s + _MEMORY_S)
    text = json.dumps({"version": _VERSION, "pace": pace})
    try:
        write_atomically(folders.pace(), text.encode(), make_folder=True)
    except InputError as error:
        logger.debug("The pace could not be stored: %s", type(error).__name__)


def estimate(preset: Preset, sound_s: float) -> str:
    """Word a preset's time, such as "4 to 9 min". It is empty until a pace has been recorded."""
    pace = _read_pace()
    if pace is None:
        return ""
    uses_parakeet = default_model_for(get_settings().language).kind == PARAKEET_KIND
    costs = _PARAKEET_COSTS if uses_parakeet else _WHISPER_COSTS
    least, most = (max(round(cost * pace * sound_s / 60), 1) for cost in costs[preset])
    return f"{least} to {most} min" if most > least else f"about {most} min"
