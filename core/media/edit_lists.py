"""Putting edit lists into a finished MP4, since FFmpeg writes none with more than one part."""

import os
import struct
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from core.media.timeline import Edit

_NOTHING_SHOWN = -1  # the media time of an empty edit
_USUAL_RATE = 1 << 16  # 1.0, in fixed point
_Box = tuple[bytes, bytes]  # its kind and its content


def _boxes(data: bytes) -> Iterator[_Box]:
    at = 0
    while at < len(data):
        size, kind = struct.unpack_from(">I4s", data, at)
        yield kind, data[at + 8 : at + size]
        at += size


def _joined(boxes: Sequence[_Box]) -> bytes:
    return b"".join(struct.pack(">I4s", len(body) + 8, kind) + body for kind, body in boxes)


def _after_dates(header: bytes) -> int:
    return 20 if header[0] else 12


def _timescale(header: bytes) -> int:
    return int.from_bytes(header[_after_dates(header) :][:4])


def _with_duration(header: bytes, skipped: int, ticks: int) -> bytes:
    at, width = _after_dates(header) + skipped, 8 if header[0] else 4
    return header[:at] + ticks.to_bytes(width) + header[at + width :]


def _edited(track: bytes, edits: Sequence[Edit], movie_scale: int) -> bytes:
    boxes = dict(_boxes(track))
    scale = _timescale(dict(_boxes(boxes[b"mdia"]))[b"mdhd"])
    rows = (
        [(round(edits[0].shown_at * movie_scale), _NOTHING_SHOWN)] if edits[0].shown_at > 0 else []
    )
    rows += [(round(e.length * movie_scale), round(e.stored_at * scale)) for e in edits]
    entries = b"".join(struct.pack(">QqI", *row, _USUAL_RATE) for row in rows)
    header = _with_duration(boxes.pop(b"tkhd"), 8, sum(length for length, _ in rows))
    boxes.pop(b"edts", None)
    listed = _joined([(b"elst", struct.pack(">II", 1 << 24, len(rows)) + entries)])
    return _joined([(b"tkhd", header), (b"edts", listed), *boxes.items()])


def write_edit_lists(path: Path, edits: Mapping[int, Sequence[Edit]]) -> None:
    """By track, counted from 0. The file's index must be its last box, so that nothing moves."""
    with path.open("r+b") as file:
        while (head := file.read(16))[4:8] != b"moov":
            size, _, long_size = struct.unpack(">I4sQ", head)
            file.seek((long_size if size == 1 else size) - 16, os.SEEK_CUR)
        start = file.seek(-16, os.SEEK_CUR)
        boxes = list(_boxes(file.read()[8:]))
        scale = _timescale(dict(boxes)[b"mvhd"])
        tracks = [at for at, (kind, _) in enumerate(boxes) if kind == b"trak"]
        for number, own in edits.items():
            boxes[tracks[number]] = b"trak", _edited(boxes[tracks[number]][1], own, scale)
        ticks = round(scale * max(own[-1].shown_at + own[-1].length for own in edits.values()))
        boxes = [(k, _with_duration(body, 4, ticks) if k == b"mvhd" else body) for k, body in boxes]
        file.seek(start)
        file.write(_joined([(b"moov", _joined(boxes))]))
        file.truncate()
