"""A recording in a form that browsers play: as it is, repacked, or encoded again."""

import shutil
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import av
import numpy as np

from core.errors import InputError
from core.files import replacing
from core.media.copying import LOCATION, Progress, codec_of, copy_of, is_cover, open_source
from core.media.timeline import is_trimmed

# By file type: FFmpeg's name for the container, and the codecs that browsers play in it.
_PLAYED = {
    **dict.fromkeys(("mp4", "m4v", "m4a", "m4b"), ("mov", {"h264", "aac", "mp3", "av1"})),
    **dict.fromkeys(("ogg", "oga", "opus"), ("ogg", {"opus", "vorbis"})),
    "webm": ("matroska", {"vp8", "vp9", "av1", "opus", "vorbis"}),
    "mp3": ("mp3", {"mp3"}),
    "flac": ("flac", {"flac"}),
    "wav": ("wav", {"pcm_s16le", "pcm_s24le", "pcm_u8", "pcm_f32le"}),
}
_PLAYED_PIXELS = {"yuv420p", "yuvj420p"}
_BLOCK, _PICTURE_WIDTH, _PICTURE_AT = 1 << 22, 480, 0.2


class Form(NamedTuple):
    suffix: str
    is_video: bool
    is_as_it_is: bool  # the file itself can be published


def _picture(source: Any) -> Any:
    return next((s for s in source.streams.video if not is_cover(s) and s.codec_context), None)


def _sounds(source: Any, tracks: Sequence[int]) -> list[Any]:
    audio = source.streams.audio
    return [audio[track - 1] for track in tracks if track <= len(audio)] or list(audio[:1])


def _plays(stream: Any, suffix: str) -> bool:
    is_deep = stream.type == "video" and stream.codec_context.pix_fmt not in _PLAYED_PIXELS
    return codec_of(stream) in _PLAYED[suffix][1] and not is_deep and not is_trimmed(stream)


def _form(source: Any, suffix: str, tracks: Sequence[int]) -> Form:
    picture, sounds = _picture(source), _sounds(source, tracks)
    used = [*filter(None, [picture]), *sounds]
    tags = [source.metadata, *(stream.metadata for stream in source.streams)]
    is_located = any(
        LOCATION.search(name) and (name != "xmp" or "GPS" in text)
        for own in tags
        for name, text in own.items()
    )
    # Cameras keep their route in a data track. Chapters are one too, and survive repacking.
    is_plain = len(source.streams.audio) <= 1 and not source.streams.data and not is_located
    fits = suffix in _PLAYED and _PLAYED[suffix][0] in source.format.name and source.duration
    if is_plain and fits and all(_plays(stream, suffix) for stream in used):
        return Form(suffix, bool(picture), True)
    if len(sounds) == 1 and all(_plays(stream, "webm") for stream in used):
        return Form("webm", bool(picture), False)
    return Form("mp4" if picture else "m4a", bool(picture), False)


def form_for_browsers(recording: Path, tracks: Sequence[int] = ()) -> Form:
    """`tracks` are the sound tracks that were heard. A browser plays only one."""
    with open_source(recording) as source:
        if not (source.streams.audio or _picture(source)):
            raise InputError(f"{recording}: the file has no sound")
        return _form(source, recording.suffix[1:].lower(), tracks)


def _copy_file(recording: Path, target: Path, progress: Progress) -> None:
    size = recording.stat().st_size
    with recording.open("rb") as source, replacing(target) as unfinished:
        if size <= _BLOCK:
            shutil.copyfile(recording, unfinished)
            return
        with unfinished.open("wb") as file:
            while block := source.read(_BLOCK):
                file.write(block)
                progress(source.tell(), size)


def write_for_browsers(
    recording: Path, tracks: Sequence[int], target: Path, progress: Progress
) -> None:
    with open_source(recording) as source:
        form = _form(source, recording.suffix[1:].lower(), tracks)
        if form.is_as_it_is:
            _copy_file(recording, target, progress)
            return
        kind, sounds = "webm" if form.suffix == "webm" else "mp4", _sounds(source, tracks)
        with copy_of(recording, source, target, kind) as copy:
            if picture := _picture(source):
                # AVI states no order of display, which MP4 must.
                is_kept = _plays(picture, kind) and source.format.name != "avi"
                (copy.copy if is_kept else copy.encode_video)(picture)
            if len(sounds) == 1 and _plays(sounds[0], kind):
                copy.copy(sounds[0])
            elif sounds:
                copy.encode_sound(sounds)
            copy.write(progress)


def still_picture(video: Path) -> bytes:
    """A JPEG from a little way in, since many lectures open in black. Empty if there is none."""
    with open_source(video) as source:
        if not (stream := _picture(source)):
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
