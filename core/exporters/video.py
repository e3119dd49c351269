"""A copy of the recording with the subtitles as one more track."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from core.base.errors import InputError
from core.base.files import is_same_file
from core.exporters.outline import Chapter
from core.redaction.public import PublicTranscript
from core.subtitles.rules import Cue
from core.transcript.languages import three_letter_code
from core.video.burning import open_burner
from core.video.copying import Progress as Progress
from core.video.copying import (
    codec_name,
    is_attached_picture,
    muxer_supports,
    open_copy,
    open_recording,
)
from core.video.for_browsers import main_video_stream, select_audio_streams
from core.video.text_tracks import NATIVE_SUBTITLE_CODECS, TEXT_CODECS
from core.video.timeline import is_trimmed

_ONLY_WHAT_WAS_HEARD = (
    "the copy has only the sound that was transcribed, and none of the recording's own subtitles "
    "or chapters"
)
_WEBM_CODECS = {"vp8", "vp9", "av1", "opus", "vorbis"}
# Matroska holds these in the way of Windows, or of QuickTime.
_WRAPPED_CODECS = ("wmv", "wma", "vc1", "h263", "flv1", "msmpeg4", "adpcm_ms", "adpcm_ima_wav",
                   "pcm_alaw", "pcm_mulaw", "gsm_ms", "mss", "tscc", "msvideo1", "dvvideo",
                   "huffyuv", "amr", "svq", "cinepak", "rawvideo")  # fmt: skip


def _pictures_and_sounds(source: Any) -> list[Any]:
    own = [s for s in source.streams if s.type in ("video", "audio") and not is_attached_picture(s)]
    return [stream for stream in own if stream not in _unknown_sounds(source)]


def _unknown_sounds(source: Any) -> list[Any]:
    """Beside one that can be decoded, as an iPhone's spatial sound is."""
    unknown = [stream for stream in source.streams.audio if not stream.codec_context]
    return unknown if len(unknown) < len(source.streams.audio) else []


def _fits(stream: Any, kind: str) -> bool:
    if kind == "webm":
        return codec_name(stream) in _WEBM_CODECS
    is_wrapped = kind == "mkv" and codec_name(stream).startswith(_WRAPPED_CODECS)
    return is_wrapped or muxer_supports(stream, kind)


def _is_copied_subtitle(stream: Any, kind: str) -> bool:
    if codec_name(stream) == NATIVE_SUBTITLE_CODECS[kind]:
        return True
    return kind != "webm" and codec_name(stream) != "mov_text" and muxer_supports(stream, kind)


def _cautions(source: Any, recording: Path, kind: str) -> list[str]:
    streams, name, cautions = _pictures_and_sounds(source), kind.upper(), list[str]()
    for stream in streams:
        if not _fits(stream, kind):
            others = [k for k in ("mkv", "mp4") if all(_fits(one, k) for one in streams)]
            advice = f"choose {others[0].upper()}" if others else "export SRT to go beside it"
            raise InputError(
                f"{recording}: its {stream.type} is {codec_name(stream)}, "
                f"which {name} cannot hold; {advice}"
            )
    if kind != "mp4" and any(is_trimmed(s) for s in streams if s.type == "video"):
        advice = (
            "; MP4 keeps it as it is" if all(_fits(stream, "mp4") for stream in streams) else ""
        )
        cautions.append(
            f"{name} cannot hide what was trimmed from this video, so its picture is encoded again "
            f"without that{advice}"
        )
    for stream in source.streams.subtitles:
        if codec_name(stream) not in TEXT_CODECS and not _is_copied_subtitle(stream, kind):
            advice = "; MKV keeps them" if _is_copied_subtitle(stream, "mkv") else ""
            cautions.append(f"{name} cannot hold its {codec_name(stream)} subtitles{advice}")
    if _unknown_sounds(source):
        cautions.append("a sound track in a format that cannot be read is left out")
    if source.chapters() and not all(muxer_supports(stream, kind) for stream in streams):
        cautions.append("its chapters cannot be kept beside so old a codec")
    return list(dict.fromkeys(cautions))


def cautions_for(recording: Path, kind: str, is_remade: bool = False) -> list[str]:
    """How the copy will differ from the recording. It raises if there can be none."""
    with open_recording(recording) as source:
        cautions = _cautions(source, recording, kind)
        if not is_remade:
            return cautions
        has_more = len(source.streams.audio) > 1 or source.streams.subtitles or source.chapters()
        return [_ONLY_WHAT_WAS_HEARD] if has_more else []


def check_fits(recording: Path, target: Path, kind: str) -> None:
    """Raise now what would otherwise be raised after a long recognition."""
    if is_same_file(target, recording):
        raise InputError(f"{target}: this is the recording itself; choose another name")
    cautions_for(recording, kind)


def write_video(
    recording: Path,
    cues: Sequence[Cue],
    language: str,
    target: Path,
    kind: str,
    progress: Progress,
    chapters: Sequence[Chapter] = (),
) -> None:
    check_fits(recording, target, kind)
    with open_recording(recording) as source:
        streams = _pictures_and_sounds(source)
        keeps_trims = kind == "mp4" and any(map(is_trimmed, streams))
        any_codec = not all(muxer_supports(stream, kind) for stream in streams)
        with open_copy(recording, source, target, kind, keeps_trims, any_codec) as copy:
            for stream in streams:
                must_encode = stream.type == "video" and not keeps_trims and is_trimmed(stream)
                (copy.encode_video if must_encode else copy.copy_stream)(stream)
            for stream in source.streams.subtitles:
                if _is_copied_subtitle(stream, kind):
                    copy.copy_stream(stream)
                elif codec_name(stream) in TEXT_CODECS:
                    copy.convert_subtitles(stream)
            copy.add_cues(cues, three_letter_code(language, bibliographic=kind != "mp4"))
            for stream in source.streams:
                has_cover = is_attached_picture(stream) and codec_name(stream) in ("mjpeg", "png")
                if kind == "mkv" and (has_cover or stream.type == "attachment"):
                    copy.attach(stream)
                elif kind == "mp4" and has_cover:
                    copy.copy_stream(stream)
            copy.chapters = () if any_codec else chapters
            copy.write(progress)


def write_remade_video(
    transcript: PublicTranscript,
    cues: Sequence[Cue],
    target: Path,
    kind: str,
    progress: Progress,
    burns: bool = False,
    chapters: Sequence[Chapter] = (),
) -> None:
    """Write a copy that has edits, or the subtitles in its picture.

    It has one picture and one sound, and no tags: any other part might hold what was removed.
    """
    recording, language = transcript.recording, transcript.language
    edits = transcript.media
    assert recording
    check_fits(recording, target, kind)
    with ExitStack() as stack:
        source = stack.enter_context(open_recording(recording))
        picture, sounds = (
            main_video_stream(source),
            select_audio_streams(source, transcript.heard_tracks),
        )
        if burns and not picture:
            raise InputError(f"{recording}: it has no picture to draw the subtitles into")
        copy = stack.enter_context(
            open_copy(recording, source, target, kind, keeps_tags=False, edits=edits)
        )
        if burns:
            burner = stack.enter_context(open_burner(cues, transcript.variant or language))
            copy.encode_video(picture, burner=burner)
        elif picture:
            is_kept = muxer_supports(picture, kind) and not is_trimmed(picture)
            (copy.copy_or_cut_video if is_kept else copy.encode_video)(picture)
        if not edits and len(sounds) == 1 and muxer_supports(sounds[0], kind):
            copy.copy_stream(sounds[0])
        elif sounds:
            copy.encode_audio(sounds)
        if not burns:  # or a player would show them twice
            copy.add_cues(cues, three_letter_code(language, bibliographic=kind != "mp4"))
        copy.chapters = chapters
        copy.write(progress)
