"""Where each copied packet goes on the copy's clock."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import av

from core.media.packets import packet_of

_STEP_BACK_S = 0.5
_PRIMING_S = 0.25  # an encoder's own lead-in is hidden in the same way as a trim


def is_trimmed(stream: Any) -> bool:
    """Whether an edit list hides some of what the file holds."""
    if "mov" not in stream.container.format.name or stream.type not in ("video", "audio"):
        return False
    entries = stream.index_entries
    hidden = sum(entry.is_discard for entry in entries)
    if stream.type == "video":
        return bool(hidden > 1)
    seconds = float((stream.duration or 0) * stream.time_base)
    return bool(hidden > 3 and hidden * seconds > _PRIMING_S * (len(entries) - hidden))


class Timeline:
    """Starts with the file, as the transcript does, and runs on where joined files start anew."""

    def __init__(self, stream: Any) -> None:
        container, self._unit = stream.container, stream.time_base
        self._offset = -round(Fraction(container.start_time or 0, av.time_base) / self._unit)
        self._limit = ((container.duration or 0) / av.time_base + 1) / self._unit
        self._is_broadcast = container.format.name in ("mpeg", "mpegts")
        self._last: int | None = None
        self._step = 1

    def placed(self, packet: Any) -> Iterator[Any]:
        if packet.dts is None and packet.pts is None:
            packet.dts = (self._last or 0) + self._step - self._offset
        if packet.pts is None:
            packet.pts = packet.dts
        if packet.dts is not None and self._last is not None:
            ahead = packet.dts + self._offset - self._last
            leaps = ahead * self._unit > _STEP_BACK_S and self._last + ahead > self._limit
            if ahead * self._unit < -_STEP_BACK_S or (leaps and self._is_broadcast):
                self._offset += self._step - ahead
        packet.pts += self._offset
        if packet.dts is not None:
            packet.dts += self._offset
            if self._last is not None and packet.dts <= self._last:
                packet.dts = self._last + 1
            packet.pts = max(packet.pts, packet.dts)
            self._last, self._step = packet.dts, packet.duration or self._step
        yield packet


class Edit(NamedTuple):
    """An entry of an MP4 edit list, in seconds."""

    shown_at: Fraction
    stored_at: Fraction
    length: Fraction


class EditedTimeline:
    """Stores the parts that an edit list shows one after another, and notes where each lies.

    Hidden packets are kept only where the shown ones cannot be decoded without them.
    """

    def __init__(self, stream: Any) -> None:
        self._unit, self._is_video = stream.time_base, stream.type == "video"
        self._hidden: list[Any] = []
        self._parts: list[list[int]] = []  # first and last time shown, and the offset
        self._last_dts = self._end = 0

    def placed(self, packet: Any) -> Iterator[Any]:
        if packet.is_discard:
            self._hidden = [packet] if packet.is_keyframe else [*self._hidden, packet]
            return
        needed, self._hidden = [*self._hidden, packet], []
        is_cut = len(needed) > 1 and (needed[0].is_keyframe or packet.is_keyframe)
        if self._is_video and packet.is_keyframe:
            del needed[:-1]
        if is_cut or not self._parts or packet.dts + self._parts[-1][2] <= self._last_dts:
            self._parts.append([max(packet.pts, 0), 0, self._end - needed[0].dts])
            self._last_dts = self._end - 1
        part = self._parts[-1]
        part[:2] = max(min(part[0], packet.pts), 0), max(part[1], packet.pts + packet.duration)
        for one in needed:
            stored = packet_of(bytes(one))  # a new one, which the muxer will not take as hidden
            stored.dts = self._last_dts = max(one.dts + part[2], self._last_dts + 1)
            stored.pts, stored.duration = max(one.pts + part[2], stored.dts), one.duration
            stored.time_base, stored.is_keyframe = self._unit, one.is_keyframe
            self._end = max(self._end, stored.pts + one.duration)
            yield stored

    def edits(self) -> list[Edit]:
        stops = [part[0] for part in self._parts[1:]] + [part[1] for part in self._parts[-1:]]
        return [
            Edit(start * self._unit, (start + offset) * self._unit, (stop - start) * self._unit)
            for (start, _, offset), stop in zip(self._parts, stops, strict=True)
            if stop > start
        ]
