"""Encodes a whole video stream again, where it cannot be copied.

Each frame is decoded, spliced (cut or blanked), filtered, given its subtitle, and encoded. It comes
out upright, progressive, in square pixels and in BT.709, so that every player shows it alike.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import av
import av.filter

from core.video.burning import SubtitleBurner
from core.video.frames import decode_packet, link_filters, pull_frames
from core.video.splicing import FrameSchedule, FrameSplicer
from core.video.timeline import Timeline, is_mov


class VideoQuality(NamedTuple):
    """How much of the picture's detail is kept."""

    crf: int  # x264's constant rate factor; a higher one gives a smaller file
    max_short_side: int | None  # pixels


FULL_QUALITY = VideoQuality(crf=21, max_short_side=None)
SMALL_QUALITY = VideoQuality(crf=28, max_short_side=540)  # a slide's print can still be read

_TIME_BASE = Fraction(1, 90_000)
_DEFAULT_FRAME_RATE = 25
_VP9_OPTIONS = {"crf": "30", "b": "0", "deadline": "realtime", "cpu-used": "7"}
# FFmpeg's numbers for colour matrices, primaries, transfer curves and ranges.
_BT709 = 1  # of HD
_UNSPECIFIED = 2
_BT601 = 6  # of SD
_HDR_TRANSFERS = (16, 18)  # PQ and HLG
_LIMITED_RANGE = 1

_MIN_HD_LINES = 720
_MAX_SUBTITLE_DELAY_S = 0.15  # a frame that shows longer is repeated where its subtitle changes
_ROTATION_FILTERS = {90: ["transpose=cclock"], 180: ["hflip", "vflip"], 270: ["transpose=clock"]}


class VideoEncoder:
    """Writes a video stream as H.264, or as VP9 if `kind`, the copy's container, is "webm"."""

    def __init__(
        self,
        input_stream: Any,
        first_frame: Any,
        output: Any,
        kind: str,
        quality: VideoQuality,
        schedule: FrameSchedule,
        burner: SubtitleBurner | None,
    ) -> None:
        self._input_stream = input_stream
        self._first_frame = first_frame
        self._output = output
        self._burner = burner
        self._time_map = schedule.time_map
        self._splicer = FrameSplicer(schedule, _TIME_BASE)
        self._timeline = Timeline(input_stream)
        self._is_mov = is_mov(input_stream.container)
        self._is_program_stream = input_stream.container.format.name == "mpeg"
        self._colour_matrix = _colour_matrix(first_frame)
        input_stream.codec_context.thread_type = "AUTO"

        frame_rate = input_stream.guessed_rate or _DEFAULT_FRAME_RATE
        self._usual_duration = round(1 / frame_rate / _TIME_BASE)
        self._last_decoded_pts = -1
        self._last_decoded_duration = self._usual_duration
        self._last_encoded_pts = -1
        self._waiting_frame: Any = None  # until it is known which subtitles show on it

        width, height = _scaled_size(input_stream, first_frame, quality)
        self._graph = _filter_graph(first_frame, width, height)
        self.output_stream = _add_output_stream(output, kind, quality, frame_rate, first_frame)
        is_sideways = _rotation(first_frame) % 180 != 0
        self.output_stream.width = height if is_sideways else width
        self.output_stream.height = width if is_sideways else height

    def write(self, packet: Any) -> None:
        # Under an edit list the demuxer's times are right, though those of trimmed frames run back.
        if not self._is_mov:
            self._timeline.retime(packet)
        self._decode(packet)

    def finish(self, recording_end: float) -> None:
        self._decode(None)
        video_end_pts = self._last_decoded_pts + self._last_decoded_duration
        end_pts = max(video_end_pts, round(recording_end / _TIME_BASE))
        self._filter(self._splicer.flush(end_pts))
        self._filter([None])
        copy_end = self._time_map(float(end_pts * _TIME_BASE))
        self._encode_waiting_frame(end_pts=round(copy_end / _TIME_BASE))
        self._output.mux(self.output_stream.encode(None))

    def _decode(self, packet: Any) -> None:
        first_frame = self._first_frame
        for frame in decode_packet(self._input_stream, packet):
            pts = self._next_pts(frame)
            # The filter graph takes only frames like the first.
            frame = frame.reformat(first_frame.width, first_frame.height, first_frame.format)
            frame.colorspace = self._colour_matrix
            frame.color_range = first_frame.color_range
            frame.pts = pts
            frame.time_base = _TIME_BASE
            self._filter(self._splicer.push(frame))

    def _next_pts(self, frame: Any) -> int:
        """Return a decoded frame's pts in the encoder's time base, always after the last one."""
        scale = self._input_stream.time_base / _TIME_BASE
        pts: int = round((frame.pts or 0) * scale)
        if self._is_program_stream and self._last_decoded_pts >= 0:
            # It stamps only some frames, and FFmpeg may give a stamp to the frame before.
            expected_pts = self._last_decoded_pts + self._last_decoded_duration
            if abs(pts - expected_pts) < 1.5 * self._usual_duration:
                pts = expected_pts
        if pts <= self._last_decoded_pts:
            pts = self._last_decoded_pts + self._usual_duration
        self._last_decoded_pts = pts
        self._last_decoded_duration = round((frame.duration or 0) * scale) or self._usual_duration
        return pts

    def _filter(self, frames: Iterable[Any]) -> None:
        """Pass frames through the filter graph and on to the encoder. None ends the stream."""
        for frame in frames:
            self._graph.push(frame)
            for filtered in pull_frames(self._graph):
                filtered.pts = round(filtered.pts * filtered.time_base / _TIME_BASE)
                filtered.time_base = _TIME_BASE
                self._encode_waiting_frame(end_pts=filtered.pts)
                self._waiting_frame = filtered

    def _encode_waiting_frame(self, end_pts: int) -> None:
        """Encode the frame that shows until `end_pts`, and again wherever its subtitle changes."""
        still = self._waiting_frame
        if still is None:
            return
        start = float(still.pts * _TIME_BASE)
        end = float(end_pts * _TIME_BASE)
        times = [start]
        if self._burner and end - start > _MAX_SUBTITLE_DELAY_S:
            times += self._burner.change_times(start, end)
        for seconds in times:
            frame = self._burner.draw(still, seconds) if self._burner else still
            frame.pts = max(round(seconds / _TIME_BASE), self._last_encoded_pts + 1)
            frame.pict_type = av.video.frame.PictureType.NONE
            self._last_encoded_pts = frame.pts
            self._output.mux(self.output_stream.encode(frame))


def _rotation(frame: Any) -> int:
    """Return the degrees, anticlockwise, by which a player turns the frame."""
    return int(round(frame.rotation) % 360)


def _colour_matrix(frame: Any) -> int:
    """Return the frame's colour matrix. Where none is stated, go by the size, as players do."""
    if frame.colorspace != _UNSPECIFIED or frame.format.is_rgb:
        return int(frame.colorspace)
    return _BT709 if min(frame.width, frame.height) >= _MIN_HD_LINES else _BT601


def _scaled_size(stream: Any, first_frame: Any, quality: VideoQuality) -> tuple[int, int]:
    """Return the copy's width and height before rotation: even numbers of square pixels."""
    width = round(first_frame.width * (stream.sample_aspect_ratio or 1))
    height = first_frame.height
    scale = 1.0
    if quality.max_short_side:
        scale = min(quality.max_short_side / min(width, height), 1)
    return _round_down_to_even(width * scale), _round_down_to_even(height * scale)


def _round_down_to_even(pixels: float) -> int:
    return max(int(pixels) // 2 * 2, 2)


def _filter_graph(first_frame: Any, width: int, height: int) -> Any:
    """Return a graph that deinterlaces, scales, converts the colours and rotates."""
    graph = av.filter.Graph()
    source = graph.add(
        "buffer",
        f"video_size={first_frame.width}x{first_frame.height}:pix_fmt={first_frame.format.name}"
        f":time_base={_TIME_BASE}:pixel_aspect=1"
        f":colorspace={_colour_matrix(first_frame)}:range={int(first_frame.color_range)}",
    )
    scale = f"scale={width}:{height}:out_color_matrix=bt709:out_range=tv"
    if first_frame.color_trc in _HDR_TRANSFERS:
        # HDR's diffuse white becomes white, so that slides and faces look as they did.
        scale += ":out_primaries=bt709:out_transfer=bt709"
    rotate = _ROTATION_FILTERS.get(_rotation(first_frame), [])
    filters = ["yadif=deint=interlaced", scale, "setsar=1", *rotate, "format=yuv420p", "buffersink"]
    link_filters(graph, source, filters)
    return graph


def _add_output_stream(
    output: Any, kind: str, quality: VideoQuality, frame_rate: Fraction | int, first_frame: Any
) -> Any:
    if kind == "webm":
        stream = output.add_stream("libvpx-vp9", frame_rate, _VP9_OPTIONS)
    else:
        # A broadcast has A53 captions inside its frames, which would keep the words that are cut.
        options = {"crf": str(quality.crf), "preset": "veryfast", "a53cc": "0"}
        stream = output.add_stream("libx264", frame_rate, options)
    stream.time_base = _TIME_BASE
    encoder = stream.codec_context
    encoder.time_base = _TIME_BASE
    encoder.thread_type = "AUTO"
    encoder.gop_size = 120
    encoder.colorspace = _BT709
    encoder.color_range = _LIMITED_RANGE
    is_hdr = first_frame.color_trc in _HDR_TRANSFERS
    for tag in ("color_primaries", "color_trc"):
        stated = getattr(first_frame, tag)
        setattr(encoder, tag, _BT709 if is_hdr or stated == _UNSPECIFIED else stated)
    return stream
