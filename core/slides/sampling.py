"""Decoding a video sparsely, into small grey thumbnails. Times are on the recording's clock."""

import math
from collections.abc import Callable, Iterator
from itertools import chain, pairwise
from typing import Any, NamedTuple

import av
import numpy as np
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray
from PIL import Image

from audio.io.seeking import packet_seconds, packets_from, seconds_of
from audio.io.video_tracks import main_video_stream
from core.video.frames import decode_packet

Thumbnail = NDArray[np.uint8]  # (THUMBNAIL_HEIGHT, THUMBNAIL_WIDTH), whatever the video's shape
Progress = Callable[[int, int], None]  # takes the work done and in all; it may raise to cancel
THUMBNAIL_WIDTH = 192
THUMBNAIL_HEIGHT = 108
_STEP_S = 0.5  # between the thumbnails of `Sampler.samples_after`
_ROUNDING_S = 1e-3


class Sample(NamedTuple):
    """One frame of the video, as a thumbnail."""

    seconds: float
    thumbnail: Thumbnail


class Pane(NamedTuple):
    """A part of the frame. Its edges are shares of the frame's width and height."""

    left: float
    top: float
    right: float
    bottom: float

    def in_pixels(self, width: int, height: int) -> tuple[int, int, int, int]:
        """Return its edges in a frame of that size."""
        return (
            round(self.left * width),
            round(self.top * height),
            round(self.right * width),
            round(self.bottom * height),
        )


WHOLE_FRAME = Pane(0.0, 0.0, 1.0, 1.0)


class Sampler:
    """Reads frames from the video stream of an open PyAV container. Thumbnails show `pane`."""

    def __init__(self, container: Any, pane: Pane = WHOLE_FRAME) -> None:
        self._container = container
        self._stream = main_video_stream(container)
        self._pane = pane
        self.duration: float = (container.duration or 0) / av.time_base
        self._scaler = VideoReformatter()
        self._decoder = self._stream.codec_context
        self._decoder.thread_type = "AUTO"
        self._fleeting_times: set[float] = set()  # of the frames that soon give way to another

    def _seconds_of(self, frame: Any) -> float:
        return seconds_of(self._stream, frame.pts or 0)

    def _to_thumbnail(self, frame: Any) -> Thumbnail:
        pane = self._pane
        width = math.ceil(THUMBNAIL_WIDTH / (pane.right - pane.left))
        height = math.ceil(THUMBNAIL_HEIGHT / (pane.bottom - pane.top))
        small_frame = self._scaler.reformat(frame, width, height, "gray", interpolation="AREA")
        left = int(pane.left * width)
        top = int(pane.top * height)
        pixels = small_frame.to_ndarray()[top:, left:]
        return np.array(pixels[:THUMBNAIL_HEIGHT, :THUMBNAIL_WIDTH], np.uint8)

    def key_frames(self, min_gap_s: float, progress: Progress) -> Iterator[Sample]:
        """Yield key frames at least so far apart, and decode no other frame.

        It does not seek, so it must be called first. It also corrects a `duration` that is short.
        """
        next_due = -np.inf
        frame_times = []
        # Where no length is stated, the sound tells for how long the last frame stays.
        streams = [self._stream, *([] if self.duration else self._container.streams.audio)]
        for packet in self._container.demux(streams):
            if not packet.size:
                continue
            seconds = packet_seconds(packet)
            self.duration = max(self.duration, seconds)
            if packet.stream.type != "video":
                continue
            frame_times.append(seconds)
            if packet.is_keyframe and seconds >= next_due:
                next_due = seconds + min_gap_s
                progress(round(seconds), round(self.duration))
                # Drained each time, or the decoder would take the frames for a damaged run.
                frames = [*decode_packet(self._stream, packet), *decode_packet(self._stream, None)]
                self._decoder.flush_buffers()
                if frames:
                    yield Sample(seconds, self._to_thumbnail(frames[0]))
        self._fleeting_times = {
            time for time, following in pairwise(sorted(frame_times)) if following - time < _STEP_S
        }

    def _decode_from(self, seconds: float, may_skip: bool = False) -> Iterator[Any]:
        """Yield the frames from the last key frame at or before that time.

        With `may_skip`, those are left out that hardly show, and that no other frame is built on.
        """
        for packet in packets_from(self._stream, seconds):
            is_skippable = may_skip and packet_seconds(packet) in self._fleeting_times
            self._decoder.skip_frame = "NONREF" if is_skippable else "DEFAULT"
            yield from decode_packet(self._stream, packet)

    def samples_after(self, key_frame: Sample, end: float) -> Iterator[Sample]:
        """Yield about two samples a second, up to `end`.

        A screen recorder writes no frame while nothing moves. The frame that it holds is sampled
        again and again, so that such a video gives the same samples as any other.
        """
        latest = key_frame
        passed_frame = None  # it came too soon after the latest sample
        for frame in chain(self._decode_from(key_frame.seconds, may_skip=True), [None]):
            seconds = end if frame is None else min(self._seconds_of(frame), end)
            while latest.seconds + 2 * _STEP_S <= seconds:
                held = self._to_thumbnail(passed_frame) if passed_frame else latest.thumbnail
                latest = Sample(latest.seconds + _STEP_S, held)
                passed_frame = None
                yield latest
            if seconds >= end:
                return
            passed_frame = frame if latest.seconds < seconds < latest.seconds + _STEP_S else None
            if seconds >= latest.seconds + _STEP_S:
                latest = Sample(seconds, self._to_thumbnail(frame))
                yield latest

    def _frame_at(self, seconds: float) -> Any:
        """Return the frame that shows at that time, and never a later one, or else None."""
        showing = None
        for frame in self._decode_from(seconds):
            if self._seconds_of(frame) > seconds + _ROUNDING_S:
                break
            showing = frame
        return showing

    def thumbnail_at(self, seconds: float) -> Thumbnail | None:
        """Return the thumbnail of the frame that shows at that time."""
        frame = self._frame_at(seconds)
        return None if frame is None else self._to_thumbnail(frame)

    def picture_at(
        self, seconds: float, max_width: int, choose_pane: Callable[[Thumbnail], Pane]
    ) -> Image.Image | None:
        """Return a pane of the frame that shows at that time, upright and with square pixels."""
        frame = self._frame_at(seconds)
        if frame is None:
            return None
        pane = choose_pane(self._to_thumbnail(frame))
        display_width = frame.width * (self._stream.sample_aspect_ratio or 1)
        width = round(min(max_width / (pane.right - pane.left), display_width))
        height = max(round(width * frame.height / display_width), 1)
        picture: Image.Image = frame.to_image(width=width, height=height, interpolation="AREA")
        return picture.crop(pane.in_pixels(width, height)).rotate(frame.rotation, expand=True)
