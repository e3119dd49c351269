"""Writing a copy of a recording, stream by stream, without what should not be published."""

import io
import re
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, Protocol

import av

from audio.sources.container import open_container
from core.cue_rules import Cue
from core.errors import InputError
from core.files import replacing
from core.media import matroska
from core.media.burning import Burner
from core.media.edit_lists import write_edit_lists
from core.media.encoding import FULL, Effort, VideoEncoder
from core.media.smart_cut import SmartCutter, can_smart_cut
from core.media.sound_encoding import SoundEncoder
from core.media.text_tracks import add_text_track, text_in, text_packet
from core.media.timeline import EditedTimeline, Timeline, is_trimmed
from core.own_names import TRACK_MARK
from core.redaction.time_map import MediaEdits, TimeMap

Progress = Callable[[int, int], None]  # bytes done and in all; it may raise to cancel
CONTAINERS = {"mp4": "mp4", "mkv": "matroska", "webm": "webm", "ogg": "ogg", "mp3": "mp3"}
LOCATION = re.compile(r"location|gps|xyz|^geo|latitude|longitude|^xmp$", re.IGNORECASE)
_STALE_TAG = re.compile(r"^(duration|number_of_|bps|_statistics)", re.IGNORECASE)
_PACKETS_BETWEEN_REPORTS = 100
_MP4_TAGS = {"hvc1", "hev1", "avc1", "avc3", "dvh1"}


def codec_of(stream: Any) -> str:
    return str(stream.codec_context.codec.canonical_name) if stream.codec_context else "unknown"


def is_cover(stream: Any) -> bool:
    return bool(stream.disposition & av.stream.Disposition.attached_pic)


def open_source(recording: Path) -> Any:
    return open_container(recording, fflags="+genpts", export_xmp="1")


def _publishable(tags: Mapping[str, str]) -> dict[str, str]:
    return {n: v for n, v in tags.items() if not (LOCATION.search(n) or _STALE_TAG.match(n))}


def is_listed_for(stream: Any, kind: str) -> bool:
    """Whether FFmpeg names the codec as one of that container's own."""
    with av.open(io.BytesIO(), "w", CONTAINERS[kind]) as output, suppress(ValueError):
        return bool(stream.codec_context and output.add_stream_from_template(stream, opaque=True))
    return False


def _chapter(number: int, start: float, end: float, title: str) -> dict[str, object]:
    return {
        "id": number,
        "start": round(1000 * start),
        "end": round(1000 * end),
        "time_base": Fraction(1, 1000),
        "metadata": {"title": title},
    }


class _Lane(Protocol):
    stream: Any

    def take(self, packet: Any) -> None: ...
    def finish(self) -> None: ...


class _Copied:
    def __init__(self, source: Any, output: Any, keeps_trims: bool) -> None:
        self._output, self._skips_hidden = output, not keeps_trims and is_trimmed(source)
        self.timeline = EditedTimeline(source) if keeps_trims else Timeline(source)
        self.stream = output.add_stream_from_template(source, opaque=True)

    def take(self, packet: Any) -> None:
        if not (self._skips_hidden and packet.is_discard):
            for placed in self.timeline.placed(packet):
                placed.stream = self.stream
                self._output.mux(placed)

    def finish(self) -> None:
        """Nothing is held back."""


class _Retyped:
    """A subtitle track in a form that the copy's container does not have."""

    def __init__(self, source: Any, output: Any, kind: str) -> None:
        self._output, self._kind, self._codec = output, kind, codec_of(source)
        self._origin = Fraction(source.container.start_time or 0, av.time_base)
        self._last_ms, self.stream = -1, add_text_track(output, kind)

    def take(self, packet: Any) -> None:
        if (text := text_in(bytes(packet), self._codec)) and not packet.is_discard:
            start = round(1000 * ((packet.pts or 0) * packet.time_base - self._origin))
            end = start + round(1000 * (packet.duration or 0) * packet.time_base)
            self._last_ms = start = max(start, self._last_ms + 1)
            self._output.mux(text_packet(text, start, max(end, start + 1), self._kind, self.stream))

    def finish(self) -> None:
        """Nothing is held back."""


class Copy:
    """Its streams are named first, in their order, and then it is written."""

    def __init__(
        self,
        recording: Path,
        source: Any,
        output: Any,
        kind: str,
        keeps_trims: bool,
        keeps_tags: bool,
        edits: MediaEdits,
    ) -> None:
        self._recording, self._source, self._output, self._kind = recording, source, output, kind
        self._keeps_trims, self._keeps_tags = keeps_trims, keeps_tags and not edits
        self._edits, self._times = edits, TimeMap(edits.cuts)
        self.lanes: dict[int, _Lane] = {}
        self.display_sizes: dict[int, tuple[int, int]] = {}
        self.chapters: Sequence[tuple[float, float, str]] = ()  # in place of the recording's own
        self._cues: deque[Cue] = deque()
        self._cue_track: Any = None

    def _tags(self, tags: Mapping[str, str]) -> dict[str, str]:
        if self._keeps_tags:
            return _publishable(tags)
        return {name: text for name, text in tags.items() if name == "language"}

    def _add(self, streams: Sequence[Any], lane: _Lane) -> None:
        lane.stream.metadata.clear()  # some PyAV versions take them over from the template
        lane.stream.metadata.update(self._tags(streams[0].metadata))
        lane.stream.disposition = streams[0].disposition.value
        self.lanes |= dict.fromkeys((stream.index for stream in streams), lane)

    def copy(self, stream: Any) -> None:
        keeps_trims = self._keeps_trims and stream.type != "subtitle" and not is_cover(stream)
        self._add([stream], lane := _Copied(stream, self._output, keeps_trims))
        if stream.type == "video" and not is_cover(stream):
            self._describe_picture(stream, lane)

    def _describe_picture(self, stream: Any, lane: _Lane) -> None:
        own, shape = stream.codec_context, stream.sample_aspect_ratio
        if self._kind == "mp4" and (own.codec_tag in _MP4_TAGS or codec_of(stream) == "hevc"):
            is_from_mp4 = "mov" in self._source.format.name and own.codec_tag in _MP4_TAGS
            if is_from_mp4 or codec_of(stream) == "hevc":  # Apple's players take only hvc1
                lane.stream.codec_context.codec_tag = own.codec_tag if is_from_mp4 else "hvc1"
        if shape and (shape != 1 or own.sample_aspect_ratio not in (None, 0, 1)):
            lane.stream.codec_context.sample_aspect_ratio = shape
            if self._kind != "mp4":
                wide, high = own.width * shape.numerator, own.height * shape.denominator
                exact = Fraction(wide, high) if wide % shape.denominator else None
                self.display_sizes[lane.stream.index] = (
                    exact.limit_denominator(9999).as_integer_ratio()
                    if exact
                    else (wide // shape.denominator, own.height)
                )
                lane.stream.metadata["title"] = (
                    lane.stream.metadata.get("title", "") + matroska.PADDING
                )

    def retype(self, stream: Any) -> None:
        self._add([stream], _Retyped(stream, self._output, self._kind))

    def _first_frame(self, stream: Any) -> Any:
        with open_source(self._recording) as ahead:
            first = next(ahead.decode(ahead.streams[stream.index]), None)
        if first is None:
            raise InputError(f"{self._recording}: its picture cannot be decoded")
        return first

    def encode_video(
        self, stream: Any, effort: Effort = FULL, burner: Burner | None = None
    ) -> None:
        first = self._first_frame(stream)
        lane = VideoEncoder(stream, first, self._output, self._kind, effort, self._times, burner)
        self._add([stream], lane)
        if burner:
            lane.stream.metadata["handler_name"] = TRACK_MARK

    def keep_video(self, stream: Any) -> None:
        """Without its cuts, and copied as far as its codec allows."""
        first = self._first_frame(stream) if self._edits else None
        if first and first.side_data.get("A53_CC") is not None:
            self.encode_video(stream)  # captions inside its frames hold the words
        elif not self._edits.cuts:
            self.copy(stream)
        elif can_smart_cut(stream, first):
            self._add([stream], lane := SmartCutter(stream, first, self._output, self._times))
            self._describe_picture(stream, lane)
        else:
            self.encode_video(stream)

    def encode_sound(self, streams: Sequence[Any]) -> None:
        self._add(streams, SoundEncoder(streams, self._output, self._kind, self._edits))

    def attach(self, stream: Any) -> None:
        """A font that the subtitles need, or a cover picture."""
        if stream.type == "attachment":
            self._output.add_stream_from_template(stream)
            return
        with open_source(self._recording) as ahead:
            picture = bytes(next(ahead.demux(ahead.streams[stream.index])))
        form = "png" if codec_of(stream) == "png" else "jpeg"
        self._output.add_attachment(f"cover.{form}", f"image/{form}", picture)

    def add_cues(self, cues: Sequence[Cue], language: str) -> None:
        self._cues, self._cue_track = deque(cues), add_text_track(self._output, self._kind)
        self._cue_track.metadata.update(language=language, handler_name=TRACK_MARK)

    def write(self, progress: Progress) -> None:
        source, size, done = self._source, self._recording.stat().st_size, 0
        self._output.metadata.update(self._tags(source.metadata))
        if self.chapters:
            self._output.set_chapters([_chapter(n, *own) for n, own in enumerate(self.chapters, 1)])
        elif self._keeps_tags:
            self._output.set_chapters(source.chapters())
        self._output.start_encoding()
        origin, reached = Fraction(source.start_time or 0, av.time_base), Fraction(0)
        for number, packet in enumerate(source.demux([source.streams[i] for i in self.lanes])):
            if number % _PACKETS_BETWEEN_REPORTS == 0:
                progress(min(done, size), size)
            if packet.size:
                reached = max(reached, (packet.dts or 0) * packet.time_base - origin)
                self._write_cues(1000 * self._times(float(reached)))
                done += packet.size
                self.lanes[packet.stream.index].take(packet)
        if self._edits.cuts and self._times(float(reached)) <= 0:
            raise InputError(f"{self._recording}: all of it is cut, so there is nothing to write")
        # The clock of joined files starts anew, so their later cues are still waiting.
        self._write_cues(
            float("inf")
            if source.format.name.startswith("mpeg")
            else 1000 * self._times(float(reached))
        )
        for lane in dict.fromkeys(self.lanes.values()):
            lane.finish()
        progress(size, size)

    def close(self) -> None:
        for lane in self.lanes.values():
            if isinstance(lane, SoundEncoder):
                lane.close()

    def _write_cues(self, until_ms: float) -> None:
        while self._cues and (cue := self._cues[0]).start_ms <= until_ms:
            text = "\n".join(self._cues.popleft().lines)
            self._output.mux(
                text_packet(text, cue.start_ms, cue.end_ms, self._kind, self._cue_track)
            )


@contextmanager
def copy_of(
    recording: Path,
    source: Any,
    target: Path,
    kind: str,
    keeps_trims: bool = False,
    any_codec: bool = False,
    keeps_tags: bool = True,
    edits: MediaEdits = MediaEdits(),
) -> Iterator[Copy]:
    """With `keeps_trims`, an MP4 keeps the source's edit lists. `any_codec` is for Matroska."""
    muxer, options = CONTAINERS[kind], dict[str, str]()
    if kind == "mp4":
        options = {"movie_timescale": "48000"} if keeps_trims else {"movflags": "+faststart"}
    if any_codec:  # PyAV refuses WMV and its like, but not through this go-between
        muxer, options = "fifo", {"fifo_format": muxer}
    try:
        with replacing(target) as unfinished:
            with av.open(f"file:{unfinished.absolute()}", "w", muxer, options=options) as output:
                with closing(
                    Copy(recording, source, output, kind, keeps_trims, keeps_tags, edits)
                ) as copy:
                    yield copy
                lists = {
                    lane.stream.index: own
                    for lane in copy.lanes.values()
                    if isinstance(lane, _Copied)
                    and isinstance(lane.timeline, EditedTimeline)
                    and (own := lane.timeline.edits())
                }
            if lists:
                write_edit_lists(unfinished, lists)
            if copy.display_sizes:
                matroska.write_display_sizes(unfinished, copy.display_sizes)
    except av.FFmpegError as error:
        raise InputError(
            f"{recording}: cannot be copied into {kind.upper()} ({error.strerror})"
        ) from error
