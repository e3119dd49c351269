"""How long a recognition takes on this computer, going by how fast it last drafted."""

import json
import math
from contextlib import suppress

from core.asr.plan import ALONE, BEST, QUICK, UNHURRIED, USUAL
from core.base import folders
from core.base.errors import InputError
from core.base.files import write_atomically

_VERSION = 1
_LEAST_SOUND_S = 20  # less tells more of the start than of the pace
_MEMORY_S = 180  # of sound, which count as much as all that came before
# Each preset's time over that of the draft alone: on clear English, and in a room with an echo.
_COSTS = {
    QUICK: (1.1, 1.6),
    ALONE: (1.4, 1.6),
    USUAL: (2.0, 4.5),
    UNHURRIED: (4.0, 4.5),
    BEST: (10.0, 15.0),
}


def _stored() -> float | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(folders.pace().read_bytes())
        if stored["version"] == _VERSION and 0 < (pace := float(stored["pace"])) < math.inf:
            return pace
    return None


def record(working_s: float, sound_s: float) -> None:
    """Of base's draft, with all the cores at work."""
    if sound_s >= _LEAST_SOUND_S and working_s > 0:
        pace, share = working_s / sound_s, sound_s / (sound_s + _MEMORY_S)
        pace = pace if (old := _stored()) is None else old + share * (pace - old)
        with suppress(InputError):
            text = json.dumps({"version": _VERSION, "pace": pace})
            write_atomically(folders.pace(), text.encode(), make_folder=True)


def estimate(preset: str, sound_s: float) -> str:
    """Such as "4 to 9 min". It is empty until this computer has heard something."""
    if (pace := _stored()) is None:
        return ""
    least, most = (max(round(cost * pace * sound_s / 60), 1) for cost in _COSTS[preset])
    return f"{least} to {most} min" if most > least else f"about {most} min"
