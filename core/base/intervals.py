"""Stretches of time, each a pair of its start and its end in seconds."""

from bisect import bisect_right
from collections.abc import Sequence

Intervals = tuple[tuple[float, float], ...]  # in order, and apart
_JOINED_WITHIN_S = 0.05


def merge_intervals(
    intervals: Sequence[tuple[float, float]], within: float = _JOINED_WITHIN_S
) -> Intervals:
    """Sort the intervals, and merge those that overlap or lie `within` seconds of each other."""
    merged: list[tuple[float, float]] = []
    for start, end in sorted(intervals):
        if merged and start <= merged[-1][1] + within:
            previous_start, previous_end = merged[-1]
            merged[-1] = (previous_start, max(previous_end, end))
        else:
            merged.append((start, end))
    return tuple(merged)


def interval_at(intervals: Intervals, seconds: float) -> tuple[float, float] | None:
    """Return the interval that holds this moment, if any. Its end does not belong to it."""
    started_count = bisect_right(intervals, seconds, key=lambda interval: interval[0])
    if not started_count:
        return None
    start, end = intervals[started_count - 1]
    return (start, end) if seconds < end else None
