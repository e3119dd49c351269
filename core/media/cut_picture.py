"""Which frames a cut copy shows, and when."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from core.redaction.time_map import TimeMap

# A screen recorder writes no frame while nothing moves, so one from inside a cut may be the
# picture for long after it. For a shorter time, the frame before the cut stands in.
STILL_S = 1.0


def showings(times: TimeMap, start: float, end: float) -> list[float]:
    """When the copy shows a frame that the recording shows for that time: once, or never."""
    for first, last in times.kept_within(start, max(end, start + 1e-6)):
        if first == start or last - first > STILL_S:
            return [times(first)]
    return []


class FrameSplicer:
    """It holds each frame back until the next has told how long it shows."""

    def __init__(self, times: TimeMap, unit: Fraction) -> None:
        self._times, self._unit = times, float(unit)
        self._held: Any = None

    def take(self, frame: Any) -> Iterator[Any]:
        yield from self.until(frame.pts)
        self._held = frame

    def until(self, ticks: int) -> Iterator[Any]:
        """The frame that is held, if the copy shows it, with its new time."""
        held, self._held = self._held, None
        for time in (
            showings(self._times, held.pts * self._unit, ticks * self._unit) if held else ()
        ):
            held.pts = round(time / self._unit)
            yield held
