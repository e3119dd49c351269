"""A copy of the recording with the subtitles as a track. Nothing is encoded again."""

import html
import io
import struct
from collections import deque
from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import av

from audio.sources.container import open_container
from core.cue_rules import Cue
from core.errors import InputError
from core.files import is_same_file, replacing
from core.languages import three_letter_code
from core.subtitles.markup import srt_text

Progress = Callable[[int, int], None]  # bytes done and in all; it may raise to cancel
_CONTAINERS = {"mp4": "mp4", "mkv": "matroska", "webm": "webm"}
_WEBM_CODECS = {"vp8", "vp9", "av1", "opus", "vorbis"}
_PACKETS_BETWEEN_REPORTS = 200
# MP4's text track takes its style from this: white, centred at the bottom, with no serifs.
_STYLE = (
    b"[Script Info]\nScriptType: v4.00+\n\n[V4+ Styles]\n"
    b"Format: Name, Fontname, Fontsize, PrimaryColour, Alignment\n"
    b"Style: Default,Arial,16,&Hffffff,2\n"
)


def _copied_streams(
    source: av.container.InputContainer, output: Any, kind: str, name: Path
) -> dict[int, Any]:
    copies = {}
    for stream in (*source.streams.video, *source.streams.audio):
        if stream.disposition & av.stream.Disposition.attached_pic:
            continue
        codec = stream.codec_context.codec.canonical_name if stream.codec_context else "unknown"
        try:
            if kind == "webm" and codec not in _WEBM_CODECS:
                raise ValueError(codec)
            copies[stream.index] = copy = output.add_stream_from_template(stream, opaque=True)
        except ValueError as error:
            advice = "; choose MKV" * (kind != "mkv")
            raise InputError(
                f"{name}: its {stream.type} is {codec}, which {kind.upper()} cannot hold{advice}"
            ) from error
        copy.metadata.update(stream.metadata)
    return copies


def check_fits(recording: Path, target: Path, kind: str) -> None:
    """Raise now what would otherwise be raised after a long recognition."""
    if is_same_file(target, recording):
        raise InputError(f"{target}: this is the recording itself; choose another name")
    with (
        open_container(recording) as source,
        av.open(io.BytesIO(), "w", _CONTAINERS[kind]) as output,
    ):
        _copied_streams(source, output, kind, recording)


def _subtitle_stream(output: Any, kind: str, language: str) -> Any:
    if kind == "mp4":
        stream = output.add_stream("mov_text")
        stream.codec_context.subtitle_header = _STYLE
        stream.codec_context.time_base = Fraction(1, 1000)
    else:
        stream = output.add_mux_stream("subrip" if kind == "mkv" else "webvtt")
    stream.time_base = Fraction(1, 1000)
    stream.metadata["language"] = three_letter_code(language, bibliographic=kind != "mp4")
    return stream


def _packet(cue: Cue, kind: str, stream: Any) -> Any:
    text = "\n".join(cue.lines)
    data = {"mkv": srt_text(text), "webm": html.escape(text, quote=False), "mp4": text}[
        kind
    ].encode()
    packet = av.Packet(struct.pack(">H", len(data)) + data if kind == "mp4" else data)
    packet.stream, packet.time_base, packet.is_keyframe = stream, Fraction(1, 1000), True
    packet.pts = packet.dts = cue.start_ms
    packet.duration = cue.end_ms - cue.start_ms
    return packet


def write_video(
    recording: Path, cues: Sequence[Cue], language: str, target: Path, kind: str, progress: Progress
) -> None:
    check_fits(recording, target, kind)
    options = {"movflags": "+faststart"} if kind == "mp4" else {}
    try:
        with (
            replacing(target) as unfinished,
            open_container(recording) as source,
            av.open(
                f"file:{unfinished.absolute()}", "w", _CONTAINERS[kind], options=options
            ) as output,
        ):
            copies = _copied_streams(source, output, kind, recording)
            output.metadata.update(source.metadata)
            track, size, done = (
                _subtitle_stream(output, kind, language),
                recording.stat().st_size,
                0,
            )
            origin, waiting = Fraction(source.start_time or 0, av.time_base), deque(cues)
            for number, packet in enumerate(source.demux([source.streams[i] for i in copies])):
                if number % _PACKETS_BETWEEN_REPORTS == 0:
                    progress(min(done, size), size)
                if not packet.size:
                    continue
                # Our clock starts with the file, and the copy's must too.
                late = round(origin / packet.time_base)
                packet.pts, packet.dts = (
                    None if t is None else t - late for t in (packet.pts, packet.dts)
                )
                now = (packet.dts or packet.pts or 0) * packet.time_base
                while waiting and waiting[0].start_ms <= 1000 * now:
                    output.mux(_packet(waiting.popleft(), kind, track))
                done, packet.stream = done + packet.size, copies[packet.stream.index]
                output.mux(packet)
            progress(size, size)
    except av.FFmpegError as error:
        raise InputError(
            f"{recording}: cannot be copied into {kind.upper()} ({error.strerror})"
        ) from error
