"""Puts a stream's packets on the recording's clock, with time stamps that a muxer accepts."""

from fractions import Fraction
from types import SimpleNamespace
from typing import Any

import av

_MAX_JUMP_S = 0.5  # a greater jump of the time stamps may be the start of a joined file
_MAX_PRIMING_S = 0.25  # an audio encoder's priming is hidden in the same way as a trim


def is_mov(container: Any) -> bool:
    """Tell whether the container is of the MP4 and QuickTime family, which has edit lists."""
    return "mov" in container.format.name


def is_mpeg(container: Any) -> bool:
    """Tell whether it is an MPEG program or transport stream, whose clock may start anew."""
    return container.format.name in ("mpeg", "mpegts")


def start_seconds(container: Any) -> Fraction:
    """Return the time stamp, in seconds, at which the recording's clock is zero."""
    return Fraction(container.start_time or 0, av.time_base)


def is_trimmed(stream: Any) -> bool:
    """Tell whether an edit list hides some of what the file holds of this stream."""
    if not is_mov(stream.container) or stream.type not in ("video", "audio"):
        return False
    entries = stream.index_entries
    discarded_count = sum(entry.is_discard for entry in entries)
    if stream.type == "video":
        return bool(discarded_count > 1)
    shown_count = len(entries) - discarded_count
    shown_seconds = float((stream.duration or 0) * stream.time_base)
    exceeds_priming = discarded_count * shown_seconds > _MAX_PRIMING_S * shown_count
    return bool(discarded_count > 3 and exceeds_priming)


class Timeline:
    """Counts from the start of the file, and runs on where a joined file starts its clock anew."""

    def __init__(self, stream: Any) -> None:
        container = stream.container
        self._time_base = stream.time_base
        self._is_mpeg = is_mpeg(container)
        # These four are in units of the time base.
        self._offset = -round(start_seconds(container) / self._time_base)
        self._max_dts = ((container.duration or 0) / av.time_base + 1) / self._time_base
        self._last_dts: int | None = None
        self._last_duration = 1

    def retime(self, packet: Any) -> None:
        """Set the next packet's time stamps: missing ones are filled in, and the dts only rises."""
        if packet.dts is None and packet.pts is None:
            packet.dts = (self._last_dts or 0) + self._last_duration - self._offset
        if packet.pts is None:
            packet.pts = packet.dts
        if packet.dts is not None:
            self._bridge_discontinuity(packet.dts)
        packet.pts += self._offset
        if packet.dts is None:
            return
        packet.dts += self._offset
        if self._last_dts is not None:
            packet.dts = max(packet.dts, self._last_dts + 1)
        packet.pts = max(packet.pts, packet.dts)
        self._last_dts = packet.dts
        self._last_duration = packet.duration or self._last_duration

    def _bridge_discontinuity(self, input_dts: int) -> None:
        """If the clock jumps here, change the offset so that this packet follows the last one."""
        if self._last_dts is None:
            return
        dts = input_dts + self._offset
        jump = dts - self._last_dts
        jumps_back = jump * self._time_base < -_MAX_JUMP_S
        jumps_beyond_end = jump * self._time_base > _MAX_JUMP_S and dts > self._max_dts
        if jumps_back or (jumps_beyond_end and self._is_mpeg):
            self._offset += self._last_duration - jump


class ReadingClock:
    """Tells how far a container has been read, in `seconds` on the recording's clock."""

    def __init__(self, container: Any) -> None:
        self.seconds = 0.0
        self._origin = start_seconds(container)
        joinable_streams = container.streams if is_mpeg(container) else ()
        self._timelines = {
            stream.index: Timeline(stream)
            for stream in joinable_streams
            if stream.type in ("audio", "video")
        }

    def advance(self, packet: Any) -> None:
        """Take note of the next packet, and leave it as it is."""
        if timeline := self._timelines.get(packet.stream.index):
            stamps = SimpleNamespace(pts=packet.pts, dts=packet.dts, duration=packet.duration)
            timeline.retime(stamps)
            seconds = (stamps.dts or 0) * packet.time_base
        else:
            seconds = (packet.dts or 0) * packet.time_base - self._origin
        self.seconds = max(self.seconds, float(seconds))
