"""Where each moment of a recording is once its cuts are taken out. Every output uses this."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate

from core.base.intervals import Intervals, merge_intervals


class TimeMap:
    """This maps a time in the recording to the time of the same moment in its cut copy."""

    def __init__(self, cuts: Iterable[tuple[float, float]] = ()) -> None:
        self.cuts = merge_intervals(list(cuts), within=0.0)
        self._starts = [start for start, _ in self.cuts]
        self._removed = [0.0, *accumulate(end - start for start, end in self.cuts)]
        self._joints = [
            start - gone for start, gone in zip(self._starts, self._removed, strict=False)
        ]

    def __call__(self, seconds: float) -> float:
        """A moment inside a cut goes to the joint."""
        count = bisect_right(self._starts, seconds)
        if count and seconds < self.cuts[count - 1][1]:
            return self._joints[count - 1]
        return seconds - self._removed[count]

    def back(self, seconds: float, is_end: bool = False) -> float:
        """Map from the cut copy. At a joint, an end comes before the cut, and a start after it."""
        nudged = seconds - 1e-3 if is_end else seconds + 1e-3
        return seconds + self._removed[bisect_right(self._joints, nudged)]

    def kept_within(self, start: float, end: float = math.inf) -> list[tuple[float, float]]:
        """Return the parts of a span that are not cut."""
        parts = []
        for first, last in self.cuts[max(bisect_right(self._starts, start) - 1, 0) :]:
            if first >= end:
                break
            if first > start:
                parts.append((start, first))
            start = max(start, last)
        return [*parts, (start, end)] if start < end else parts


@dataclass(frozen=True)
class MediaEdits:
    """These spans are taken out of the sound and the picture. They are on the recording's clock."""

    cuts: Intervals = ()
    mutes: Intervals = ()
    hidden: Intervals = ()  # the picture is blank there, and the sound stays

    def __bool__(self) -> bool:
        return bool(self.cuts or self.mutes or self.hidden)
