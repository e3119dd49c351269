"""Encodes a whole video stream again, where it cannot be copied.

Each frame is decoded, spliced (cut or blanked), filtered, given its subtitle, and encoded. It comes
out upright, progressive, in square pixels and in BT.709, so that every player shows it alike.
"""

from collections.abc import Iterable
from fractions import Fraction
from operator import attrgetter
from typing import Any, NamedTuple

import av
import av.filter

from core.video.burning import SubtitleBurner
from core.video.frames import decode_packet, link_filters, pull_frames
from core.video.picture_size import Size, even_size, find_sizes, fit_into
from core.video.splicing import FrameSchedule, FrameSplicer, black_frame_like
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
        largest_size = max(
            {Size.of(first_frame), *find_sizes(input_stream)}, key=attrgetter("area")
        )
        self._colour_matrix = _colour_matrix(first_frame, largest_size)
        input_stream.codec_context.thread_type = "AUTO"

        frame_rate = input_stream.guessed_rate or _DEFAULT_FRAME_RATE
        self._usual_duration = round(1 / frame_rate / _TIME_BASE)
        self._last_decoded_pts = -1
        self._last_decoded_duration = self._usual_duration
        self._last_encoded_pts = -1
        self._waiting_frame: Any = None  # until it is known which subtitles show on it

        self._output_size = _scaled_size(input_stream, largest_size, quality)
        self._open_graph(Size.of(first_frame))
        width, height = self._output_size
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
        self._filter_frame(None)
        copy_end = self._time_map(float(end_pts * _TIME_BASE))
        self._encode_waiting_frame(end_pts=round(copy_end / _TIME_BASE), is_last=True)
        self._output.mux(self.output_stream.encode(None))

    def _decode(self, packet: Any) -> None:
        first_frame = self._first_frame
        for frame in decode_packet(self._input_stream, packet):
            pts = self._next_pts(frame)
            # The filter graph takes only frames in the format of the first.
            frame = frame.reformat(format=first_frame.format)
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
        """Pass frames through a filter graph for their size, and on to the encoder."""
        for frame in frames:
            if Size.of(frame) != self._input_size:
                self._filter_frame(None)
                self._open_graph(Size.of(frame))
            self._filter_frame(frame)

    def _open_graph(self, input_size: Size) -> None:
        self._input_size = input_size
        # A broadcast's pixels change their shape with its size, so that it fills the same screen.
        has_square_pixels = (self._input_stream.sample_aspect_ratio or 1) == 1
        box = self._output_size
        fitted_size = fit_into(input_size, box) if has_square_pixels else box
        self._graph = _filter_graph(
            self._first_frame, self._colour_matrix, input_size, fitted_size, box
        )

    def _filter_frame(self, frame: Any) -> None:
        """Push a frame into the graph, or None to drain it, and encode what comes out."""
        self._graph.push(frame)
        for filtered in pull_frames(self._graph):
            filtered.pts = round(filtered.pts * filtered.time_base / _TIME_BASE)
            filtered.time_base = _TIME_BASE
            is_late = filtered.pts * _TIME_BASE > _MAX_SUBTITLE_DELAY_S
            if self._burner and self._waiting_frame is None and is_late:
                # The speech before the first frame needs something to be drawn on.
                self._waiting_frame = black_frame_like(filtered)
                self._waiting_frame.pts = 0
                self._waiting_frame.time_base = _TIME_BASE
            self._encode_waiting_frame(end_pts=filtered.pts)
            self._waiting_frame = filtered

    def _encode_waiting_frame(self, end_pts: int, is_last: bool = False) -> None:
        """Encode the frame that shows until `end_pts`, and again wherever its subtitle changes."""
        still = self._waiting_frame
        if still is None:
            return
        start = float(still.pts * _TIME_BASE)
        end = float(end_pts * _TIME_BASE)
        times = [start]
        if self._burner and end - start > _MAX_SUBTITLE_DELAY_S:
            times += self._burner.change_times(start, end)
            if is_last:  # or the track would end, and some players go black, before the sound does
                times.append(max(end - _MAX_SUBTITLE_DELAY_S, times[-1]))
        for seconds in times:
            frame = self._burner.draw(still, seconds) if self._burner else still
            frame.pts = max(round(seconds / _TIME_BASE), self._last_encoded_pts + 1)
            frame.pict_type = av.video.frame.PictureType.NONE
            self._last_encoded_pts = frame.pts
            self._output.mux(self.output_stream.encode(frame))


def _rotation(frame: Any) -> int:
    """Return the degrees, anticlockwise, by which a player turns the frame."""
    return int(round(frame.rotation) % 360)


def _colour_matrix(frame: Any, size: Size) -> int:
    """Return the frame's colour matrix. Where none is stated, go by the size, as players do."""
    if frame.colorspace != _UNSPECIFIED or frame.format.is_rgb:
        return int(frame.colorspace)
    return _BT709 if min(size) >= _MIN_HD_LINES else _BT601


def _scaled_size(stream: Any, size: Size, quality: VideoQuality) -> Size:
    """Return the copy's width and height before rotation: even numbers of square pixels."""
    width = round(size.width * (stream.sample_aspect_ratio or 1))
    height = size.height
    scale = 1.0
    if quality.max_short_side:
        scale = min(quality.max_short_side / min(width, height), 1)
    return even_size(width * scale, height * scale)


def _filter_graph(
    first_frame: Any, colour_matrix: int, input_size: Size, fitted_size: Size, output_size: Size
) -> Any:
    """Return a graph that deinterlaces, scales, converts the colours, adds margins and rotates."""
    graph = av.filter.Graph()
    source = graph.add(
        "buffer",
        f"video_size={input_size.width}x{input_size.height}:pix_fmt={first_frame.format.name}"
        f":time_base={_TIME_BASE}:pixel_aspect=1"
        f":colorspace={colour_matrix}:range={int(first_frame.color_range)}",
    )
    scale = f"scale={fitted_size.width}:{fitted_size.height}:out_color_matrix=bt709:out_range=tv"
    if first_frame.color_trc in _HDR_TRANSFERS:
        # HDR's diffuse white becomes white, so that slides and faces look as they did.
        scale += ":out_primaries=bt709:out_transfer=bt709"
    rotate = _ROTATION_FILTERS.get(_rotation(first_frame), [])
    filters = ["yadif=deint=interlaced", scale, "setsar=1"]
    if fitted_size != output_size:
        filters.append(f"pad={output_size.width}:{output_size.height}:-1:-1")
    link_filters(graph, source, [*filters, *rotate, "format=yuv420p", "buffersink"])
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
