"""Encoding a picture or a sound again, where it cannot be copied."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import av
import av.filter

from core.media.timeline import Timeline


class Effort(NamedTuple):
    """How much of a picture is kept."""

    crf: int  # of x264; higher is smaller
    short_side: int | None  # at most


FULL = Effort(21, None)
SMALL = Effort(28, 540)  # the print on a slide can still be read
_VP9 = {"crf": "30", "b": "0", "deadline": "realtime", "cpu-used": "7"}
# FFmpeg's numbers for colour matrices, primaries and transfer curves.
_BT709, _UNSTATED, _BT601, _LIMITED_RANGE = 1, 2, 6, 1
_HDR_CURVES = (16, 18)  # PQ and HLG
_HD_LINES = 720
_TURNS = {90: ["transpose=cclock"], 180: ["hflip", "vflip"], 270: ["transpose=clock"]}
_TICK, _SOUND_RATE = Fraction(1, 90_000), 48_000


def _chain(graph: Any, source: Any, steps: Sequence[str]) -> None:
    for step in steps:
        name, _, arguments = step.partition("=")
        source.link_to(source := graph.add(name, arguments or None))
    graph.configure()


def _ready(graph: Any) -> Iterator[Any]:
    with suppress(BlockingIOError, EOFError):
        while True:
            yield graph.pull()


def _decoded(stream: Any, packet: Any) -> Iterator[Any]:
    with suppress(av.InvalidDataError):  # a damaged packet costs a moment, not the recording
        yield from stream.codec_context.decode(packet)


def _matrix_of(frame: Any) -> int:
    """Where none is stated, players go by the size."""
    if frame.colorspace != _UNSTATED or frame.format.is_rgb:
        return int(frame.colorspace)
    return _BT709 if min(frame.width, frame.height) >= _HD_LINES else _BT601


class VideoEncoder:
    """Upright, progressive, in square pixels and BT.709, so that every player shows it alike."""

    def __init__(self, stream: Any, first: Any, output: Any, kind: str, effort: Effort) -> None:
        """`first` is the stream's first frame."""
        self._source, self._output, self._first = stream, output, first
        self._timeline, self._last = Timeline(stream), -1
        self._is_edited = "mov" in stream.container.format.name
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
        _chain(self._graph, source, [*steps, *_TURNS.get(turn, ()), "format=yuv420p", "buffersink"])
        x264 = {"crf": str(effort.crf), "preset": "veryfast"}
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
            self._filter(_decoded(self._source, placed))

    def finish(self) -> None:
        self._filter(_decoded(self._source, None))
        self._graph.push(None)
        self._encode()
        self._output.mux(self.stream.encode(None))

    def _filter(self, frames: Iterator[Any]) -> None:
        first, step = self._first, round(1 / (self._source.guessed_rate or 25) / _TICK)
        for frame in frames:
            ticks = round((frame.pts or 0) * self._source.time_base / _TICK)
            frame = frame.reformat(first.width, first.height, first.format)
            frame.colorspace, frame.color_range = self._matrix, first.color_range
            self._last = frame.pts = ticks if ticks > self._last else self._last + step
            frame.time_base = _TICK
            self._graph.push(frame)
            self._encode()

    def _encode(self) -> None:
        for frame in _ready(self._graph):
            frame.pict_type = av.video.frame.PictureType.NONE
            self._output.mux(self.stream.encode(frame))


class SoundEncoder:
    """One track, or the mix of several, as AAC."""

    def __init__(self, streams: Sequence[Any], output: Any) -> None:
        self._output, self._graph = output, av.filter.Graph()
        layout = "mono" if all(stream.channels == 1 for stream in streams) else "stereo"
        mix = self._graph.add("amix", f"inputs={len(streams)}:normalize=0:dropout_transition=0")
        self._inputs: dict[int, tuple[Any, Timeline, Any]] = {}
        self._form, self._resamplers = ("fltp", layout, _SOUND_RATE), dict[object, Any]()
        self._written = dict.fromkeys((stream.index for stream in streams), 0)
        for number, stream in enumerate(streams):
            source = self._graph.add_abuffer(
                None, _SOUND_RATE, "fltp", layout, time_base=Fraction(1, _SOUND_RATE)
            )
            source.link_to(filled := self._graph.add("aresample", "async=1:first_pts=0"))
            filled.link_to(mix, 0, number)
            self._inputs[stream.index] = stream, Timeline(stream), source
        _chain(self._graph, mix, ["aformat=fltp", "abuffersink"])
        self.stream = output.add_stream("aac", _SOUND_RATE, {"aac_coder": "fast"}, layout=layout)
        self.stream.bit_rate = 80_000 if layout == "mono" else 128_000

    def take(self, packet: Any) -> None:
        stream, timeline, _ = self._inputs[packet.stream.index]
        is_edited = "mov" in stream.container.format.name
        for placed in [packet] if is_edited else timeline.placed(packet):
            self._mix(stream, placed)

    def finish(self) -> None:
        for stream, _, source in self._inputs.values():
            self._mix(stream, None)
            source.push(None)
        self._encode()
        self._output.mux(self.stream.encode(None))

    def _mix(self, stream: Any, packet: Any) -> None:
        for frame in _decoded(stream, packet):
            at = round((frame.pts or 0) * stream.time_base * _SOUND_RATE)
            if at > self._written[stream.index] + _SOUND_RATE // 10:
                self._written[stream.index] = at  # the filter fills the gap with silence
            form = (stream.index, frame.sample_rate, frame.format.name, frame.layout.name)
            if form not in self._resamplers:
                self._resamplers[form] = av.AudioResampler(*self._form)
            frame.pts = None
            for even in self._resamplers[form].resample(frame):
                even.pts, even.time_base = self._written[stream.index], Fraction(1, _SOUND_RATE)
                self._written[stream.index] += even.samples
                self._inputs[stream.index][2].push(even)
            self._encode()

    def _encode(self) -> None:
        for frame in _ready(self._graph):
            self._output.mux(self.stream.encode(frame))
