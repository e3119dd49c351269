"""Decoded audio is kept on the file's clock, which its time stamps tell.

There are two clocks. The sample clock counts the audio decoded so far. The file's clock is the
time stamps, which a player and the video follow. A frame's drift is its time stamp less the sample
clock. Where the drift rises and stays up, audio is missing, and silence goes in. Where it falls,
there is more audio than time, and the quietest frames are dropped.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

import av
import numpy as np

_DRIFT_TOLERANCE_S = 0.08  # less is not corrected
# Packets that are stamped on arrival come late and then catch up. This long is allowed for it.
_LOOK_AHEAD_S = 10.0
_RESTART_S = 2.0  # a stamp so far behind all the audio before it marks joined files
_END_TOLERANCE_S = 1  # a stamp further past the end of the file is wrong
_GROUP_S = 1.0  # frames to drop are chosen within groups of this length
_MAX_DROPPED_SHARE = 1 / 3  # of a group


class _TimedFrame(NamedTuple):
    frame: av.AudioFrame
    duration: float  # in seconds
    drift: float  # in seconds; positive if the stamp is later than the sample clock


# A frame, with its lasting drift: the least drift from it to the end of the look-ahead.
_FrameWithLastingDrift = tuple[_TimedFrame, float]


def _measure_drift(
    frames: Iterable[av.AudioFrame], origin: float, file_duration: float
) -> Iterator[_TimedFrame]:
    """Yield each frame with its drift. One with no usable stamp keeps the drift before it."""
    sample_clock = origin
    drift = 0.0
    for frame in frames:
        if frame.time is not None:
            stamped_drift = frame.time - sample_clock
            restarts = stamped_drift < min(drift, 0) - _RESTART_S
            jumps_past_end = (
                stamped_drift > drift + _DRIFT_TOLERANCE_S
                and frame.time - origin > file_duration + _END_TOLERANCE_S
            )
            if restarts or jumps_past_end:  # such a stamp tells of no silence and no overlap
                sample_clock += stamped_drift - drift
            else:
                drift = stamped_drift
        duration = frame.samples / frame.sample_rate
        yield _TimedFrame(frame, duration, drift)
        sample_clock += duration


def _lasting_drifts(frames: list[_TimedFrame]) -> list[float]:
    """Return, for each frame, the least drift from there to the end of the list."""
    minima_from_end = list(accumulate((timed.drift for timed in reversed(frames)), min))
    return minima_from_end[::-1]


def _add_lasting_drift(frames: Iterable[_TimedFrame]) -> Iterator[_FrameWithLastingDrift]:
    """Yield each frame with its lasting drift, once a whole look-ahead after it has been seen."""
    buffered: list[_TimedFrame] = []
    older_count = 0  # of the buffered frames, those that came before the present look-ahead
    look_ahead_s = 0.0
    for timed in frames:
        buffered.append(timed)
        look_ahead_s += timed.duration
        if look_ahead_s >= _LOOK_AHEAD_S:
            yield from zip(buffered[:older_count], _lasting_drifts(buffered), strict=False)
            buffered = buffered[older_count:]
            older_count = len(buffered)
            look_ahead_s = 0.0
    yield from zip(buffered, _lasting_drifts(buffered), strict=True)


def _group_frames(
    frames: Iterable[_FrameWithLastingDrift],
) -> Iterator[list[_FrameWithLastingDrift]]:
    """Yield the frames in groups of about a second."""
    group = []
    group_s = 0.0
    for timed, lasting_drift in frames:
        group.append((timed, lasting_drift))
        group_s += timed.duration
        if group_s >= _GROUP_S:
            yield group
            group = []
            group_s = 0.0
    if group:
        yield group


def _choose_frames_to_drop(group: list[_TimedFrame], surplus_s: float) -> set[int]:
    """Return the indices of the quietest frames, which together last about `surplus_s`."""
    powers = [float(np.var(timed.frame.to_ndarray(), dtype=np.float64)) for timed in group]
    left_to_drop_s = min(surplus_s, _MAX_DROPPED_SHARE * sum(timed.duration for timed in group))
    indices = set()
    for index in np.argsort(powers, kind="stable").tolist():
        if left_to_drop_s > group[index].duration / 2:
            indices.add(index)
            left_to_drop_s -= group[index].duration
    return indices


def align_to_timestamps(
    frames: Iterable[av.AudioFrame], origin: float, duration: float = math.inf
) -> Iterator[tuple[float, av.AudioFrame]]:
    """Yield each frame with the seconds of silence to put before it. Drop surplus frames.

    `origin` is the time stamp at which the file starts, and `duration` its length, in seconds.
    """
    correction_s = 0.0  # the silence put in so far, less the audio dropped
    for group in _group_frames(_add_lasting_drift(_measure_drift(frames, origin, duration))):
        timed_frames = [timed for timed, _ in group]
        surplus_s = correction_s - max(timed.drift for timed in timed_frames)
        dropped_indices: set[int] = set()
        if surplus_s > _DRIFT_TOLERANCE_S:
            dropped_indices = _choose_frames_to_drop(timed_frames, surplus_s)
        for index, (timed, lasting_drift) in enumerate(group):
            if index in dropped_indices:
                correction_s -= timed.duration
                continue
            missing_s = lasting_drift - correction_s
            gap_s = missing_s if missing_s > _DRIFT_TOLERANCE_S else 0.0
            correction_s += gap_s
            yield gap_s, timed.frame
