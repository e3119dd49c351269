"""Encodes audio again, where it cannot be copied, is off centre, or has cuts or mutes."""

from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from fractions import Fraction
from typing import Any

import av
import av.filter

from core.redaction.time_map import MediaEdits
from core.video.centring import MonoFolder, is_off_centre
from core.video.frames import decode_packet, link_filters, pull_frames
from core.video.splicing import SampleSplicer
from core.video.timeline import Timeline, is_mov

_SAMPLE_RATE = 48_000
_SAMPLE_FORMAT = "fltp"
_TIME_BASE = Fraction(1, _SAMPLE_RATE)
_BIT_RATES = {"mono": 80_000, "stereo": 128_000}
_MAX_JITTER_SAMPLES = 1920  # 40 ms; a time stamp that is late by less is only rough, and no gap
_MAX_QUEUED_BLOCKS = 4  # of a second each


class _MixerInput:
    """Decodes and resamples one audio stream, and feeds it to the mixer with its gaps filled."""

    def __init__(self, stream: Any, graph: Any, layout: str) -> None:
        self._stream = stream
        self._layout = layout
        self._timeline = Timeline(stream)
        self._is_mov = is_mov(stream.container)
        self._resamplers: dict[tuple[int, str, str], Any] = {}  # a stream may change its format
        self._position = 0  # of the next sample, on the recording's clock
        self._buffer = graph.add_abuffer(
            None, _SAMPLE_RATE, _SAMPLE_FORMAT, layout, time_base=_TIME_BASE
        )
        self.gap_filler = graph.add("aresample", "async=1:first_pts=0:min_hard_comp=0.002")
        self._buffer.link_to(self.gap_filler)

    def decode(self, packet: Any) -> list[Any]:
        """Return a packet's frames. With None for the packet, drain the decoder."""
        # Under an edit list the demuxer's times are right, though trimmed packets run back.
        if packet is not None and not self._is_mov:
            self._timeline.retime(packet)
        return list(decode_packet(self._stream, packet))

    def push(self, frame: Any) -> None:
        stated_position = round((frame.pts or 0) * self._stream.time_base * _SAMPLE_RATE)
        tolerance = _MAX_JITTER_SAMPLES if self._position else 0
        if stated_position > self._position + tolerance:
            self._position = stated_position
        audio_format = (frame.sample_rate, frame.format.name, frame.layout.name)
        if audio_format not in self._resamplers:
            resampler = av.AudioResampler(_SAMPLE_FORMAT, self._layout, _SAMPLE_RATE)
            self._resamplers[audio_format] = resampler
        frame.pts = None
        for resampled in self._resamplers[audio_format].resample(frame):
            resampled.pts = self._position
            resampled.time_base = _TIME_BASE
            self._position += resampled.samples
            self._buffer.push(resampled)

    def end(self) -> None:
        self._buffer.push(None)


class AudioEncoder:
    """Writes one audio stream, or the mix of several: as Opus if `kind` is "webm", or as AAC."""

    def __init__(
        self, input_streams: Sequence[Any], output: Any, kind: str, edits: MediaEdits
    ) -> None:
        self._output = output
        is_mono = all(stream.channels == 1 for stream in input_streams)
        mixed_layout = "mono" if is_mono else "stereo"
        self._folder = MonoFolder() if any(map(is_off_centre, input_streams)) else None
        self._layout = "mono" if self._folder else mixed_layout
        self._splicer = SampleSplicer(edits, _SAMPLE_RATE)
        self._encoded_samples = 0

        self._graph = av.filter.Graph()
        mixer = self._graph.add(
            "amix", f"inputs={len(input_streams)}:normalize=0:dropout_transition=0"
        )
        self._inputs: dict[int, _MixerInput] = {}  # by the stream's index
        for pad, stream in enumerate(input_streams):
            mixer_input = _MixerInput(stream, self._graph, mixed_layout)
            mixer_input.gap_filler.link_to(mixer, 0, pad)
            self._inputs[stream.index] = mixer_input
        whole_seconds = f"asetnsamples=n={_SAMPLE_RATE}:p=0"
        filters = [f"aformat={_SAMPLE_FORMAT}", whole_seconds, "abuffersink"]
        link_filters(self._graph, mixer, filters)

        codec = "libopus" if kind == "webm" else "aac"
        options = {"aac_coder": "fast"} if codec == "aac" else {}
        self.output_stream = output.add_stream(codec, _SAMPLE_RATE, options, layout=self._layout)
        self.output_stream.bit_rate = _BIT_RATES[self._layout]
        # Encoding the audio takes as long as all else in a cut copy, so it has a thread of its own.
        self._encoder_thread = ThreadPoolExecutor(1, "pausemark")
        self._queued_blocks: deque[Future[Any]] = deque()

    def write(self, packet: Any) -> None:
        self._mix(self._inputs[packet.stream.index], packet)

    def finish(self, recording_end: float) -> None:
        for mixer_input in self._inputs.values():
            self._mix(mixer_input, None)
            mixer_input.end()
        self._encode_mixed()
        self._mux_encoded(max_left_queued=0)
        self._output.mux(self.output_stream.encode(None))

    def close(self) -> None:
        """Stop the encoder's thread, whether or not the stream was finished."""
        self._encoder_thread.shutdown(cancel_futures=True)

    def _mix(self, mixer_input: _MixerInput, packet: Any) -> None:
        for frame in mixer_input.decode(packet):
            mixer_input.push(frame)
            self._encode_mixed()

    def _encode_mixed(self) -> None:
        for mixed in pull_frames(self._graph):
            samples = self._splicer.splice(mixed.to_ndarray())
            if not samples.size:
                continue
            if self._folder:
                samples = self._folder.fold(samples)
            block = av.AudioFrame.from_ndarray(samples, _SAMPLE_FORMAT, self._layout)
            block.sample_rate = _SAMPLE_RATE
            block.time_base = _TIME_BASE
            block.pts = self._encoded_samples
            self._encoded_samples += block.samples
            encoding = self._encoder_thread.submit(self.output_stream.encode, block)
            self._queued_blocks.append(encoding)
            self._mux_encoded(max_left_queued=_MAX_QUEUED_BLOCKS)

    def _mux_encoded(self, max_left_queued: int) -> None:
        while len(self._queued_blocks) > max_left_queued:
            self._output.mux(self._queued_blocks.popleft().result())
