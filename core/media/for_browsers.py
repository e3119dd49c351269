"""A recording in a form that browsers play, without its tags: repacked, or encoded again."""

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import av
import numpy as np

from core.errors import InputError
from core.media.copying import LOCATION, Progress, codec_of, copy_of, is_cover, open_source
from core.media.encoding import FULL, SMALL
from core.media.timeline import is_trimmed
from core.redaction.time_map import MediaEdits

# By file type: FFmpeg's name for the container, and the codecs that browsers play in it. AV1 is
# not among them, since most Apple devices cannot.
_PLAYED = {
    **dict.fromkeys(("mp4", "m4v", "m4a", "m4b"), ("mov", {"h264", "aac", "mp3"})),
    **dict.fromkeys(("ogg", "oga", "opus"), ("ogg", {"opus", "vorbis"})),
    "webm": ("matroska", {"vp8", "vp9", "opus", "vorbis"}),
    "mp3": ("mp3", {"mp3"}),
    "flac": ("flac", {"flac"}),
    "wav": ("wav", {"pcm_s16le", "pcm_s24le", "pcm_u8", "pcm_f32le"}),
}
PLAYED_SUFFIXES = tuple(_PLAYED)
_KIND_OF_COPY = {"m4a": "mp4", "oga": "ogg", "opus": "ogg"}
_PLAYED_PIXELS = {"yuv420p", "yuvj420p"}
_PICTURE_WIDTH = 480  # pixels of a still
_PICTURE_AT = 0.2  # of the length


class Form(NamedTuple):
    suffix: str  # of its copy
    is_video: bool
    plays_as_it_is: bool  # a page that lies beside the file itself needs no copy


def picture_of(source: Any) -> Any:
    return next((s for s in source.streams.video if not is_cover(s) and s.codec_context), None)


def sounds_of(source: Any, tracks: Sequence[int]) -> list[Any]:
    """Those that were heard, or else the first that can be decoded."""
    audio = source.streams.audio
    heard = [audio[track - 1] for track in tracks if track <= len(audio)]
    return [s for s in heard if s.codec_context] or [s for s in audio if s.codec_context][:1]


def _plays(stream: Any, suffix: str) -> bool:
    is_deep = stream.type == "video" and stream.codec_context.pix_fmt not in _PLAYED_PIXELS
    return codec_of(stream) in _PLAYED[suffix][1] and not is_deep and not is_trimmed(stream)


def _is_plain(source: Any) -> bool:
    tags = [source.metadata, *(stream.metadata for stream in source.streams)]
    is_located = any(
        LOCATION.search(name) and (name != "xmp" or "GPS" in text)
        for own in tags
        for name, text in own.items()
    )
    # Cameras keep their route in a data track.
    return len(source.streams.audio) <= 1 and not source.streams.data and not is_located


def _form(source: Any, suffix: str, tracks: Sequence[int], quality: str, edits: MediaEdits) -> Form:
    sounds = sounds_of(source, tracks)
    picture = None if quality == "sound" and sounds else picture_of(source)
    used = [*filter(None, [picture]), *sounds]
    fits = suffix in _PLAYED and _PLAYED[suffix][0] in source.format.name and source.duration
    plays = bool(fits) and not edits and all(_plays(stream, suffix) for stream in used)
    is_alone = len(sounds) == 1
    if plays and is_alone and suffix in ("mp3", "ogg", "oga", "opus"):
        own = suffix
    elif (
        is_alone
        and quality == "full"
        and (picture or not edits)
        and all(_plays(stream, "webm") for stream in used)
    ):
        own = "webm"
    else:
        own = "mp4" if picture else "m4a"
    return Form(own, bool(picture), plays and _is_plain(source))


def form_for_browsers(
    recording: Path,
    tracks: Sequence[int] = (),
    quality: str = "full",
    edits: MediaEdits = MediaEdits(),
) -> Form:
    """`tracks` are the sound tracks that were heard. A browser plays only one."""
    with open_source(recording) as source:
        if not (sounds_of(source, tracks) or picture_of(source)):
            raise InputError(f"{recording}: the file has no sound")
        return _form(source, recording.suffix[1:].lower(), tracks, quality, edits)


def write_for_browsers(
    recording: Path,
    tracks: Sequence[int],
    target: Path,
    progress: Progress,
    quality: str = "full",
    edits: MediaEdits = MediaEdits(),
) -> None:
    with open_source(recording) as source:
        form = _form(source, recording.suffix[1:].lower(), tracks, quality, edits)
        kind, sounds = _KIND_OF_COPY.get(form.suffix, form.suffix), sounds_of(source, tracks)
        with copy_of(recording, source, target, kind, keeps_tags=False, edits=edits) as copy:
            if form.is_video:
                picture = picture_of(source)
                # AVI states no order of display, which MP4 must.
                if quality == "full" and _plays(picture, kind) and source.format.name != "avi":
                    copy.keep_video(picture)
                else:
                    copy.encode_video(picture, FULL if quality == "full" else SMALL)
            if len(sounds) == 1 and not edits and _plays(sounds[0], kind):
                copy.copy(sounds[0])
            elif sounds:
                copy.encode_sound(sounds)
            copy.write(progress)


def still_picture(video: Path) -> bytes:
    """A JPEG from a little way in, since many lectures open in black. Empty if there is none."""
    with open_source(video) as source:
        if not (stream := picture_of(source)):
            return b""
        wanted = _PICTURE_AT * (source.duration or 0)
        try:
            source.seek(int(wanted))
            frames = (f for f in source.decode(stream) if (f.time or 0) * av.time_base >= wanted)
            frame = next(frames)
        except (av.FFmpegError, StopIteration):
            return b""
        wide = frame.width * (stream.sample_aspect_ratio or 1)
        height = max(2 * round(_PICTURE_WIDTH * frame.height / wide / 2), 2)
    rows = frame.reformat(_PICTURE_WIDTH, height, "rgb24").to_ndarray()
    upright = np.ascontiguousarray(np.rot90(rows, round(frame.rotation / 90)))
    encoder: Any = av.CodecContext.create("mjpeg", "w")
    encoder.height, encoder.width = upright.shape[:2]
    encoder.pix_fmt, encoder.time_base, encoder.qmax = "yuvj420p", Fraction(1), 5
    return b"".join(map(bytes, encoder.encode(av.VideoFrame.from_ndarray(upright, "rgb24"))))
