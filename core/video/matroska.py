"""Puts a video's display size into a finished Matroska file, since PyAV has no way to state it.

The track's name is written with `NAME_PADDING` after it. The display size then takes that room, so
that nothing else in the file moves.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

NAME_PADDING = "_" * 48
# The ids of EBML elements.
_SEGMENT = 0x18538067
_TRACKS = 0x1654AE6B
_TRACK_ENTRY = 0xAE
_NAME = 0x536E
_VIDEO = 0xE0
_DISPLAY_WIDTH = 0x54B0
_DISPLAY_HEIGHT = 0x54BA
_DISPLAY_UNIT = 0x54B2
_VOID = 0xEC
_CRC_32 = 0xBF

_HEAD_BYTES = 1 << 20  # the list of tracks lies within these
_VOID_SIZE_BYTES = 8


class _Element(NamedTuple):
    id: int
    body: bytes


class _Extent(NamedTuple):
    """Where an element's body lies."""

    id: int
    start: int
    end: int


def write_display_sizes(path: Path, sizes: Mapping[int, tuple[int, int]]) -> None:
    """Put a display width and height into each given track, counted from 0."""
    with path.open("r+b") as file:
        head = file.read(_HEAD_BYTES)
        segment = next(extent for extent in _scan(head) if extent.id == _SEGMENT)
        track_list = next(extent for extent in _scan(head, segment.start) if extent.id == _TRACKS)
        old_body = head[track_list.start : track_list.end]
        tracks = [element for element in _parse(old_body) if element.id == _TRACK_ENTRY]
        for number, (width, height) in sizes.items():
            tracks[number] = _track_with_display_size(tracks[number], width, height)
        new_body = _pack(tracks)
        file.seek(track_list.start)
        file.write(new_body + _void_element(len(old_body) - len(new_body)))


def _track_with_display_size(track: _Element, width: int, height: int) -> _Element:
    children = []
    for child in _parse(track.body):
        if child.id == _VIDEO:
            replaced = (_DISPLAY_WIDTH, _DISPLAY_HEIGHT, _DISPLAY_UNIT)
            settings = [setting for setting in _parse(child.body) if setting.id not in replaced]
            settings.append(_Element(_DISPLAY_WIDTH, width.to_bytes(3)))
            settings.append(_Element(_DISPLAY_HEIGHT, height.to_bytes(3)))
            children.append(_Element(_VIDEO, _pack(settings)))
        elif child.id == _NAME:
            name = child.body.removesuffix(NAME_PADDING.encode())
            if name:
                children.append(_Element(_NAME, name))
        else:
            children.append(child)
    return _Element(_TRACK_ENTRY, _pack(children))


def _length_marker(width: int) -> int:
    """Return the bit that tells how many bytes wide a variable-length integer is."""
    return 1 << 7 * width


def _read_vint(data: bytes, start: int) -> tuple[int, int]:
    """Return a variable-length integer, with its length marker, and its width in bytes."""
    width = 9 - data[start].bit_length()
    return int.from_bytes(data[start : start + width]), width


def _scan(data: bytes, position: int = 0) -> Iterator[_Extent]:
    while position < len(data):
        element_id, id_width = _read_vint(data, position)
        marked_size, size_width = _read_vint(data, position + id_width)
        start = position + id_width + size_width
        position = start + marked_size - _length_marker(size_width)
        yield _Extent(element_id, start, position)


def _parse(data: bytes) -> list[_Element]:
    """Return the elements, less padding and checksums, which a change would make wrong."""
    return [
        _Element(extent.id, data[extent.start : extent.end])
        for extent in _scan(data)
        if extent.id not in (_VOID, _CRC_32)
    ]


def _pack(elements: Sequence[_Element]) -> bytes:
    packed = b""
    for element_id, body in elements:
        id_width = (element_id.bit_length() + 7) // 8
        size_width = (len(body) + 1).bit_length() // 7 + 1
        marked_size = len(body) | _length_marker(size_width)
        packed += element_id.to_bytes(id_width) + marked_size.to_bytes(size_width) + body
    return packed


def _void_element(total_bytes: int) -> bytes:
    body_bytes = total_bytes - 1 - _VOID_SIZE_BYTES
    marked_size = body_bytes | _length_marker(_VOID_SIZE_BYTES)
    return bytes([_VOID]) + marked_size.to_bytes(_VOID_SIZE_BYTES) + bytes(body_bytes)
