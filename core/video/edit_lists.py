"""Carries an MP4's edit lists, which hide its trimmed parts, over into a copy.

FFmpeg writes no edit list of more than one part, so they are put into the finished file.
"""

import os
import struct
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from core.video.frames import new_packet

_EMPTY_EDIT = -1  # the media time of an entry that shows nothing
_NORMAL_RATE = 1 << 16  # 1.0, in fixed point
_VERSION_1 = 1 << 24  # a box's version and flags, for times of 64 bits
_HEADER_BYTES = 8  # a box's size and type
_LONG_HEADER_BYTES = 16  # with a size of 64 bits after those


class EditListEntry(NamedTuple):
    """A part of a track that is shown. All three are in seconds."""

    presentation_time: Fraction
    media_time: Fraction  # where the part is stored in the track
    duration: Fraction


@dataclass
class _ShownPart:
    """A run of packets that the input's edit list shows. Times are in units of the time base."""

    start_pts: int
    end_pts: int
    offset: int  # from a packet's time in the input to its time in the copy's track


class EditListRecorder:
    """Stores the parts that an edit list shows one after another, and notes where each lies.

    Discarded packets are kept only where the shown ones cannot be decoded without them.
    """

    def __init__(self, stream: Any) -> None:
        self._time_base = stream.time_base
        self._is_video = stream.type == "video"
        self._discarded: list[Any] = []  # since the last shown packet or key frame
        self._parts: list[_ShownPart] = []
        self._last_stored_dts = 0
        self._stored_end_pts = 0

    def packets_to_store(self, packet: Any) -> list[Any]:
        """Take the input's next packet, and return those that the copy stores now."""
        if packet.is_discard:
            if packet.is_keyframe:
                self._discarded.clear()
            self._discarded.append(packet)
            return []
        needed = [*self._discarded, packet]
        self._discarded = []
        follows_trim = len(needed) > 1 and (needed[0].is_keyframe or packet.is_keyframe)
        if self._is_video and packet.is_keyframe:
            needed = [packet]
        if (
            follows_trim
            or not self._parts
            or packet.dts + self._parts[-1].offset <= self._last_stored_dts
        ):
            offset = self._stored_end_pts - needed[0].dts
            self._parts.append(_ShownPart(start_pts=max(packet.pts, 0), end_pts=0, offset=offset))
            self._last_stored_dts = self._stored_end_pts - 1
        part = self._parts[-1]
        part.start_pts = max(min(part.start_pts, packet.pts), 0)
        part.end_pts = max(part.end_pts, packet.pts + packet.duration)
        return [self._store(needed_packet, part.offset) for needed_packet in needed]

    def _store(self, packet: Any, offset: int) -> Any:
        stored = new_packet(bytes(packet))  # the muxer would heed the old one's discard flag
        stored.dts = max(packet.dts + offset, self._last_stored_dts + 1)
        stored.pts = max(packet.pts + offset, stored.dts)
        stored.duration = packet.duration
        stored.time_base = self._time_base
        stored.is_keyframe = packet.is_keyframe
        self._last_stored_dts = stored.dts
        self._stored_end_pts = max(self._stored_end_pts, stored.pts + packet.duration)
        return stored

    def entries(self) -> list[EditListEntry]:
        """Return the copy's edit list. Each part is shown until the next one starts."""
        if not self._parts:
            return []
        ends = [part.start_pts for part in self._parts[1:]] + [self._parts[-1].end_pts]
        return [
            EditListEntry(
                presentation_time=part.start_pts * self._time_base,
                media_time=(part.start_pts + part.offset) * self._time_base,
                duration=(end_pts - part.start_pts) * self._time_base,
            )
            for part, end_pts in zip(self._parts, ends, strict=True)
            if end_pts > part.start_pts
        ]


class _Box(NamedTuple):
    type: bytes
    body: bytes


def write_edit_lists(path: Path, edit_lists: Mapping[int, Sequence[EditListEntry]]) -> None:
    """Put edit lists into an MP4, by track counted from 0.

    The file's index, the `moov` box, must come last, so that no sample moves.
    """
    with path.open("r+b") as file:
        moov_start = _seek_to_moov(file)
        boxes = list(_parse_boxes(file.read()[_HEADER_BYTES:]))
        movie_timescale = _timescale(dict(boxes)[b"mvhd"])
        track_indexes = [index for index, box in enumerate(boxes) if box.type == b"trak"]
        for track, entries in edit_lists.items():
            index = track_indexes[track]
            boxes[index] = _track_with_edit_list(boxes[index], entries, movie_timescale)
        last_entries = [entries[-1] for entries in edit_lists.values()]
        seconds = max(entry.presentation_time + entry.duration for entry in last_entries)
        duration = round(seconds * movie_timescale)
        boxes = [_with_duration(box, duration) if box.type == b"mvhd" else box for box in boxes]
        file.seek(moov_start)
        file.write(_pack_boxes([_Box(b"moov", _pack_boxes(boxes))]))
        file.truncate()


def _seek_to_moov(file: BinaryIO) -> int:
    """Move to the start of the `moov` box, and return that position."""
    while True:
        size, box_type, long_size = struct.unpack(">I4sQ", file.read(_LONG_HEADER_BYTES))
        box_start = file.seek(-_LONG_HEADER_BYTES, os.SEEK_CUR)
        if box_type == b"moov":
            return box_start
        file.seek(long_size if size == 1 else size, os.SEEK_CUR)


def _parse_boxes(data: bytes) -> Iterator[_Box]:
    start = 0
    while start < len(data):
        size, box_type = struct.unpack_from(">I4s", data, start)
        yield _Box(box_type, data[start + _HEADER_BYTES : start + size])
        start += size


def _pack_boxes(boxes: Sequence[tuple[bytes, bytes]]) -> bytes:
    return b"".join(
        struct.pack(">I4s", _HEADER_BYTES + len(body), box_type) + body for box_type, body in boxes
    )


def _time_field_bytes(header_body: bytes) -> int:
    """Return the size of a date or duration in an `mvhd`, `tkhd` or `mdhd` box."""
    version = header_body[0]
    return 8 if version else 4


def _end_of_dates(header_body: bytes) -> int:
    """Return the offset after such a box's version, flags and two dates."""
    return 4 + 2 * _time_field_bytes(header_body)


def _timescale(header_body: bytes) -> int:
    start = _end_of_dates(header_body)
    return int.from_bytes(header_body[start : start + 4])


def _with_duration(header: _Box, duration: int) -> _Box:
    # Before the duration, a `tkhd` has the track's id and a reserved field; an `mvhd` a timescale.
    start = _end_of_dates(header.body) + (8 if header.type == b"tkhd" else 4)
    size = _time_field_bytes(header.body)
    body = header.body[:start] + duration.to_bytes(size) + header.body[start + size :]
    return _Box(header.type, body)


def _track_with_edit_list(
    track: _Box, entries: Sequence[EditListEntry], movie_timescale: int
) -> _Box:
    children = dict(_parse_boxes(track.body))
    media_timescale = _timescale(dict(_parse_boxes(children[b"mdia"]))[b"mdhd"])
    rows = [
        (round(entry.duration * movie_timescale), round(entry.media_time * media_timescale))
        for entry in entries
    ]
    if entries[0].presentation_time > 0:
        rows.insert(0, (round(entries[0].presentation_time * movie_timescale), _EMPTY_EDIT))
    table = b"".join(struct.pack(">QqI", *row, _NORMAL_RATE) for row in rows)
    edit_list = _Box(b"elst", struct.pack(">II", _VERSION_1, len(rows)) + table)
    track_duration = sum(duration for duration, _ in rows)
    header = _with_duration(_Box(b"tkhd", children.pop(b"tkhd")), track_duration)
    children.pop(b"edts", None)
    edits = _Box(b"edts", _pack_boxes([edit_list]))
    return _Box(b"trak", _pack_boxes([header, edits, *children.items()]))
