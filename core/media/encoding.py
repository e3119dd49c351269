"""Encoding a picture or a sound again, where it cannot be copied."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import av
import av.filter

from core.media.timeline import Timeline

_VIDEO = {
    "webm": ("libvpx-vp9", {"crf": "30", "b": "0", "deadline": "realtime", "cpu-used": "7"}),
    "": ("libx264", {"crf": "21", "preset": "veryfast"}),
}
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


class VideoEncoder:
    """Upright, progressive, and in square pixels, so that every player shows it alike."""

    def __init__(self, stream: Any, first: Any, output: Any, kind: str) -> None:
        """`first` is the stream's first frame."""
        self._source, self._output, self._first = stream, output, first
        self._timeline, self._last = Timeline(stream), -1
        self._is_edited = "mov" in stream.container.format.name
        stream.codec_context.thread_type = "AUTO"
        wide = round(first.width * (stream.sample_aspect_ratio or 1))
        width, height = (max(side - side % 2, 2) for side in (wide, first.height))
        turn = round(first.rotation) % 360
        self._graph = av.filter.Graph()
        source = self._graph.add_buffer(
            width=first.width, height=first.height, format=first.format, time_base=_TICK
        )
        steps = ["yadif=deint=interlaced", f"scale={width}:{height}", "setsar=1"]
        _chain(self._graph, source, [*steps, *_TURNS.get(turn, ()), "format=yuv420p", "buffersink"])
        codec, options = _VIDEO.get(kind, _VIDEO[""])
        self.stream = output.add_stream(codec, stream.guessed_rate or 25, options)
        self.stream.width, self.stream.height = (width, height)[:: -1 if turn % 180 else 1]
        self.stream.codec_context.time_base = self.stream.time_base = _TICK
        self.stream.codec_context.thread_type = "AUTO"
        self.stream.codec_context.gop_size = 120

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
