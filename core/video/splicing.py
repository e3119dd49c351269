"""Applies cuts, mutes and hidden spans to decoded frames and samples.

A frame belongs to the time for which the recording shows it, which is until the next frame. That
matters because a screen recorder writes no frame while nothing moves:

- A frame from before a hidden span gives way to a blank at the span's start, and comes back at its
  end if the recording still shows it.
- A frame from inside a cut or a hidden span is left out, unless the recording goes on showing it
  for over a second outside. Then it is the slide for that later time, and appears only there.
"""

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import av
import numpy as np

from audio.samples import Samples
from core.base.intervals import Intervals, merge_intervals
from core.redaction.time_map import MediaEdits, TimeMap

_MIN_STILL_S = 1.0  # for a shorter time, the frame before stands in for a removed one
_MIN_SHOWING_S = 0.05  # no extra frame is written where the next one comes so soon
_TOLERANCE_S = 1e-7  # a frame right on an edge counts as after it, however the edge was rounded
_FADE_S = 0.012  # long enough to make no click, and too short to be heard as a dip


class Showing(NamedTuple):
    """A moment at which the copy starts to show a frame, or a blank in its place."""

    seconds: float  # on the copy's clock
    is_blank: bool


class FrameSchedule:
    """Tells when the copy shows each frame. Arguments are seconds on the recording's clock."""

    def __init__(self, edits: MediaEdits) -> None:
        self.time_map = TimeMap(edits.cuts)
        self._without_hidden = TimeMap(edits.hidden)

    def showings(self, start: float, end: float) -> list[Showing]:
        """Return what the copy makes of a frame that the recording shows from `start` to `end`."""
        start, end = _with_tolerance(start, end)
        showings: list[Showing] = []
        for part_start, part_end, is_hidden in self._uncut_parts(start, end):
            is_harmless = is_hidden or any(not showing.is_blank for showing in showings)
            min_seconds = _MIN_SHOWING_S if is_harmless else _MIN_STILL_S
            is_due = part_start == start or part_end - part_start > min_seconds
            is_showing = bool(showings) and showings[-1].is_blank == is_hidden
            if is_due and not is_showing:
                showings.append(Showing(self.time_map(part_start), is_blank=is_hidden))
        return showings

    def keeps_all(self, first: float, last: float, end: float) -> bool:
        """Tell whether the frames from `first` to `last`, which shows until `end`, all stay."""
        frames = _with_tolerance(first, last)
        shown = _with_tolerance(first, end)
        is_uncut = self.time_map.kept_within(*frames) == [frames]
        return is_uncut and self._without_hidden.kept_within(*shown) == [shown]

    def cuts_all(self, first: float, last: float, end: float) -> bool:
        """Tell whether the frames from `first` to `last`, which shows until `end`, are all cut."""
        has_uncut_frame = self.time_map.kept_within(*_with_tolerance(first, last))
        return not has_uncut_frame and not self.showings(last, end)

    def _uncut_parts(self, start: float, end: float) -> Iterator[tuple[float, float, bool]]:
        """Yield the start and end of each part that is not cut, and whether it is hidden."""
        for kept_start, kept_end in self.time_map.kept_within(start, end):
            position = kept_start
            for visible_start, visible_end in self._without_hidden.kept_within(position, kept_end):
                if position < visible_start:
                    yield position, visible_start, True
                yield visible_start, visible_end, False
                position = visible_end
            if position < kept_end:
                yield position, kept_end, True


def _with_tolerance(start: float, end: float) -> tuple[float, float]:
    """Return the span moved a little later, and never empty."""
    return start + _TOLERANCE_S, max(end, start + _TOLERANCE_S) + _TOLERANCE_S


class FrameSplicer:
    """Drops, blanks and retimes frames. Each waits for the next, which tells how long it shows."""

    def __init__(self, schedule: FrameSchedule, time_base: Fraction) -> None:
        self._schedule = schedule
        self._time_base = time_base
        self._waiting_frame: Any = None
        self._blank_frame: Any = None

    def push(self, frame: Any) -> Iterator[Any]:
        """Take the next frame, and yield the copy's frames for the time before it."""
        yield from self.flush(frame.pts)
        self._waiting_frame = frame

    def flush(self, end_pts: int) -> Iterator[Any]:
        """Yield the copy's frames up to `end_pts`. Use each at once: it may be yielded again."""
        frame = self._waiting_frame
        self._waiting_frame = None
        if frame is None:
            return
        start = float(frame.pts * self._time_base)
        end = float(end_pts * self._time_base)
        is_blank_by_pts = {  # of two showings that round to one pts, the later wins
            round(showing.seconds / self._time_base): showing.is_blank
            for showing in self._schedule.showings(start, end)
        }
        for pts, is_blank in is_blank_by_pts.items():
            if is_blank and self._blank_frame is None:
                self._blank_frame = black_frame_like(frame)
            shown = self._blank_frame if is_blank else frame
            shown.pts = pts
            shown.time_base = self._time_base
            yield shown


def black_frame_like(frame: Any) -> Any:
    """Return a new frame of the same size and format, with none of its pixels or side data."""
    black: Any
    if frame.format.is_rgb or frame.format.has_palette:
        black = av.VideoFrame(frame.width, frame.height, frame.format.name)
        for plane in black.planes:
            plane.update(bytes(plane.buffer_size))
    else:
        black = av.VideoFrame.from_ndarray(np.zeros((16, 16, 3), np.uint8), "rgb24").reformat(
            frame.width,
            frame.height,
            frame.format,
            dst_colorspace="ITU709",
            dst_color_range=frame.color_range,
        )
    black.colorspace = frame.colorspace
    black.color_range = frame.color_range
    return black


class SampleSplicer:
    """Drops cut samples and silences muted ones, with a short fade at each edge.

    It counts in samples, so that no number of cuts adds up to a drift.
    """

    def __init__(self, edits: MediaEdits, sample_rate: int) -> None:
        self._fade_samples = round(_FADE_S * sample_rate)
        self._position = 0  # of the next block, in the recording's samples
        self._cuts = _in_samples(edits.cuts, sample_rate)
        self._silences = _in_samples(
            merge_intervals([*edits.cuts, *edits.mutes], within=0.0), sample_rate
        )

    def splice(self, block: Samples) -> Samples:
        """Return what stays of the next block, whose shape is (channels, samples)."""
        size = block.shape[1]
        indexes = np.arange(size)
        for start, end in self._reaching_next_block(self._silences, size):
            distance = np.maximum(start - 1 - indexes, indexes - end)
            block = block * np.clip(distance / self._fade_samples, 0, 1).astype(np.float32)
        is_kept = np.ones(size, bool)
        for start, end in self._reaching_next_block(self._cuts, size):
            is_kept[max(start, 0) : max(end, 0)] = False
        self._position += size
        return np.ascontiguousarray(block[:, is_kept])

    def _reaching_next_block(
        self, spans: list[tuple[int, int]], size: int
    ) -> list[tuple[int, int]]:
        """Return the spans that reach into the block with their fades, counted from its start."""
        position = self._position
        first = bisect_right(spans, position - self._fade_samples, key=lambda span: span[1])
        last = bisect_right(spans, position + size + self._fade_samples, key=lambda span: span[0])
        return [(start - position, end - position) for start, end in spans[first:last]]


def _in_samples(spans: Intervals, sample_rate: int) -> list[tuple[int, int]]:
    return [(round(start * sample_rate), round(end * sample_rate)) for start, end in spans]
