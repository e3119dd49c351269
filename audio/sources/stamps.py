"""Keeping decoded sound on the file's clock, which its time stamps tell."""

import math
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

import av
import numpy as np

_MAX_DRIFT_S = 0.08
# Packets that are stamped on arrival come late and then catch up. So long is waited for that.
_LOOK_AHEAD_S = 10.0
_RESTART_S = 2.0  # a stamp so far behind all the sound before it marks joined files
_GROUP_S = 1.0  # of each, at most the quietest third is dropped
_MOST_DROPPED = 1 / 3


class _Stamped(NamedTuple):
    frame: av.AudioFrame
    seconds: float
    late: float  # its stamp, less all the sound before it


def _stamped(frames: Iterable[av.AudioFrame], origin: float, length: float) -> Iterator[_Stamped]:
    clock, late = origin, 0.0
    for frame in frames:
        if frame.time is not None:
            own = frame.time - clock
            # A stamp that starts anew, or lies past the end, tells of no silence and no overlap.
            if own < min(late, 0) - _RESTART_S or (
                own > late + _MAX_DRIFT_S and frame.time - origin > length + 1
            ):
                clock += own - late
            else:
                late = own
        yield _Stamped(frame, seconds := frame.samples / frame.sample_rate, late)
        clock += seconds


def _with_least_late(stamped: Iterable[_Stamped]) -> Iterator[tuple[_Stamped, float]]:
    """Each with the least lateness from there on, as far as is looked ahead."""

    def least(own: list[_Stamped]) -> list[float]:
        return list(accumulate((one.late for one in reversed(own)), min))[::-1]

    waiting, seconds, due = list[_Stamped](), 0.0, 0
    for one in stamped:
        waiting.append(one)
        if (seconds := seconds + one.seconds) >= _LOOK_AHEAD_S:
            yield from zip(waiting[:due], least(waiting), strict=False)
            waiting, seconds = waiting[due:], 0.0
            due = len(waiting)
    yield from zip(waiting, least(waiting), strict=True)


def _groups(stamped: Iterable[tuple[_Stamped, float]]) -> Iterator[list[tuple[_Stamped, float]]]:
    group, seconds = [], 0.0
    for pair in stamped:
        group.append(pair)
        if (seconds := seconds + pair[0].seconds) >= _GROUP_S:
            yield group
            group, seconds = [], 0.0
    if group:
        yield group


def _quietest(group: list[_Stamped], seconds: float) -> set[int]:
    """The places of frames that last about so long together."""
    levels = [float(np.var(one.frame.to_ndarray(), dtype=np.float64)) for one in group]
    left, places = min(seconds, _MOST_DROPPED * sum(one.seconds for one in group)), set[int]()
    for place in np.argsort(levels, kind="stable").tolist():
        if left > group[place].seconds / 2:
            places.add(place)
            left -= group[place].seconds
    return places


def on_the_clock(
    frames: Iterable[av.AudioFrame], origin: float, length: float = math.inf
) -> Iterator[tuple[float, av.AudioFrame]]:
    """Each frame with the silence before it, in seconds. Sound that has no time is left out."""
    added = 0.0  # silence, less what was left out
    for group in _groups(_with_least_late(_stamped(frames, origin, length))):
        surplus = added - max(one.late for one, _ in group)
        dropped = _quietest([one for one, _ in group], surplus) if surplus > _MAX_DRIFT_S else ()
        for place, (one, least_late) in enumerate(group):
            if place in dropped:
                added -= one.seconds
                continue
            gap = least_late - added if least_late - added > _MAX_DRIFT_S else 0.0
            added += gap
            yield gap, one.frame
