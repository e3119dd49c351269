"""Taking cuts out of a stream of samples, and silencing mutes, with a short fade at each edge."""

from bisect import bisect_right

import numpy as np

from audio.signal import Samples
from core.intervals import joined
from core.redaction.time_map import MediaEdits

_FADE_S = 0.012  # long enough to make no click, and too short to be heard as a dip


class SoundSplicer:
    """It counts in samples, so that no number of cuts adds up to a drift."""

    def __init__(self, edits: MediaEdits, rate: int) -> None:
        self._fade, self._at = round(_FADE_S * rate), 0
        self._cuts = [(round(a * rate), round(b * rate)) for a, b in edits.cuts]
        silent = joined([*edits.cuts, *edits.mutes], within=0.0)
        self._silent = [(round(a * rate), round(b * rate)) for a, b in silent]

    def _near(self, spans: list[tuple[int, int]], size: int) -> list[tuple[int, int]]:
        """Those that reach into the next block, counted from its start."""
        first = bisect_right(spans, self._at - self._fade, key=lambda span: span[1])
        last = bisect_right(spans, self._at + size + self._fade, key=lambda span: span[0])
        return [(start - self._at, end - self._at) for start, end in spans[first:last]]

    def __call__(self, block: Samples) -> Samples:
        """The next block, with a row for each channel."""
        size = block.shape[1]
        places, is_kept = np.arange(size), np.ones(size, bool)
        for start, end in self._near(self._silent, size):
            distance = np.maximum(start - 1 - places, places - end)
            block = block * np.clip(distance / self._fade, 0, 1).astype(np.float32)
        for start, end in self._near(self._cuts, size):
            is_kept[max(start, 0) : max(end, 0)] = False
        self._at += size
        return np.ascontiguousarray(block[:, is_kept])
