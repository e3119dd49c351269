"""Encoding a picture again, where it cannot be copied."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import av
import av.filter

from core.media.burning import Burner
from core.media.cut_picture import FrameSplicer
from core.media.frames import chain, decoded, ready
from core.media.timeline import Timeline
from core.redaction.time_map import TimeMap


class Effort(NamedTuple):
    """How much of a picture is kept."""

    crf: int  # of x264; higher is smaller
    short_side: int | None  # at most


FULL = Effort(21, None)
SMALL = Effort(28, 540)  # the print on a slide can still be read
_VP9 = {"crf": "30", "b": "0", "deadline": "realtime", "cpu-used": "7"}
# FFmpeg's numbers for colour matrices, primaries and transfer curves.
_BT709 = 1  # FFmpeg's numbers: the colours of HD
_UNSTATED = 2
_BT601 = 6  # of SD
_LIMITED_RANGE = 1
_HDR_CURVES = (16, 18)  # PQ and HLG
_HD_LINES = 720
_LONGEST_STILL_S = 0.15  # a subtitle may come so late
_TURNS = {90: ["transpose=cclock"], 180: ["hflip", "vflip"], 270: ["transpose=clock"]}
_TICK = Fraction(1, 90_000)


def _matrix_of(frame: Any) -> int:
    """Where none is stated, players go by the size."""
    if frame.colorspace != _UNSTATED or frame.format.is_rgb:
        return int(frame.colorspace)
    return _BT709 if min(frame.width, frame.height) >= _HD_LINES else _BT601


class VideoEncoder:
    """Upright, progressive, in square pixels and BT.709, so that every player shows it alike."""

    def __init__(
        self,
        stream: Any,
        first: Any,
        output: Any,
        kind: str,
        effort: Effort,
        times: TimeMap,
        burner: Burner | None,
    ) -> None:
        """`first` is the stream's first frame."""
        self._source, self._output, self._first = stream, output, first
        self._timeline, self._last = Timeline(stream), -1
        self._splicer, self._burner = FrameSplicer(times, _TICK), burner
        self._times, self._step = times, round(1 / (stream.guessed_rate or 25) / _TICK)
        self._held: Any = None  # the last frame, until it is known which subtitles show on it
        self._written, self._last_duration = -1, self._step
        self._is_edited = "mov" in stream.container.format.name
        self._is_program_stream = stream.container.format.name == "mpeg"
        stream.codec_context.thread_type = "AUTO"
        wide = round(first.width * (stream.sample_aspect_ratio or 1))
        shrink = min((effort.short_side or wide) / min(wide, first.height), 1)
        width, height = (max(int(side * shrink) // 2 * 2, 2) for side in (wide, first.height))
        turn = round(first.rotation) % 360
        self._graph = av.filter.Graph()
        self._matrix = _matrix_of(first)
        source = self._graph.add(
            "buffer",
            f"video_size={first.width}x{first.height}:pix_fmt={first.format.name}:time_base={_TICK}"
            f":pixel_aspect=1:colorspace={self._matrix}:range={int(first.color_range)}",
        )
        scale = f"scale={width}:{height}:out_color_matrix=bt709:out_range=tv"
        is_hdr = first.color_trc in _HDR_CURVES
        if is_hdr:  # its diffuse white becomes white, so that slides and faces look as they did
            scale += ":out_primaries=bt709:out_transfer=bt709"
        steps = ["yadif=deint=interlaced", scale, "setsar=1"]
        chain(self._graph, source, [*steps, *_TURNS.get(turn, ()), "format=yuv420p", "buffersink"])
        # A broadcast carries captions inside its frames, which would keep the words that are cut.
        x264 = {"crf": str(effort.crf), "preset": "veryfast", "a53cc": "0"}
        codec, options = ("libvpx-vp9", _VP9) if kind == "webm" else ("libx264", x264)
        self.stream = output.add_stream(codec, stream.guessed_rate or 25, options)
        self.stream.width, self.stream.height = (width, height)[:: -1 if turn % 180 else 1]
        self.stream.codec_context.time_base = self.stream.time_base = _TICK
        self.stream.codec_context.thread_type = "AUTO"
        self.stream.codec_context.gop_size = 120
        self.stream.codec_context.colorspace = _BT709
        self.stream.codec_context.color_range = _LIMITED_RANGE
        for name in ("color_primaries", "color_trc"):
            stated = getattr(first, name)
            setattr(
                self.stream.codec_context, name, _BT709 if is_hdr or stated == _UNSTATED else stated
            )

    def take(self, packet: Any) -> None:
        # Under an edit list, the demuxer's times are right, though hidden frames run back.
        for placed in [packet] if self._is_edited else self._timeline.placed(packet):
            self._filter(decoded(self._source, placed))

    def finish(self) -> None:
        self._filter(decoded(self._source, None))
        self._push(self._splicer.until(end := self._last + self._last_duration))
        self._graph.push(None)
        self._encode()
        self._show_held(until=round(self._times(float(end * _TICK)) / _TICK))
        self._output.mux(self.stream.encode(None))

    def _push(self, frames: Iterator[Any]) -> None:
        for frame in frames:
            self._graph.push(frame)
            self._encode()

    def _filter(self, frames: Iterator[Any]) -> None:
        first, step = self._first, self._step
        for frame in frames:
            ticks = round((frame.pts or 0) * self._source.time_base / _TICK)
            # It stamps only some frames, and FFmpeg may give a stamp to the frame before.
            due = self._last + self._last_duration
            if self._is_program_stream and self._last >= 0 and abs(ticks - due) < 1.5 * step:
                ticks = due
            self._last_duration = (
                round((frame.duration or 0) * self._source.time_base / _TICK) or step
            )
            frame = frame.reformat(first.width, first.height, first.format)
            frame.colorspace, frame.color_range = self._matrix, first.color_range
            self._last = frame.pts = ticks if ticks > self._last else self._last + step
            frame.time_base = _TICK
            self._push(self._splicer.take(frame))

    def _encode(self) -> None:
        for frame in ready(self._graph):
            frame.pts, frame.time_base = round(frame.pts * frame.time_base / _TICK), _TICK
            self._show_held(until=frame.pts)
            self._held = frame

    def _show_held(self, until: int) -> None:
        """A picture that stands still is written again wherever its subtitle changes."""
        if not (held := self._held):
            return
        times = [float(held.pts * _TICK)]
        if self._burner and (until - held.pts) * _TICK > _LONGEST_STILL_S:
            times += self._burner.changes(times[0], float(until * _TICK))
        for seconds in times:
            frame = self._burner.draw(held, seconds) if self._burner else held
            self._written = frame.pts = max(round(seconds / _TICK), self._written + 1)
            frame.pict_type = av.video.frame.PictureType.NONE
            self._output.mux(self.stream.encode(frame))
