"""Writes a copy of a recording, stream by stream, without what should not be published.

Throughout, `source` is the recording's open container, and `kind` is the container of the copy: a
key of `_MUXERS`.
"""

import io
import math
import re
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, Protocol

import av

from audio.errors import AudioError
from audio.io.ffmpeg_reader import open_container
from audio.io.video_tracks import is_attached_picture
from core.base.errors import InputError
from core.base.files import replacing_atomically
from core.redaction.time_map import MediaEdits
from core.video import HANDLER_NAME, matroska
from core.video.audio_encoding import AudioEncoder
from core.video.burning import SubtitleBurner
from core.video.edit_lists import write_edit_lists
from core.video.picture_size import find_sizes
from core.video.smart_cut import SmartCutter, can_smart_cut
from core.video.splicing import FrameSchedule
from core.video.stream_copy import (
    StreamCopier,
    display_size,
    mp4_codec_tag,
    needs_sample_aspect_ratio,
)
from core.video.text_tracks import SubtitleConverter, TextTrack, TimedText
from core.video.timeline import ReadingClock, is_mpeg
from core.video.video_encoding import FULL_QUALITY, VideoEncoder, VideoQuality

Progress = Callable[[int, int], None]  # takes the bytes done and in all; it may raise to cancel
LOCATION_TAG = re.compile(r"location|gps|xyz|^geo|latitude|longitude|^xmp$", re.IGNORECASE)
_STATISTICS_TAG = re.compile(r"^(duration|number_of_|bps|_statistics)", re.IGNORECASE)
_MUXERS = {"mp4": "mp4", "mkv": "matroska", "webm": "webm", "ogg": "ogg", "mp3": "mp3"}
_PACKETS_PER_PROGRESS_REPORT = 100


def open_recording(recording: Path) -> Any:
    """Open a recording for reading, with missing time stamps made up, and its XMP as a tag."""
    return open_container(recording, fflags="+genpts", export_xmp="1")


def codec_name(stream: Any) -> str:
    """Return FFmpeg's name for the stream's codec."""
    return str(stream.codec_context.codec.canonical_name) if stream.codec_context else "unknown"


def muxer_supports(stream: Any, kind: str) -> bool:
    """Tell whether FFmpeg lists the stream's codec as one that the container holds."""
    with av.open(io.BytesIO(), "w", _MUXERS[kind]) as output, suppress(ValueError):
        return bool(stream.codec_context and output.add_stream_from_template(stream, opaque=True))
    return False


class _StreamWriter(Protocol):
    """Turns the packets of one or more input streams into one stream of the copy."""

    output_stream: Any

    def write(self, packet: Any) -> None:
        """Take the next packet of the input."""

    def finish(self, recording_end: float) -> None:
        """Write what is held back. The last frame shows until `recording_end`, in seconds."""


class Copy:
    """A copy in the making. Add its streams first, in their order, and then call `write`."""

    def __init__(
        self,
        recording: Path,
        source: Any,
        output: Any,
        *,
        kind: str,
        keeps_trims: bool,
        keeps_tags: bool,
        edits: MediaEdits,
    ) -> None:
        self._recording = recording
        self._source = source
        self._output = output
        self._kind = kind
        self._keeps_trims = keeps_trims
        self._keeps_tags = keeps_tags and not edits  # a tag might hold what was removed
        self._edits = edits
        self._edits_video = bool(edits.cuts or edits.hidden)
        self._schedule = FrameSchedule(edits)
        self._writers: dict[int, _StreamWriter] = {}  # by the input stream's index
        self._display_sizes: dict[int, tuple[int, int]] = {}  # by the output stream's index
        self._unwritten_cues: dict[TextTrack, deque[TimedText]] = {}
        # Each is a start and an end in seconds, and a title. They replace the recording's own.
        self.chapters: Sequence[tuple[float, float, str]] = ()

    def copy_stream(self, stream: Any) -> None:
        """Add a stream whose packets are copied as they are."""
        self._check_is_unedited(stream)
        keeps_trims = (
            self._keeps_trims and stream.type != "subtitle" and not is_attached_picture(stream)
        )
        copier = StreamCopier(stream, self._output, keeps_trims)
        self._add_writer([stream], copier)
        if stream.type == "video" and not is_attached_picture(stream):
            self._copy_video_parameters(stream, copier.output_stream)

    def convert_subtitles(self, stream: Any) -> None:
        """Add a subtitle stream, converted to the container's native codec."""
        self._check_is_unedited(stream)
        self._add_writer([stream], SubtitleConverter(stream, self._output, self._kind))

    def attach(self, stream: Any) -> None:
        """Add a Matroska attachment: a font that the subtitles need, or a cover picture."""
        self._check_is_unedited(stream)
        if stream.type == "attachment":
            self._output.add_stream_from_template(stream)
            return
        with self._reopen(stream) as cover:
            picture = bytes(next(cover.container.demux(cover)))
        image_format = "png" if codec_name(stream) == "png" else "jpeg"
        self._output.add_attachment(f"cover.{image_format}", f"image/{image_format}", picture)

    def encode_video(
        self,
        stream: Any,
        quality: VideoQuality = FULL_QUALITY,
        burner: SubtitleBurner | None = None,
    ) -> None:
        """Add a video stream with its edits applied, all of it encoded again."""
        encoder = VideoEncoder(
            input_stream=stream,
            first_frame=self._decode_first_frame(stream),
            output=self._output,
            kind=self._kind,
            quality=quality,
            schedule=self._schedule,
            burner=burner,
        )
        self._add_writer([stream], encoder)
        if burner:
            encoder.output_stream.metadata["handler_name"] = HANDLER_NAME

    def copy_or_cut_video(self, stream: Any) -> None:
        """Add a video stream with its edits applied, copying as much as its codec allows."""
        if len(find_sizes(stream)) > 1:
            self.encode_video(stream)
            return
        if not self._edits:
            self.copy_stream(stream)
            return
        first_frame = self._decode_first_frame(stream)
        if first_frame.side_data.get("A53_CC") is not None:
            self.encode_video(stream)  # closed captions inside its frames hold the removed words
        elif not self._edits_video:
            self.copy_stream(stream)
        elif self._can_smart_cut(stream, first_frame):
            cutter = SmartCutter(stream, first_frame, self._output, self._schedule)
            self._add_writer([stream], cutter)
            self._copy_video_parameters(stream, cutter.output_stream)
        else:
            self.encode_video(stream)

    def encode_audio(self, streams: Sequence[Any]) -> None:
        """Add the mix of some audio streams, with its edits applied."""
        self._add_writer(streams, AudioEncoder(streams, self._output, self._kind, self._edits))

    def add_cues(self, cues: Sequence[TimedText], language: str, title: str = "") -> None:
        """Add a new subtitle track. `language` is a three-letter code."""
        track = TextTrack(self._output, self._kind)
        track.stream.metadata.update(language=language, handler_name=HANDLER_NAME)
        if title:
            track.stream.metadata["title"] = title
        self._unwritten_cues[track] = deque(cues)

    def write(self, progress: Progress) -> None:
        """Read the recording through, and write every stream that was added."""
        self._write_header()
        source = self._source
        time_map = self._schedule.time_map
        clock = ReadingClock(source)
        total_bytes = self._recording.stat().st_size
        read_bytes = 0
        packets = source.demux([source.streams[index] for index in self._writers])
        for number, packet in enumerate(packets):
            if number % _PACKETS_PER_PROGRESS_REPORT == 0:
                progress(min(read_bytes, total_bytes), total_bytes)
            if not packet.size:
                continue
            read_bytes += packet.size
            clock.advance(packet)
            self._write_cues_until(time_map(clock.seconds))
            self._writers[packet.stream.index].write(packet)
        if self._edits.cuts and time_map(clock.seconds) <= 0:
            raise InputError(f"{self._recording}: all of it is cut, so there is nothing to write")
        self._finish_streams(clock.seconds)
        progress(total_bytes, total_bytes)

    def close(self) -> None:
        """Stop the encoders' threads, whether or not the copy was written."""
        for writer in self._writers.values():
            if isinstance(writer, AudioEncoder):
                writer.close()

    def _finish_streams(self, read_seconds: float) -> None:
        recording_end = read_seconds
        if not is_mpeg(self._source):  # joined files state the length of only one of them
            stated_seconds = (self._source.duration or math.inf) / av.time_base
            recording_end = min(read_seconds, stated_seconds)
        for writer in dict.fromkeys(self._writers.values()):
            writer.finish(recording_end)

    def _check_is_unedited(self, stream: Any) -> None:
        """Refuse to pass on a stream that may hold something of what the edits remove."""
        is_picture = stream.type == "video" and not is_attached_picture(stream)
        is_affected = self._edits_video if is_picture else bool(self._edits)
        if is_affected:
            raise ValueError(f"an edited copy cannot take a {stream.type} stream as it is")

    @contextmanager
    def _reopen(self, stream: Any) -> Iterator[Any]:
        """Yield the same stream of a second container, in which to read ahead."""
        with open_recording(self._recording) as container:
            yield container.streams[stream.index]

    def _decode_first_frame(self, stream: Any) -> Any:
        with self._reopen(stream) as reopened:
            frame = next(reopened.container.decode(reopened), None)
        if frame is None:
            raise InputError(f"{self._recording}: its picture cannot be decoded")
        return frame

    def _can_smart_cut(self, stream: Any, first_frame: Any) -> bool:
        with self._reopen(stream) as reopened:
            return can_smart_cut(reopened, first_frame)

    def _add_writer(self, input_streams: Sequence[Any], writer: _StreamWriter) -> None:
        output_stream = writer.output_stream
        output_stream.metadata.clear()  # some PyAV versions take it over from the template
        output_stream.metadata.update(self._publishable_tags(input_streams[0].metadata))
        output_stream.disposition = input_streams[0].disposition.value
        for stream in input_streams:
            self._writers[stream.index] = writer

    def _publishable_tags(self, tags: Mapping[str, str]) -> dict[str, str]:
        if not self._keeps_tags:
            return {name: text for name, text in tags.items() if name == "language"}
        return {
            name: text
            for name, text in tags.items()
            if not (LOCATION_TAG.search(name) or _STATISTICS_TAG.match(name))
        }

    def _copy_video_parameters(self, input_stream: Any, output_stream: Any) -> None:
        """Carry over the codec tag and the pixels' shape, which a stream's template leaves out."""
        codec_tag = mp4_codec_tag(input_stream) if self._kind == "mp4" else None
        if codec_tag:
            output_stream.codec_context.codec_tag = codec_tag
        if not needs_sample_aspect_ratio(input_stream):
            return
        output_stream.codec_context.sample_aspect_ratio = input_stream.sample_aspect_ratio
        if self._kind != "mp4":
            self._display_sizes[output_stream.index] = display_size(input_stream)
            title = output_stream.metadata.get("title", "")
            output_stream.metadata["title"] = title + matroska.NAME_PADDING

    def _write_header(self) -> None:
        self._output.metadata.update(self._publishable_tags(self._source.metadata))
        if self.chapters:
            numbered = enumerate(self.chapters, 1)
            self._output.set_chapters([_chapter(number, *chapter) for number, chapter in numbered])
        elif self._keeps_tags:
            self._output.set_chapters(self._source.chapters())
        self._output.start_encoding()

    def _write_cues_until(self, seconds: float) -> None:
        for track, cues in self._unwritten_cues.items():
            while cues and cues[0].start_ms <= 1000 * seconds:
                cue = cues.popleft()
                track.write_cue("\n".join(cue.lines), cue.start_ms, cue.end_ms)

    def patch_muxed_file(self, path: Path) -> None:
        """Put into the closed file what FFmpeg cannot write: edit lists and display sizes."""
        edit_lists = {
            writer.output_index: writer.edit_list()
            for writer in self._writers.values()
            if isinstance(writer, StreamCopier) and writer.edit_list()
        }
        if edit_lists:
            write_edit_lists(path, edit_lists)
        if self._display_sizes:
            matroska.write_display_sizes(path, self._display_sizes)


def _chapter(number: int, start: float, end: float, title: str) -> dict[str, object]:
    return {
        "id": number,
        "start": round(1000 * start),
        "end": round(1000 * end),
        "time_base": Fraction(1, 1000),
        "metadata": {"title": title},
    }


@contextmanager
def open_copy(
    recording: Path,
    source: Any,
    target: Path,
    kind: str,
    keeps_trims: bool = False,
    any_codec: bool = False,
    keeps_tags: bool = True,
    edits: MediaEdits = MediaEdits(),
) -> Iterator[Copy]:
    """Yield a `Copy` to fill and write. It takes the place of `target` only if all goes well.

    With `keeps_trims`, an MP4 keeps the recording's edit lists. With `any_codec`, Matroska also
    takes codecs that FFmpeg does not list for it.
    """
    try:
        with replacing_atomically(target) as unfinished, _refusing_changes_to(recording):
            with _open_output(unfinished, kind, keeps_trims, any_codec) as output:
                copy = Copy(
                    recording,
                    source,
                    output,
                    kind=kind,
                    keeps_trims=keeps_trims,
                    keeps_tags=keeps_tags,
                    edits=edits,
                )
                with closing(copy):
                    yield copy
            copy.patch_muxed_file(unfinished)
    except av.FFmpegError as error:
        raise InputError(
            f"{recording}: cannot be copied into {kind.upper()} ({error.strerror})"
        ) from error


def _open_output(path: Path, kind: str, keeps_trims: bool, any_codec: bool) -> Any:
    muxer = _MUXERS[kind]
    options = {}
    if any_codec:  # PyAV refuses WMV and its like, but not through this go-between
        options = {"fifo_format": muxer}
        muxer = "fifo"
    elif kind == "mp4" and keeps_trims:  # the index stays last, where edit lists can be added
        options = {"movie_timescale": "48000"}
    elif kind == "mp4":
        options = {"movflags": "+faststart"}
    return av.open(f"file:{path.absolute()}", "w", muxer, options=options)


@contextmanager
def _refusing_changes_to(recording: Path) -> Iterator[None]:
    """Raise if the recording changes meanwhile: a demuxer takes a truncation for the end."""
    stamp = _file_stamp(recording)
    changed = InputError(f"{recording}: it changed while it was being copied; try again")
    try:
        yield
    except (av.FFmpegError, AudioError, InputError, OSError) as error:
        if _file_stamp(recording) != stamp:
            raise changed from error
        raise
    if _file_stamp(recording) != stamp:
        raise changed


def _file_stamp(path: Path) -> tuple[int, int, int] | None:
    """Return what any write changes. A syncing program may put the mtime back, but no ctime."""
    with suppress(OSError):
        status = path.stat()
        return status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return None
