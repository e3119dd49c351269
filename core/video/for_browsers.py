"""Writes a recording in a format that browsers play, without its tags: remuxed, or encoded again.

Throughout, `source` is the recording's open container, `tracks` are the audio tracks that were
transcribed, counted from 1, and `quality` is one of these:

- "original" keeps any codec that most browsers play, and encodes only around the edits;
- "full", "small" and "sound" give H.264 and AAC in MP4, which every browser plays. An edited
  picture is encoded whole, so that it has one parameter set: Safari may not take two.
"""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import av
import numpy as np

from audio.errors import AudioError
from audio.io.video_tracks import main_video_stream, main_video_track, video_streams
from core.base.errors import InputError
from core.redaction.time_map import MediaEdits
from core.video.centring import is_off_centre
from core.video.copying import (
    LOCATION_TAG,
    Progress,
    codec_name,
    open_copy,
    open_recording,
)
from core.video.timeline import is_trimmed
from core.video.video_encoding import FULL_QUALITY, SMALL_QUALITY


class _PlayableContainer(NamedTuple):
    demuxer: str  # FFmpeg's name
    codecs: set[str]  # those that browsers play in it


# AV1 is left out, since most Apple devices cannot play it.
_MP4 = _PlayableContainer("mov", {"h264", "aac", "mp3"})
_UNIVERSAL_CODECS = {"h264", "aac"}  # MP3 in MP4 is reported to be silent on Apple devices
_OGG = _PlayableContainer("ogg", {"opus", "vorbis"})
_PLAYABLE_BY_SUFFIX = {
    **dict.fromkeys(("mp4", "m4v", "m4a", "m4b"), _MP4),
    **dict.fromkeys(("ogg", "oga", "opus"), _OGG),
    "webm": _PlayableContainer("matroska", {"vp8", "vp9", "opus", "vorbis"}),
    "mp3": _PlayableContainer("mp3", {"mp3"}),
    "flac": _PlayableContainer("flac", {"flac"}),
    "wav": _PlayableContainer("wav", {"pcm_s16le", "pcm_s24le", "pcm_u8", "pcm_f32le"}),
}
PLAYABLE_SUFFIXES = tuple(_PLAYABLE_BY_SUFFIX)
_PLAYABLE_PIXEL_FORMATS = {"yuv420p", "yuvj420p"}
_CONTAINER_BY_SUFFIX = {"m4a": "mp4", "oga": "ogg", "opus": "ogg"}  # where the two differ
_POSTER_WIDTH = 480  # pixels
_POSTER_POSITIONS = (0.2, 0.5, 0.8, 0.35, 0.65, 0.95, 0.05)  # as shares of the length
_BLACK_LEVEL = 16  # of 255; a frame with nothing brighter is blank


class BrowserFormat(NamedTuple):
    """The format in which a recording reaches browsers."""

    suffix: str  # of its copy, without the dot
    is_video: bool
    plays_as_it_is: bool  # a page that lies beside the recording needs no copy


def select_audio_streams(source: Any, tracks: Sequence[int]) -> list[Any]:
    """Return the audio streams that were transcribed, or else the first that can be decoded."""
    streams = source.streams.audio
    transcribed = [streams[track - 1] for track in tracks if track <= len(streams)]
    return _decodable(transcribed) or _decodable(streams)[:1]


def choose_browser_format(
    recording: Path,
    tracks: Sequence[int] = (),
    quality: str = "original",
    edits: MediaEdits = MediaEdits(),
) -> BrowserFormat:
    """Return the format that `write_for_browsers` would write."""
    with open_recording(recording) as source:
        if not (select_audio_streams(source, tracks) or main_video_stream(source)):
            raise InputError(f"{recording}: the file has no sound")
        return _choose_format(recording, source, tracks, quality, edits)


def write_for_browsers(
    recording: Path,
    tracks: Sequence[int],
    target: Path,
    progress: Progress,
    quality: str = "original",
    edits: MediaEdits = MediaEdits(),
) -> None:
    """Write the copy. It has at most one video and one audio stream, as a browser plays no more."""
    with open_recording(recording) as source:
        browser_format = _choose_format(recording, source, tracks, quality, edits)
        kind = _CONTAINER_BY_SUFFIX.get(browser_format.suffix, browser_format.suffix)
        audio_streams = select_audio_streams(source, tracks)
        with open_copy(recording, source, target, kind, keeps_tags=False, edits=edits) as copy:
            if browser_format.is_video:
                video = main_video_stream(source)
                has_pts = source.format.name != "avi"  # MP4 needs them, and AVI stores none
                may_splice = quality == "original" or not (edits.cuts or edits.hidden)
                if quality in ("small", "sound"):
                    copy.encode_video(video, SMALL_QUALITY)
                elif _is_playable(video, kind) and has_pts and may_splice:
                    copy.copy_or_cut_video(video)
                else:
                    copy.encode_video(video, FULL_QUALITY)
            if len(audio_streams) == 1 and not edits and _may_copy(audio_streams[0], kind, quality):
                copy.copy_stream(audio_streams[0])
            elif audio_streams:
                copy.encode_audio(audio_streams)
            copy.write(progress)


def other_pictures_warning(recording: Path) -> str:
    """Tell which picture a copy has, of a recording that has several. Otherwise return ""."""
    with suppress(AudioError), open_recording(recording) as source:
        count = len(video_streams(source))
        if count > 1:
            return (
                f"the recording has {count} video tracks, and a screen is preferred to a camera; "
                f"only track {main_video_track(recording)} is used"
            )
    return ""


def plays_everywhere(copy: Path) -> bool:
    """Tell whether a file can be read, and is H.264 and AAC in MP4."""
    with suppress(AudioError), open_recording(copy) as source:
        codecs = {codec_name(stream) for stream in source.streams}
        return _MP4.demuxer in source.format.name and codecs <= _UNIVERSAL_CODECS
    return False


def _may_copy(audio: Any, kind: str, quality: str) -> bool:
    is_wanted = quality == "original" or codec_name(audio) in _UNIVERSAL_CODECS
    return is_wanted and _is_playable(audio, kind) and not is_off_centre(audio)


def _decodable(streams: Sequence[Any]) -> list[Any]:
    return [stream for stream in streams if stream.codec_context]


def _is_playable(stream: Any, suffix: str) -> bool:
    """Tell whether browsers play the stream, as it is, in a file with that suffix."""
    if stream.type == "video" and stream.codec_context.pix_fmt not in _PLAYABLE_PIXEL_FORMATS:
        return False
    return codec_name(stream) in _PLAYABLE_BY_SUFFIX[suffix].codecs and not is_trimmed(stream)


def _is_playable_container(source: Any, suffix: str) -> bool:
    """Tell whether the file is what its suffix says, and states its length, which seeking needs."""
    container = _PLAYABLE_BY_SUFFIX.get(suffix)
    return bool(container and container.demuxer in source.format.name and source.duration)


def _has_private_extras(source: Any) -> bool:
    """Tell whether the file has a second picture or sound, or may tell where it was recorded."""
    all_tags = [source.metadata, *(stream.metadata for stream in source.streams)]
    has_location = any(
        LOCATION_TAG.search(name) and (name != "xmp" or "GPS" in text)
        for tags in all_tags
        for name, text in tags.items()
    )
    has_data_track = bool(source.streams.data)  # cameras keep their route in one
    has_second_track = len(source.streams.audio) > 1 or len(video_streams(source)) > 1
    return has_second_track or has_data_track or has_location


def _choose_format(
    recording: Path, source: Any, tracks: Sequence[int], quality: str, edits: MediaEdits
) -> BrowserFormat:
    suffix = recording.suffix[1:].lower()
    audio_streams = select_audio_streams(source, tracks)
    video = None if quality == "sound" and audio_streams else main_video_stream(source)
    streams = [video, *audio_streams] if video else audio_streams
    is_playable = (
        not edits
        and _is_playable_container(source, suffix)
        and all(_is_playable(stream, suffix) for stream in streams)
        and not any(map(is_off_centre, audio_streams))
    )
    keeps_codecs = quality == "original" and len(audio_streams) == 1
    if keeps_codecs and is_playable and suffix in ("mp3", "ogg", "oga", "opus"):
        copy_suffix = suffix
    elif (
        keeps_codecs
        and (video or not edits)
        and all(_is_playable(stream, "webm") for stream in streams)
    ):
        copy_suffix = "webm"
    else:
        copy_suffix = "mp4" if video else "m4a"
    return BrowserFormat(
        suffix=copy_suffix,
        is_video=bool(video),
        plays_as_it_is=is_playable and not _has_private_extras(source),
    )


def extract_poster(video: Path) -> bytes:
    """Return a JPEG of a frame that is not black, as openings and hidden spans are; or b""."""
    with open_recording(video) as source:
        stream = main_video_stream(source)
        if not stream:
            return b""
        for position in _POSTER_POSITIONS:
            pixels = _poster_pixels(source, stream, position * (source.duration or 0))
            if pixels is not None and pixels.max() > _BLACK_LEVEL:
                return _encode_jpeg(av.VideoFrame.from_ndarray(pixels, "rgb24"))
    return b""


def _poster_pixels(source: Any, stream: Any, time: float) -> Any:
    """Return the first frame from `time` on, in units of av.time_base, as upright RGB; or None."""
    try:
        source.seek(int(time))
        frames = source.decode(stream)
        frame = next(frame for frame in frames if (frame.time or 0) * av.time_base >= time)
    except (av.FFmpegError, StopIteration):
        return None
    display_width = frame.width * (stream.sample_aspect_ratio or 1)
    even_height = max(2 * round(_POSTER_WIDTH * frame.height / display_width / 2), 2)
    pixels = frame.reformat(_POSTER_WIDTH, even_height, "rgb24").to_ndarray()
    return np.ascontiguousarray(np.rot90(pixels, round(frame.rotation / 90)))


def _encode_jpeg(frame: Any) -> bytes:
    encoder: Any = av.CodecContext.create("mjpeg", "w")
    encoder.width = frame.width
    encoder.height = frame.height
    encoder.pix_fmt = "yuvj420p"
    encoder.time_base = Fraction(1)
    encoder.qmax = 5
    return b"".join(bytes(packet) for packet in encoder.encode(frame))
