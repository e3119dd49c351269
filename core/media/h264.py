"""As much of H.264's packaging as it takes to put newly encoded frames between copied ones."""

import re
import struct
from collections.abc import Iterator

# Our frames get parameter sets of their own, beside the recording's, under a number that no
# encoder chooses by itself.
PARAMETER_SET = 29
_IDR = 5  # the kinds of NAL unit: a key frame
_SEI = 6  # extra messages
_SPS = 7  # the sequence's parameters
_PPS = 8  # the picture's parameters
_START_CODE = re.compile(b"\0\0\0?\1")
_LENGTH_BYTES = 4


def _kind(unit: bytes | memoryview) -> int:
    return unit[0] & 0x1F if len(unit) else 0


def has_lengths(header: bytes) -> bool:
    """Whether each unit comes after its length, as in MP4, and not after a start code."""
    return header[:1] == b"\1"


def can_extend(header: bytes) -> bool:
    if has_lengths(header):
        return (
            len(header) > 7 and (header[4] & 3) + 1 == _LENGTH_BYTES and 0 < header[5] & 0x1F < 31
        )
    return bool(_START_CODE.match(header))


def _units(data: bytes | memoryview, with_lengths: bool) -> Iterator[bytes | memoryview]:
    if not with_lengths:
        yield from filter(None, _START_CODE.split(bytes(data)))
        return
    at = 0
    while at + _LENGTH_BYTES < len(data):
        start = at + _LENGTH_BYTES
        yield data[start : (at := start + int.from_bytes(data[at:start]))]


def starts_afresh(packet: memoryview, with_lengths: bool) -> bool:
    """Whether nothing from here on refers to an earlier frame. Not every key frame is so."""
    return any(_kind(unit) == _IDR for unit in _units(packet, with_lengths))


def repacked(encoded: bytes, with_lengths: bool) -> bytes:
    """One of our packets, in the recording's form."""
    units = (bytes(unit) for unit in _units(encoded, False) if _kind(unit) != _SEI)
    return b"".join(
        (len(u).to_bytes(_LENGTH_BYTES) if with_lengths else b"\0\0\0\1") + u for u in units
    )


def extended(header: bytes, ours: bytes) -> bytes:
    """The recording's header, with our encoder's parameter sets added."""
    own = {_kind(unit): bytes(unit) for unit in _units(ours, False)}
    if not has_lengths(header):
        return header + b"".join(b"\0\0\0\1" + own[kind] for kind in (_SPS, _PPS))
    parts, at = [header[:5]], 5
    for kind, mask in ((_SPS, 0x1F), (_PPS, 0xFF)):
        start, count = at, header[at] & mask
        at += 1
        for _ in range(count):
            at += 2 + int.from_bytes(header[at : at + 2])
        added = struct.pack(">H", len(own[kind])) + own[kind]
        parts += [bytes([header[start] + 1]), header[start + 1 : at], added]
    return b"".join([*parts, header[at:]])
