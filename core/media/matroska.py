"""Putting a video's display size into a finished Matroska file, which PyAV has no way to state.

The track's name is written with `PADDING` after it, and that room is then used, so nothing moves.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

PADDING = "_" * 48
_SEGMENT = 0x18538067  # EBML's element ids
_TRACKS = 0x1654AE6B
_TRACK = 0xAE
_NAME = 0x536E
_VIDEO = 0xE0
_WIDTH = 0x54B0  # of the display
_HEIGHT = 0x54BA  # of the display
_UNIT = 0x54B2  # of those two
_VOID = 0xEC  # padding
_CHECKSUM = 0xBF
_HEAD_BYTES = 1 << 20
_Element = tuple[int, bytes]


def _number(data: bytes, at: int) -> tuple[int, int]:
    """With its length marker, and its width."""
    width = 9 - data[at].bit_length()
    return int.from_bytes(data[at : at + width]), width


def _places(data: bytes, at: int = 0) -> Iterator[tuple[int, int, int]]:
    """Each element's kind, and where its content starts and stops."""
    while at < len(data):
        kind, width = _number(data, at)
        size, more = _number(data, at + width)
        start = at + width + more
        yield kind, start, (at := start + size - (1 << 7 * more))


def _elements(data: bytes) -> list[_Element]:
    return [(kind, data[a:b]) for kind, a, b in _places(data) if kind not in (_VOID, _CHECKSUM)]


def _joined(elements: Sequence[_Element]) -> bytes:
    def sized(body: bytes) -> bytes:
        width = (len(body) + 1).bit_length() // 7 + 1
        return (len(body) | 1 << 7 * width).to_bytes(width) + body

    return b"".join(k.to_bytes((k.bit_length() + 7) // 8) + sized(body) for k, body in elements)


def _with_size(track: bytes, size: tuple[int, int]) -> bytes:
    elements = []
    for kind, body in _elements(track):
        if kind == _VIDEO:
            own = [one for one in _elements(body) if one[0] not in (_WIDTH, _HEIGHT, _UNIT)]
            body = _joined([*own, (_WIDTH, size[0].to_bytes(3)), (_HEIGHT, size[1].to_bytes(3))])
        if kind != _NAME or (body := body.removesuffix(PADDING.encode())):
            elements.append((kind, body))
    return _joined(elements)


def write_display_sizes(path: Path, sizes: dict[int, tuple[int, int]]) -> None:
    """By track, counted from 0."""
    with path.open("r+b") as file:
        head = file.read(_HEAD_BYTES)
        inside = next(start for kind, start, _ in _places(head) if kind == _SEGMENT)
        start, stop = next((a, b) for kind, a, b in _places(head, inside) if kind == _TRACKS)
        tracks = [body for kind, body in _elements(head[start:stop]) if kind == _TRACK]
        data = _joined(
            [(_TRACK, _with_size(t, sizes[n]) if n in sizes else t) for n, t in enumerate(tracks)]
        )
        spare = stop - start - len(data) - 9
        file.seek(start)
        file.write(data + bytes([_VOID]) + (spare | 1 << 56).to_bytes(8) + bytes(spare))
