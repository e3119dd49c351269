"""Decoding a video sparsely, into small grey thumbnails. Times are on the recording's clock."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import av
import numpy as np
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray
from PIL import Image

from core.video.for_browsers import main_video_stream
from core.video.frames import decode_packet

Thumbnail = NDArray[np.uint8]  # (THUMBNAIL_HEIGHT, THUMBNAIL_WIDTH), whatever the video's shape
Progress = Callable[[int, int], None]  # takes the work done and in all; it may raise to cancel
THUMBNAIL_WIDTH = 192
THUMBNAIL_HEIGHT = 108
_DENSE_STEP_S = 0.5  # between the thumbnails of `Sampler.samples_between`
_ROUNDING_S = 1e-3


class Sample(NamedTuple):
    """One frame of the video, as a thumbnail."""

    seconds: float
    thumbnail: Thumbnail


class Sampler:
    """Reads frames from the video stream of an open PyAV container."""

    def __init__(self, container: Any) -> None:
        self._container = container
        self._stream = main_video_stream(container)
        self._start_time = (container.start_time or 0) / av.time_base
        self.duration: float = (container.duration or 0) / av.time_base
        self._scaler = VideoReformatter()
        self._decoder = self._stream.codec_context
        self._decoder.thread_type = "AUTO"

    def _to_seconds(self, timestamp: int | None) -> float:
        return float((timestamp or 0) * self._stream.time_base) - self._start_time

    def _to_sample(self, frame: Any) -> Sample:
        small_frame = self._scaler.reformat(
            frame, THUMBNAIL_WIDTH, THUMBNAIL_HEIGHT, "gray", interpolation="AREA"
        )
        return Sample(self._to_seconds(frame.pts), np.array(small_frame.to_ndarray(), np.uint8))

    def key_frames(self, min_gap_s: float, progress: Progress) -> Iterator[Sample]:
        """Yield key frames at least so far apart, and decode no other frame.

        It does not seek, so it must be called first. It also corrects a `duration` that is short.
        """
        next_due = -np.inf
        for packet in self._container.demux(self._stream):
            if not packet.size:
                continue
            seconds = self._to_seconds(packet.dts if packet.pts is None else packet.pts)
            self.duration = max(self.duration, seconds)
            if packet.is_keyframe and seconds >= next_due:
                next_due = seconds + min_gap_s
                progress(round(seconds), round(self.duration))
                # Drained each time, or the decoder would take the frames for a damaged run.
                frames = [*decode_packet(self._stream, packet), *decode_packet(self._stream, None)]
                self._decoder.flush_buffers()
                if frames:
                    yield self._to_sample(frames[0])._replace(seconds=seconds)

    def _decode_from(self, seconds: float) -> Iterator[Any]:
        """Yield the frames from the last key frame at or before that time."""
        timestamp = Fraction(max(seconds, 0.0) + self._start_time) / self._stream.time_base
        self._container.seek(round(timestamp), stream=self._stream)
        for packet in self._container.demux(self._stream):
            yield from decode_packet(self._stream, packet)

    def samples_between(self, start: float, end: float) -> Iterator[Sample]:
        """Yield two samples a second after `start`, or fewer where the video has fewer frames."""
        self._decoder.skip_frame = "NONREF"
        next_due = start + _DENSE_STEP_S
        skipped_frame = None
        for frame in self._decode_from(start):
            seconds = self._to_seconds(frame.pts)
            # A screen recorder may have held the skipped frame for long.
            if skipped_frame is not None and seconds > next_due + _DENSE_STEP_S:
                yield self._to_sample(skipped_frame)
            if seconds >= end:
                return
            skipped_frame = frame if start < seconds < next_due else None
            if seconds >= next_due:
                next_due = seconds + _DENSE_STEP_S
                yield self._to_sample(frame)

    def _frame_at(self, seconds: float) -> Any:
        """Return the frame that shows at that time, and never a later one, or else None."""
        showing = None
        for frame in self._decode_from(seconds):
            if self._to_seconds(frame.pts) > seconds + _ROUNDING_S:
                break
            showing = frame
        return showing

    def thumbnail_at(self, seconds: float) -> Thumbnail | None:
        """Return the thumbnail of the frame that shows at that time."""
        frame = self._frame_at(seconds)
        return None if frame is None else self._to_sample(frame).thumbnail

    def picture_at(self, seconds: float, max_width: int) -> Image.Image | None:
        """Return the frame that shows at that time, upright and with square pixels."""
        frame = self._frame_at(seconds)
        if frame is None:
            return None
        display_width = frame.width * (self._stream.sample_aspect_ratio or 1)
        width = min(max_width, round(display_width))
        height = max(round(width * frame.height / display_width), 1)
        picture: Image.Image = frame.to_image(width=width, height=height, interpolation="AREA")
        return picture.rotate(frame.rotation, expand=True)
