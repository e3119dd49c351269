"""Decoding a video sparsely, into small grey thumbnails."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import av
import numpy as np
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray
from PIL import Image

from core.media.for_browsers import picture_of
from core.media.frames import decoded

Thumbnail = NDArray[np.uint8]
Progress = Callable[[int, int], None]  # seconds done and in all; it may raise to cancel
WIDTH = 192
HEIGHT = 108
_STEP_S = 0.5  # between thumbnails, where every frame is decoded


class Sample(NamedTuple):
    seconds: float  # on the recording's clock
    thumbnail: Thumbnail


class Sampler:
    def __init__(self, source: Any) -> None:
        """`source` is an open container with a picture."""
        self._source = source
        self._stream = picture_of(source)
        self._origin = (source.start_time or 0) / av.time_base
        self.duration: float = (source.duration or 0) / av.time_base
        self._scaler = VideoReformatter()
        self._decoder = self._stream.codec_context
        self._decoder.thread_type = "AUTO"

    def _seconds(self, stamp: int | None) -> float:
        return float((stamp or 0) * self._stream.time_base) - self._origin

    def _sample(self, frame: Any) -> Sample:
        small = self._scaler.reformat(frame, WIDTH, HEIGHT, "gray", interpolation="AREA")
        return Sample(self._seconds(frame.pts), np.array(small.to_ndarray(), np.uint8))

    def _seek(self, seconds: float) -> None:
        stamp = Fraction(max(seconds, 0.0) + self._origin) / self._stream.time_base
        self._source.seek(round(stamp), stream=self._stream)

    def key_frames(self, least_gap_s: float, progress: Progress) -> Iterator[Sample]:
        """From the start, so it must come first. No other frame is decoded."""
        due = -np.inf
        for packet in self._source.demux(self._stream):
            if not packet.size:
                continue
            seconds = self._seconds(packet.dts if packet.pts is None else packet.pts)
            self.duration = max(self.duration, seconds)
            if packet.is_keyframe and seconds >= due:
                due = seconds + least_gap_s
                progress(round(seconds), round(self.duration))
                # Drained each time, or the decoder would take the frames for a damaged run.
                frames = [*decoded(self._stream, packet), *decoded(self._stream, None)]
                self._decoder.flush_buffers()
                yield from (self._sample(own)._replace(seconds=seconds) for own in frames[:1])

    def _frames_from(self, seconds: float) -> Iterator[Any]:
        self._seek(seconds)
        for packet in self._source.demux(self._stream):
            yield from decoded(self._stream, packet)

    def between(self, start: float, end: float) -> Iterator[Sample]:
        """Twice a second, after `start`. A screen recorder may give frames more seldom."""
        self._decoder.skip_frame = "NONREF"
        due, passed = start + _STEP_S, None
        for frame in self._frames_from(start):
            seconds = self._seconds(frame.pts)
            if passed is not None and seconds > due + _STEP_S:  # that frame was held for long
                yield self._sample(passed)
            if seconds >= end:
                return
            passed = frame if start < seconds < due else None
            if seconds >= due:
                due = seconds + _STEP_S
                yield self._sample(frame)

    def picture_at(self, seconds: float, width: int) -> Image.Image | None:
        """The frame that shows then, and never a later one."""
        shown = None
        for frame in self._frames_from(seconds):
            if self._seconds(frame.pts) > seconds + 1e-3:
                break
            shown = frame
        if shown is None:
            return None
        wide = shown.width * (self._stream.sample_aspect_ratio or 1)
        width = min(width, round(wide))
        height = max(round(width * shown.height / wide), 1)
        picture: Image.Image = shown.to_image(width=width, height=height, interpolation="AREA")
        return picture.rotate(shown.rotation, expand=True)
