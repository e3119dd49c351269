"""Copes with a picture whose size changes, as that of a call does with the connection.

A copy has one size, the largest. Smaller frames are scaled up to it.
"""

from pathlib import Path
from typing import Any, NamedTuple

from audio.io.spot_checks import once_per_track, spot_check

_PLACES = 12
_SAME_SHAPE = 0.03  # shapes that differ by a smaller share only have other margins for the codec


class Size(NamedTuple):
    """The size of a frame, in pixels."""

    width: int
    height: int

    @classmethod
    def of(cls, frame: Any) -> "Size":
        return cls(frame.width, frame.height)

    @property
    def area(self) -> int:
        return self.width * self.height


@once_per_track
def find_sizes(path: Path, stream_index: int) -> frozenset[Size]:
    """Return the sizes of a video stream's frames. One that lasts only a moment may be missed."""
    frames = (next(place, None) for place in spot_check(path, stream_index, _PLACES))
    return frozenset(Size.of(frame) for frame in frames if frame is not None)


def even_size(width: float, height: float) -> Size:
    """Round down to even numbers, which 4:2:0 colour needs."""
    return Size(*(max(int(pixels) // 2 * 2, 2) for pixels in (width, height)))


def fit_into(size: Size, box: Size) -> Size:
    """Return the size at which a frame fills as much of the box as its shape allows."""
    relative_width = (size.width * box.height) / (size.height * box.width)
    if abs(relative_width - 1) < _SAME_SHAPE:
        return box
    return even_size(box.width * min(relative_width, 1), box.height / max(relative_width, 1))
