"""Stretches of time."""

from bisect import bisect_right
from collections.abc import Sequence

Intervals = tuple[tuple[float, float], ...]  # in order, and apart
_JOINED_WITHIN_S = 0.05


def joined(intervals: Sequence[tuple[float, float]], within: float = _JOINED_WITHIN_S) -> Intervals:
    result: list[tuple[float, float]] = []
    for start, end in sorted(intervals):
        if result and start <= result[-1][1] + within:
            result[-1] = result[-1][0], max(result[-1][1], end)
        else:
            result.append((start, end))
    return tuple(result)


def interval_at(intervals: Intervals, seconds: float) -> tuple[float, float] | None:
    count = bisect_right(intervals, seconds, key=lambda interval: interval[0])
    return intervals[count - 1] if count and seconds < intervals[count - 1][1] else None
