"""Where each moment of a recording is once its cuts are taken out. Every output uses this."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate

from core.intervals import Intervals, joined


class TimeMap:
    def __init__(self, cuts: Iterable[tuple[float, float]] = ()) -> None:
        self.cuts = joined(list(cuts), within=0.0)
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
        """At a joint, an end comes before the cut, and a start after it."""
        return (
            seconds
            + self._removed[bisect_right(self._joints, seconds + (-1e-3 if is_end else 1e-3))]
        )

    def kept_within(self, start: float, end: float = math.inf) -> list[tuple[float, float]]:
        """The parts of a stretch that are not cut."""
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
    """What is done to the sound and the picture, on the recording's clock."""

    cuts: Intervals = ()
    mutes: Intervals = ()

    def __bool__(self) -> bool:
        return bool(self.cuts or self.mutes)
