"""Assigning the pauses that were measured on the sound to the gaps between words."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from audio.recogniser import HeardWord
from audio.signal import FRAMES_PER_S, runs

_MIN_PAUSE_S = 0.1  # a shorter gap is a stop consonant
_MIN_WORD_S = 0.04  # no word is trimmed to less
_MAX_BREATH_S = 0.5  # a sound so short between two pauses is a breath
_LONG_LEAD_S = 1.0  # a chunk opens with less silence, unless noise was struck from it


def fit_pauses(words: Sequence[HeardWord], voiced: NDArray[np.bool_]) -> None:
    """Set each word's pause, and trim its times to it.

    Whisper's times smear over pauses, so the nearest word end is often the wrong one. A pause
    goes to the gap between the two words whose midpoints, counted in voiced time, surround it.
    """
    if not words:
        return
    seconds = np.arange(len(voiced) + 1) / FRAMES_PER_S
    # A little weight on silence keeps words that lie wholly inside a pause in order.
    clock = np.concatenate([[0], np.cumsum(np.where(voiced, 1, 0.01))])
    spans = np.interp([(word.start, word.end) for word in words], seconds, clock)
    midpoints = np.maximum.accumulate(spans.mean(axis=1)).tolist()
    found: dict[int, list[tuple[float, float]]] = {}
    for first, last in runs(~voiced):
        if last - first >= _MIN_PAUSE_S * FRAMES_PER_S:
            following = bisect_right(midpoints, (clock[first] + clock[last]) / 2)
            if not first and last > _LONG_LEAD_S * FRAMES_PER_S:
                following = 0  # Whisper may time its first word at 0, before any applause
            found.setdefault(following, []).append((first / FRAMES_PER_S, last / FRAMES_PER_S))
    for word in words[:-1]:
        word.pause = 0.0
    for following, pauses in sorted(found.items()):
        start, end = _longest(pauses)
        if following > 0:
            before = words[following - 1]
            before.end = start if following < len(words) else min(before.end, pauses[-1][0])
        if following < len(words):
            after = words[following]
            after.start = end if following > 0 else max(after.start, end)
        if 0 < following < len(words):
            words[following - 1].pause = end - start
    _keep_in_order(words)


def _longest(pauses: list[tuple[float, float]]) -> tuple[float, float]:
    """The longest pause, taking in neighbours that only a breath or click parts from it."""
    index = max(range(len(pauses)), key=lambda i: pauses[i][1] - pauses[i][0])
    start, end = pauses[index]
    for later_start, later_end in pauses[index + 1 :]:
        if later_start - end < min(_MAX_BREATH_S, later_end - later_start):
            end = later_end
    return start, end


def _keep_in_order(words: Sequence[HeardWord]) -> None:
    words[0].end = max(words[0].end, words[0].start + _MIN_WORD_S)
    for before, after in pairwise(words):
        after.start = max(after.start, before.end)
        after.end = max(after.end, after.start + _MIN_WORD_S)
