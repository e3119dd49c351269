"""Cutting a picture by copying its groups of frames, and encoding only those at a cut."""

import heapq
from collections import deque
from fractions import Fraction
from typing import Any

import av

from core.media import h264
from core.media.cut_picture import FrameSplicer, showings
from core.media.frames import decoded
from core.media.packets import packet_of
from core.media.timeline import Timeline, is_trimmed
from core.redaction.time_map import TimeMap

_VPX = {
    "crf": "18",
    "deadline": "realtime",
    "cpu-used": "6",
    "lag-in-frames": "0",
    "auto-alt-ref": "0",
}
# No frame of ours is shown before one that is decoded earlier, so any can follow any copied one.
_ENCODERS = {
    "h264": ("libx264", {"crf": "18", "preset": "veryfast", "bf": "0", "a53cc": "0"}),
    "vp9": ("libvpx-vp9", _VPX | {"b": "0"}),
    "vp8": ("libvpx", _VPX | {"b": "8M"}),
}
_H264_PROFILES = {
    "Constrained Baseline": "baseline",
    "Baseline": "baseline",
    "Main": "main",
    "High": "high",
}
_COLOUR_TAGS = ("colorspace", "color_range", "color_primaries", "color_trc")
_MAX_GROUP_BYTES = 100 << 20  # a larger group is not held in memory, and so is encoded
_LEAST_REORDERING = 2  # frames, as with x264's usual pyramid


def can_smart_cut(stream: Any, first: Any) -> bool:
    """`first` is the stream's first frame. AVI states no times of display."""
    context = stream.codec_context
    codec = context.codec.canonical_name
    is_plain = first.format.name in ("yuv420p", "yuvj420p") and not first.interlaced_frame
    if (
        codec not in _ENCODERS
        or not is_plain
        or is_trimmed(stream)
        or stream.container.format.name == "avi"
    ):
        return False
    return codec != "h264" or (
        context.profile in _H264_PROFILES and h264.can_extend(context.extradata or b"")
    )


class SmartCutter:
    def __init__(self, source: Any, first: Any, output: Any, times: TimeMap) -> None:
        self._source, self._first, self._output, self._times = source, first, output, times
        context, self._unit = source.codec_context, source.time_base
        context.thread_type = "AUTO"
        self._codec, self._header = context.codec.canonical_name, context.extradata or b""
        self._timeline = Timeline(source)
        self._step = max(round(1 / (source.guessed_rate or 25) / self._unit), 1)
        self._group: list[Any] = []
        self._group_bytes = 0
        self._encoder: Any = None  # while frames are being encoded
        self._splicer = FrameSplicer(times, self._unit)
        self._is_decoding = False
        self._shown_until = self._last_encoded = -1
        # Times of decoding are made anew, as the times of display in their order, some frames late.
        self._undecoded: list[int] = []
        self._lead_in = deque(range(-max(context.reorder_depth, _LEAST_REORDERING), 0))
        self._last_dts: int | None = None
        self.stream = output.add_stream_from_template(source, opaque=True)
        if self._codec == "h264":
            self.stream.codec_context.extradata = h264.extended(
                self._header, self._new_encoder().extradata
            )

    def _new_encoder(self) -> Any:
        name, options = _ENCODERS[self._codec]
        first, context = self._first, self._source.codec_context
        encoder: Any = av.CodecContext.create(name, "w")
        encoder.width, encoder.height, encoder.pix_fmt = (
            first.width,
            first.height,
            first.format.name,
        )
        encoder.time_base, encoder.framerate = self._unit, self._source.guessed_rate or Fraction(25)
        encoder.thread_type, encoder.gop_size = "AUTO", 250
        if context.sample_aspect_ratio:
            encoder.sample_aspect_ratio = context.sample_aspect_ratio
        for tag in _COLOUR_TAGS:
            setattr(encoder, tag, getattr(first, tag))
        if self._codec == "h264":
            encoder.flags |= av.codec.context.Flags.global_header
            own = f"sps-id={h264.PARAMETER_SET}:stitchable=1"
            options = options | {"profile": _H264_PROFILES[context.profile], "x264-params": own}
        encoder.options = options
        encoder.open()
        return encoder

    def _starts_group(self, packet: Any) -> bool:
        return bool(packet.is_keyframe) and (
            self._codec != "h264"
            or h264.starts_afresh(memoryview(packet), h264.has_lengths(self._header))
        )

    def take(self, packet: Any) -> None:
        for placed in self._timeline.placed(packet):
            if self._starts_group(placed):
                self._end_group(placed.pts)
            self._shown_until = max(self._shown_until, placed.pts + (placed.duration or self._step))
            self._group.append(placed)
            self._group_bytes += placed.size
            if self._group_bytes > _MAX_GROUP_BYTES:
                self._decode_group()

    def finish(self) -> None:
        self._end_group(self._shown_until)
        self._stop_encoding()

    def _end_group(self, until: int) -> None:
        """`until` is when the next group shows."""
        group, times = self._group, self._times
        if not (group or self._is_decoding):
            return
        if not self._is_decoding:
            first, last = (float(pick(p.pts for p in group) * self._unit) for pick in (min, max))
            end = max(float(until * self._unit), last)
            is_whole = (
                self._starts_group(group[0]) and first >= 0 and not any(p.is_discard for p in group)
            )
            if is_whole and times.kept_within(first, last + 1e-6) == [(first, last + 1e-6)]:
                self._copy_group(round((first - times(first)) / self._unit))
                return
            if not times.kept_within(first, last + 1e-6) and not showings(times, last, end):
                self._group, self._group_bytes = [], 0
                return
        self._decode_group()
        self._splice(decoded(self._source, None))
        self._source.codec_context.flush_buffers()
        self._encode(self._splicer.until(until))
        self._is_decoding = False

    def _copy_group(self, earlier_by: int) -> None:
        self._stop_encoding()
        for packet in self._group:
            self._mux(packet, packet.pts - earlier_by)
        self._group, self._group_bytes = [], 0

    def _decode_group(self) -> None:
        group, self._group, self._group_bytes, self._is_decoding = self._group, [], 0, True
        for packet in group:
            self._splice(decoded(self._source, packet))

    def _splice(self, frames: Any) -> None:
        for frame in frames:
            if frame.pts is not None and frame.pts >= 0:
                self._encode(self._splicer.take(frame))

    def _encode(self, frames: Any) -> None:
        first = self._first
        for frame in frames:
            self._encoder = self._encoder or self._new_encoder()
            pts = self._last_encoded = max(frame.pts, self._last_encoded + 1)
            frame = frame.reformat(first.width, first.height, first.format)
            frame.pts, frame.time_base = pts, self._unit
            frame.pict_type = av.video.frame.PictureType.NONE
            self._mux_encoded(self._encoder.encode(frame))

    def _stop_encoding(self) -> None:
        encoder, self._encoder = self._encoder, None
        if encoder:
            self._mux_encoded(encoder.encode(None))

    def _mux_encoded(self, packets: list[Any]) -> None:
        for packet in packets:
            data = bytes(packet)
            own = packet_of(
                h264.repacked(data, h264.has_lengths(self._header))
                if self._codec == "h264"
                else data
            )
            own.is_keyframe, own.duration = packet.is_keyframe, self._step
            self._mux(own, packet.pts)

    def _mux(self, packet: Any, pts: int) -> None:
        dts = pts
        if self._codec == "h264":
            heapq.heappush(self._undecoded, pts)
            if self._lead_in:
                dts = self._undecoded[0] + self._lead_in.popleft() * self._step
            else:
                dts = heapq.heappop(self._undecoded)
        dts = self._last_dts = dts if self._last_dts is None else max(dts, self._last_dts + 1)
        packet.stream, packet.time_base = self.stream, self._unit
        packet.pts, packet.dts = max(pts, dts), dts
        self._output.mux(packet)
