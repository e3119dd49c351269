"""Encoding a sound again, where it cannot be copied, or has cuts or mutes."""

from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from fractions import Fraction
from typing import Any

import av
import av.filter

from core.media.cut_sound import SoundSplicer
from core.media.frames import chain, decoded, ready
from core.media.timeline import Timeline
from core.redaction.time_map import MediaEdits

_SOUND_RATE = 48_000
_MAX_DRIFT = 1920  # samples, or 40 ms; time stamps that are off by less are only rough


class SoundEncoder:
    """One track, or the mix of several, as AAC, or as Opus for WebM."""

    def __init__(self, streams: Sequence[Any], output: Any, kind: str, edits: MediaEdits) -> None:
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
            source.link_to(
                filled := self._graph.add("aresample", "async=1:first_pts=0:min_hard_comp=0.002")
            )
            filled.link_to(mix, 0, number)
            self._inputs[stream.index] = stream, Timeline(stream), source
        whole_seconds = f"asetnsamples=n={_SOUND_RATE}:p=0"
        chain(self._graph, mix, ["aformat=fltp", whole_seconds, "abuffersink"])
        codec, options = ("libopus", {}) if kind == "webm" else ("aac", {"aac_coder": "fast"})
        self.stream = output.add_stream(codec, _SOUND_RATE, options, layout=layout)
        self._splicer, self._kept = SoundSplicer(edits, _SOUND_RATE), 0
        # Encoding the sound takes as long as all else in a cut copy, so it has a core of its own.
        self._pool, self._encoding = ThreadPoolExecutor(1, "pausemark"), deque[Future[Any]]()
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
        self._mux(at_most_waiting=0)
        self._output.mux(self.stream.encode(None))

    def _mix(self, stream: Any, packet: Any) -> None:
        for frame in decoded(stream, packet):
            at = round((frame.pts or 0) * stream.time_base * _SOUND_RATE)
            if at > self._written[stream.index] + (
                _MAX_DRIFT if self._written[stream.index] else 0
            ):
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
        for frame in ready(self._graph):
            if (samples := self._splicer(frame.to_ndarray())).size:
                kept = av.AudioFrame.from_ndarray(samples, "fltp", self._form[1])
                kept.sample_rate, kept.time_base = _SOUND_RATE, Fraction(1, _SOUND_RATE)
                kept.pts, self._kept = self._kept, self._kept + kept.samples
                self._encoding.append(self._pool.submit(self.stream.encode, kept))
                self._mux(at_most_waiting=4)

    def _mux(self, at_most_waiting: int) -> None:
        while len(self._encoding) > at_most_waiting:
            self._output.mux(self._encoding.popleft().result())

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
