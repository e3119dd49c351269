"""Writing a copy of the recording that has the subtitles, as a track or in its picture.

Throughout, `kind` is the copy's container format: "mp4", "mkv" or "webm". `source` is the recording
as an open PyAV container.
"""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

from audio.io.video_tracks import is_attached_picture, main_video_stream
from core.base.errors import InputError
from core.base.files import is_same_file
from core.exporters.outline import Chapter
from core.redaction.public import PublicTranscript
from core.subtitles.rules import Cue
from core.transcript.languages import three_letter_code
from core.video.burning import open_burner
from core.video.centring import is_off_centre
from core.video.copying import (
    Copy,
    codec_name,
    muxer_supports,
    open_copy,
    open_recording,
)
from core.video.copying import Progress as Progress
from core.video.for_browsers import other_pictures_warning, select_audio_streams
from core.video.text_tracks import NATIVE_SUBTITLE_CODECS, TEXT_CODECS
from core.video.timeline import is_trimmed

_REMADE_COPY_WARNING = (
    "the copy has only the sound that was transcribed, and none of the recording's own subtitles "
    "or chapters"
)
_WEBM_CODECS = {"vp8", "vp9", "av1", "opus", "vorbis"}
# Prefixes of the codecs that Matroska holds only in its Windows or QuickTime compatibility mode.
_MATROSKA_WRAPPED_CODECS = (
    *("wmv", "wma", "vc1", "h263", "flv1", "msmpeg4", "adpcm_ms", "adpcm_ima_wav", "pcm_alaw"),
    *("pcm_mulaw", "gsm_ms", "mss", "tscc", "msvideo1", "dvvideo", "huffyuv", "amr", "svq"),
    *("cinepak", "rawvideo"),
)
_COVER_CODECS = ("mjpeg", "png")


class SubtitleTrack(NamedTuple):
    """Subtitles in one language. A player's menu shows the title, or else the language."""

    cues: Sequence[Cue]
    language: str
    title: str = ""


def _skipped_audio_streams(source: Any) -> list[Any]:
    """Return the audio streams that have no decoder, provided that another one has.

    An iPhone's spatial sound is such a stream.
    """
    undecodable = [stream for stream in source.streams.audio if not stream.codec_context]
    return undecodable if len(undecodable) < len(source.streams.audio) else []


def _media_streams(source: Any) -> list[Any]:
    """Return the video and audio streams that the copy must hold. Cover art is not among them."""
    skipped = _skipped_audio_streams(source)
    return [
        stream
        for stream in source.streams
        if stream.type in ("video", "audio")
        if not is_attached_picture(stream) and stream not in skipped
    ]


def _can_hold(kind: str, stream: Any) -> bool:
    if kind == "webm":
        return codec_name(stream) in _WEBM_CODECS
    is_wrapped = kind == "mkv" and codec_name(stream).startswith(_MATROSKA_WRAPPED_CODECS)
    return is_wrapped or muxer_supports(stream, kind)


def _can_hold_all(kind: str, streams: Sequence[Any]) -> bool:
    return all(_can_hold(kind, stream) for stream in streams)


def _can_copy_subtitles(kind: str, stream: Any) -> bool:
    """Tell whether a subtitle stream goes into the container without being converted."""
    if codec_name(stream) == NATIVE_SUBTITLE_CODECS[kind]:
        return True
    return kind != "webm" and codec_name(stream) != "mov_text" and muxer_supports(stream, kind)


def _check_codecs(streams: Sequence[Any], recording: Path, kind: str) -> None:
    """Raise, with advice on another format, if the container cannot hold one of the streams."""
    for stream in streams:
        if _can_hold(kind, stream):
            continue
        other_kinds = [other for other in ("mkv", "mp4") if _can_hold_all(other, streams)]
        advice = f"choose {other_kinds[0].upper()}" if other_kinds else "export SRT to go beside it"
        raise InputError(
            f"{recording}: its {stream.type} is {codec_name(stream)}, "
            f"which {kind.upper()} cannot hold; {advice}"
        )


def _describe_losses(source: Any, streams: Sequence[Any], kind: str) -> list[str]:
    """Return a warning for each thing that a copy of `streams` loses or encodes again."""
    format_title = kind.upper()
    warnings = []
    if kind != "mp4" and any(is_trimmed(stream) for stream in streams if stream.type == "video"):
        advice = "; MP4 keeps it as it is" if _can_hold_all("mp4", streams) else ""
        warnings.append(
            f"{format_title} cannot hide what was trimmed from this video, so its picture is "
            f"encoded again without that{advice}"
        )
    for stream in source.streams.subtitles:
        codec = codec_name(stream)
        if codec not in TEXT_CODECS and not _can_copy_subtitles(kind, stream):
            advice = "; MKV keeps them" if _can_copy_subtitles("mkv", stream) else ""
            warnings.append(f"{format_title} cannot hold its {codec} subtitles{advice}")
    if _skipped_audio_streams(source):
        warnings.append("a sound track in a format that cannot be read is left out")
    if source.chapters() and not all(muxer_supports(stream, kind) for stream in streams):
        warnings.append("its chapters cannot be kept beside so old a codec")
    return list(dict.fromkeys(warnings))


def list_copy_warnings(recording: Path, kind: str, is_remade: bool = False) -> list[str]:
    """Return warnings of how the copy will differ from the recording. Raise if there can be none.

    A copy `is_remade` if `write_remade_video` will write it.
    """
    with open_recording(recording) as source:
        streams = _media_streams(source)
        _check_codecs(streams, recording, kind)
        if not is_remade:
            return _describe_losses(source, streams, kind)
        has_extras = len(source.streams.audio) > 1 or source.streams.subtitles or source.chapters()
    warnings = [_REMADE_COPY_WARNING if has_extras else "", other_pictures_warning(recording)]
    return [warning for warning in warnings if warning]


def check_video_export(recording: Path, target: Path, kind: str) -> None:
    """Raise if the copy cannot be written, so that the user need not wait for a transcription."""
    if is_same_file(target, recording):
        raise InputError(f"{target}: this is the recording itself; choose another name")
    list_copy_warnings(recording, kind)


def _add_tracks(copy: Copy, tracks: Sequence[SubtitleTrack], kind: str) -> None:
    for track in tracks:
        # Of ISO 639-2, MP4 takes the terminology form ("deu"), and Matroska "ger".
        code = three_letter_code(track.language, bibliographic=kind != "mp4")
        copy.add_cues(track.cues, code, track.title)


def write_video(
    recording: Path,
    cues: Sequence[Cue],
    language: str,
    target: Path,
    kind: str,
    progress: Progress,
    chapters: Sequence[Chapter] = (),
    translations: Sequence[SubtitleTrack] = (),
) -> None:
    """Write a copy with all that the container can keep, and the cues as one more track."""
    check_video_export(recording, target, kind)
    with open_recording(recording) as source:
        streams = _media_streams(source)
        keeps_trims = kind == "mp4" and any(map(is_trimmed, streams))
        has_wrapped_codec = not all(muxer_supports(stream, kind) for stream in streams)
        with open_copy(recording, source, target, kind, keeps_trims, has_wrapped_codec) as copy:
            for stream in streams:
                if stream.type == "video" and not keeps_trims and is_trimmed(stream):
                    copy.encode_video(stream)
                elif stream.type == "audio" and is_off_centre(stream):
                    copy.encode_audio([stream])
                else:
                    copy.copy_stream(stream)
            for stream in source.streams.subtitles:
                if _can_copy_subtitles(kind, stream):
                    copy.copy_stream(stream)
                elif codec_name(stream) in TEXT_CODECS:
                    copy.convert_subtitles(stream)
            _add_tracks(copy, [SubtitleTrack(cues, language), *translations], kind)
            for stream in source.streams:
                is_cover = is_attached_picture(stream) and codec_name(stream) in _COVER_CODECS
                if kind == "mkv" and (is_cover or stream.type == "attachment"):
                    copy.attach(stream)
                elif kind == "mp4" and is_cover:
                    copy.copy_stream(stream)
            copy.chapters = () if has_wrapped_codec else chapters
            copy.write(progress)


def write_remade_video(
    transcript: PublicTranscript,
    cues: Sequence[Cue],
    target: Path,
    kind: str,
    progress: Progress,
    burns_subtitles: bool = False,
    chapters: Sequence[Chapter] = (),
    translations: Sequence[SubtitleTrack] = (),
) -> None:
    """Write a copy that has cuts or mutes, or the subtitles drawn into its picture.

    It has one picture and one sound, and no tags: any other part might hold what was removed.
    """
    recording = transcript.recording
    assert recording
    check_video_export(recording, target, kind)
    with ExitStack() as stack:
        source = stack.enter_context(open_recording(recording))
        video = main_video_stream(source)
        audio_streams = select_audio_streams(source, transcript.transcribed_tracks)
        if burns_subtitles and not video:
            raise InputError(f"{recording}: it has no picture to draw the subtitles into")
        copy = stack.enter_context(
            open_copy(recording, source, target, kind, keeps_tags=False, edits=transcript.media)
        )
        if burns_subtitles:
            language = transcript.variant or transcript.language
            copy.encode_video(video, burner=stack.enter_context(open_burner(cues, language)))
        elif video and muxer_supports(video, kind) and not is_trimmed(video):
            copy.copy_or_cut_video(video)
        elif video:
            copy.encode_video(video)
        is_audio_unchanged = (
            not transcript.media and len(audio_streams) == 1 and not is_off_centre(audio_streams[0])
        )
        if is_audio_unchanged and muxer_supports(audio_streams[0], kind):
            copy.copy_stream(audio_streams[0])
        elif audio_streams:
            copy.encode_audio(audio_streams)
        if not burns_subtitles:  # or a player would show them twice
            _add_tracks(copy, [SubtitleTrack(cues, transcript.language), *translations], kind)
        copy.chapters = chapters
        copy.write(progress)
