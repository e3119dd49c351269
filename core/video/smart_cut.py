"""Edits a video stream by copying its groups of pictures (GOPs), and encoding only a few.

A GOP starts at a frame that no later frame reaches back beyond. One that no edit touches is copied,
one that is wholly cut is dropped, and any other is decoded and encoded again. So a removed frame is
never in the copy, not even as a reference for other frames.
"""

import heapq
from collections import deque
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import av

from core.video import h264
from core.video.frames import decode_packet, new_packet
from core.video.splicing import FrameSchedule, FrameSplicer
from core.video.timeline import Timeline, is_trimmed

_VPX_OPTIONS = {
    "crf": "18",
    "deadline": "realtime",
    "cpu-used": "6",
    "lag-in-frames": "0",
    "auto-alt-ref": "0",
}
# By codec, an encoder and its options. None reorders frames, so they can follow any copied one.
_ENCODERS = {
    "h264": ("libx264", {"crf": "18", "preset": "veryfast", "bf": "0", "a53cc": "0"}),
    "vp9": ("libvpx-vp9", _VPX_OPTIONS | {"b": "0"}),
    "vp8": ("libvpx", _VPX_OPTIONS | {"b": "8M"}),
}
_X264_PROFILES = {
    "Constrained Baseline": "baseline",
    "Baseline": "baseline",
    "Main": "main",
    "High": "high",
}
_COLOUR_TAGS = ("colorspace", "color_range", "color_primaries", "color_trc")
_MAX_GOP_BYTES = 100 << 20  # a larger GOP is not held in memory, and so is encoded
_MIN_REORDER_DEPTH = 2  # frames, as with x264's usual B-pyramid


def can_smart_cut(stream: Any, first_frame: Any) -> bool:
    """Tell whether new frames can go between the stream's own.

    For H.264 this reads all the packets, so the stream must be of a container opened for that.
    """
    decoder = stream.codec_context
    codec = decoder.codec.canonical_name
    if (
        codec not in _ENCODERS
        or first_frame.format.name not in ("yuv420p", "yuvj420p")
        or first_frame.interlaced_frame
        or is_trimmed(stream)
        or stream.container.format.name == "avi"  # it stores no presentation times
    ):
        return False
    return codec != "h264" or (
        decoder.profile in _X264_PROFILES
        and h264.can_add_parameter_sets(decoder.extradata or b"")
        and not _changes_parameter_sets(stream)
    )


def _changes_parameter_sets(stream: Any) -> bool:
    """Tell whether any packet brings parameter sets that the extradata lacks.

    Later frames would need them, though the GOP that brings them may be dropped or encoded again.
    """
    extradata = stream.codec_context.extradata
    declared = h264.parameter_sets_in_extradata(extradata)
    avcc = h264.is_avcc(extradata)
    return any(
        packet.has_sidedata("new_extradata")
        or not h264.parameter_sets_in_packet(memoryview(packet), avcc) <= declared
        for packet in stream.container.demux(stream)
        if packet.size
    )


class _DtsGenerator:
    """Makes decoding times anew: they are the presentation times in order, some frames late."""

    def __init__(self, reorder_depth: int, frame_duration: int) -> None:
        self._unused_pts: list[int] = []  # a heap
        self._first_offsets = deque(range(-reorder_depth * frame_duration, 0, frame_duration))
        self._last_dts: int | None = None

    def next_dts(self, pts: int) -> int:
        """Return the dts of the next packet, which has that pts."""
        heapq.heappush(self._unused_pts, pts)
        if self._first_offsets:
            dts = self._unused_pts[0] + self._first_offsets.popleft()
        else:
            dts = heapq.heappop(self._unused_pts)
        if self._last_dts is not None:
            dts = max(dts, self._last_dts + 1)
        self._last_dts = dts
        return dts


class SmartCutter:
    """Writes a video stream of which `can_smart_cut` is true, with its edits applied."""

    def __init__(
        self, input_stream: Any, first_frame: Any, output: Any, schedule: FrameSchedule
    ) -> None:
        self._input_stream = input_stream
        self._first_frame = first_frame
        self._output = output
        self._schedule = schedule
        self._time_base = input_stream.time_base
        self._frame_rate = input_stream.guessed_rate or Fraction(25)
        self._frame_duration = max(round(1 / self._frame_rate / self._time_base), 1)
        self._timeline = Timeline(input_stream)
        self._splicer = FrameSplicer(schedule, self._time_base)

        decoder = input_stream.codec_context
        decoder.thread_type = "AUTO"
        extradata = decoder.extradata or b""
        self._codec = decoder.codec.canonical_name
        self._is_h264 = self._codec == "h264"
        self._is_avcc = h264.is_avcc(extradata)
        reorder_depth = max(decoder.reorder_depth, _MIN_REORDER_DEPTH) if self._is_h264 else 0
        self._dts_generator = _DtsGenerator(reorder_depth, self._frame_duration)

        self._gop: list[Any] = []  # the current GOP's packets that still wait
        self._gop_bytes = 0
        self._is_decoding_gop = False
        self._input_end_pts = -1
        self._encoder: Any = None  # open only during a run of encoded frames
        self._last_encoded_pts = -1

        self.output_stream = output.add_stream_from_template(input_stream, opaque=True)
        if self._is_h264:
            self.output_stream.codec_context.extradata = h264.add_parameter_sets(
                extradata, self._open_encoder().extradata
            )

    def write(self, packet: Any) -> None:
        self._timeline.retime(packet)
        if self._starts_gop(packet):
            self._finish_gop(end_pts=packet.pts)
        packet_end_pts = packet.pts + (packet.duration or self._frame_duration)
        self._input_end_pts = max(self._input_end_pts, packet_end_pts)
        self._gop.append(packet)
        self._gop_bytes += packet.size
        if self._gop_bytes > _MAX_GOP_BYTES:
            self._decode_gop()

    def finish(self, recording_end: float) -> None:
        self._finish_gop(max(self._input_end_pts, round(recording_end / self._time_base)))
        self._close_encoder()

    def _starts_gop(self, packet: Any) -> bool:
        if not packet.is_keyframe:
            return False
        return not self._is_h264 or h264.is_idr(memoryview(packet), self._is_avcc)

    def _take_gop(self) -> list[Any]:
        packets = self._gop
        self._gop = []
        self._gop_bytes = 0
        return packets

    def _finish_gop(self, end_pts: int) -> None:
        """Copy, drop or encode the current GOP, whose last frame shows until `end_pts`."""
        if not self._is_decoding_gop:
            if not self._gop:
                return
            first = float(min(packet.pts for packet in self._gop) * self._time_base)
            last = float(max(packet.pts for packet in self._gop) * self._time_base)
            end = max(float(end_pts * self._time_base), last)
            is_complete = (
                self._starts_gop(self._gop[0])
                and first >= 0
                and not any(packet.is_discard for packet in self._gop)
            )
            if is_complete and self._schedule.keeps_all(first, last, end):
                cut_seconds = first - self._schedule.time_map(first)
                self._copy_gop(pts_shift=-round(cut_seconds / self._time_base))
                return
            if self._schedule.cuts_all(first, last, end):
                self._take_gop()
                return
        self._decode_gop()
        self._decode(None)
        self._input_stream.codec_context.flush_buffers()
        self._encode(self._splicer.flush(end_pts))
        self._is_decoding_gop = False

    def _copy_gop(self, pts_shift: int) -> None:
        self._close_encoder()
        for packet in self._take_gop():
            self._mux(self._without_parameter_sets(packet), packet.pts + pts_shift)

    def _without_parameter_sets(self, packet: Any) -> Any:
        """Drop in-band parameter sets, which only repeat those of the extradata.

        Firefox takes them for a new and complete list, and then lacks those of the encoded frames.
        """
        data = memoryview(packet)
        if not (self._is_h264 and h264.parameter_sets_in_packet(data, self._is_avcc)):
            return packet
        stripped = new_packet(h264.remove_parameter_sets(data, self._is_avcc))
        stripped.is_keyframe = packet.is_keyframe
        stripped.duration = packet.duration
        return stripped

    def _decode_gop(self) -> None:
        self._is_decoding_gop = True
        for packet in self._take_gop():
            self._decode(packet)

    def _decode(self, packet: Any) -> None:
        for frame in decode_packet(self._input_stream, packet):
            if frame.pts is not None and frame.pts >= 0:
                self._encode(self._splicer.push(frame))

    def _open_encoder(self) -> Any:
        """Return an encoder whose frames match the stream's own."""
        name, options = _ENCODERS[self._codec]
        decoder = self._input_stream.codec_context
        encoder: Any = av.CodecContext.create(name, "w")
        encoder.width = self._first_frame.width
        encoder.height = self._first_frame.height
        encoder.pix_fmt = self._first_frame.format.name
        encoder.time_base = self._time_base
        encoder.framerate = self._frame_rate
        encoder.thread_type = "AUTO"
        encoder.gop_size = 250
        if decoder.sample_aspect_ratio:
            encoder.sample_aspect_ratio = decoder.sample_aspect_ratio
        for tag in _COLOUR_TAGS:
            setattr(encoder, tag, getattr(self._first_frame, tag))
        if self._is_h264:
            encoder.flags |= av.codec.context.Flags.global_header
            options = options | {
                "profile": _X264_PROFILES[decoder.profile],
                "x264-params": f"sps-id={h264.NEW_PARAMETER_SET_ID}:stitchable=1",
            }
        encoder.options = options
        encoder.open()
        return encoder

    def _encode(self, frames: Iterable[Any]) -> None:
        first_frame = self._first_frame
        for frame in frames:
            if self._encoder is None:
                self._encoder = self._open_encoder()
            self._last_encoded_pts = max(frame.pts, self._last_encoded_pts + 1)
            frame = frame.reformat(first_frame.width, first_frame.height, first_frame.format)
            frame.pts = self._last_encoded_pts
            frame.time_base = self._time_base
            frame.pict_type = av.video.frame.PictureType.NONE
            self._mux_encoded(self._encoder.encode(frame))

    def _close_encoder(self) -> None:
        if self._encoder is not None:
            self._mux_encoded(self._encoder.encode(None))
            self._encoder = None

    def _mux_encoded(self, packets: list[Any]) -> None:
        for packet in packets:
            data = bytes(packet)
            if self._is_h264:
                data = h264.repack_encoded(data, self._is_avcc)
            repacked = new_packet(data)
            repacked.is_keyframe = packet.is_keyframe
            repacked.duration = self._frame_duration
            self._mux(repacked, packet.pts)

    def _mux(self, packet: Any, pts: int) -> None:
        packet.stream = self.output_stream
        packet.time_base = self._time_base
        packet.dts = self._dts_generator.next_dts(pts)
        packet.pts = max(pts, packet.dts)
        self._output.mux(packet)
