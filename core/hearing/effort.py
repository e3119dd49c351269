"""How much work a chunk gets: how far like frames are merged, and whether it is heard again."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from audio.listening import Hearing
from audio.signal import FRAMES_PER_S, Samples, levels_db

# The share of the frames that is left, from the first layer to the decoder.
_DRAFT = (0.85, 0.8, 0.7, 0.65, 0.6, 0.55, 0.5)
_ONLY_HEARING = (0.88, 0.85, 0.8, 0.75, 0.7, 0.65, 0.5)
_EASY = (0.8, 0.75, 0.7, 0.65, 0.6, 0.55, 0.5, 0.5, 0.45, 0.45, 0.4, 0.4, 0.4)
_HARD = (0.9, 0.85, 0.8, 0.8, 0.75, 0.7, 0.65, 0.6, 0.55, 0.55, 0.5, 0.5, 0.5)
_LEAST_DOUBT, _CARE_POWER, _CARE_REACH_S = 0.01, 0.4, 0.25
_CLEAR_DB = 21.0  # an echoing hall has 16 to 19, and a near microphone 23 or more
_WORTH_A_SECOND_HEARING, _HARD_FROM = 0.014, 0.04  # expected errors a word


def is_clear(samples: Samples) -> bool:
    """Echo and noise fill the dips between syllables, and frames then only seem alike."""
    levels, size = levels_db(samples), FRAMES_PER_S // 2
    rows = levels[: len(levels) // size * size].reshape(-1, size)
    return bool(len(rows)) and float(np.median(np.ptp(rows, axis=1))) > _CLEAR_DB


def _for_layers(shares: Sequence[float], layers: int) -> list[float]:
    places = np.linspace(0, len(shares) - 1, layers + 1)
    return [float(share) for share in np.interp(places, np.arange(len(shares)), shares)]


def draft_shares(layers: int, is_heard_again: bool) -> list[float]:
    return _for_layers(_DRAFT if is_heard_again else _ONLY_HEARING, layers)


def _expected_errors(drafted: Hearing) -> float:
    """`drafted` has calibrated confidences."""
    if drafted.troubles or not drafted.words:
        return 1.0
    return fmean(1 - word.confidence for word in drafted.words)


def needs_second_hearing(drafted: Hearing) -> bool:
    return _expected_errors(drafted) > _WORTH_A_SECOND_HEARING


def second_shares(layers: int, drafted: Hearing) -> list[float]:
    return _for_layers(_HARD if _expected_errors(drafted) > _HARD_FROM else _EASY, layers)


def care(drafted: Hearing, frames: int) -> Samples:
    """For each frame. Those in and beside the draft's doubtful words are merged last."""
    doubts = np.zeros(frames, np.float32)
    for word in drafted.words:
        start = max(int((word.start - _CARE_REACH_S) * FRAMES_PER_S), 0)
        near = doubts[start : int((word.end + _CARE_REACH_S) * FRAMES_PER_S)]
        near[:] = np.maximum(near, 1 - word.confidence)
    return np.asarray((doubts + _LEAST_DOUBT) ** _CARE_POWER, np.float32)
