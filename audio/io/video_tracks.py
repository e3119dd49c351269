"""Chooses which of a recording's video tracks is its picture.

A lecture hall's recorder writes the camera and the screen as two tracks, in either order. Students
need the screen. The player, the copies and the search for slides all ask `main_video_stream`, so
that what the lecturer sees is what is published.

A screen is told from a camera by its pixels: most are exactly like their neighbours, and stay so.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import av
import numpy as np
from numpy.typing import NDArray

from audio.errors import AudioError
from audio.io.ffmpeg_reader import open_container
from audio.io.spot_checks import once_per_track, spot_check

_PLACES = 7
_MOMENT_S = 0.3  # between the two frames that are compared at each place
_ROW_STEP = 4  # every nth row of pixels is looked at
_EDGE_LEVELS = 24  # of grey, between neighbours
_MIN_EDGE_SHARE = 1e-4  # of the pixels; a picture with fewer edges is blank
_MIN_SCREEN_LIKENESS = 0.5
_SAME_LIKENESS = 0.03  # of two tracks that differ by less, the larger is taken
_MIN_SCREEN_LINES = 360  # a smaller track beside a large one is a preview
_MIN_DEAD_INPUT_S = 300  # a track that never changes in so long a time shows "No signal"
_MAX_DEAD_CHANGE = 1e-3  # as a share of the pixels

_Grey = NDArray[np.int16]


class _Look(NamedTuple):
    """What a video track looks like."""

    is_dead: bool  # it is blank throughout, or an unplugged input's notice
    screen_likeness: float  # from 0 to 1


def is_attached_picture(stream: Any) -> bool:
    """Tell whether a video stream is only an attached picture, such as an album's cover."""
    return bool(stream.disposition & av.stream.Disposition.attached_pic)


def video_streams(source: Any) -> list[Any]:
    """Return an open container's video streams that can be decoded and are no cover picture."""
    videos = (stream for stream in source.streams.video if not is_attached_picture(stream))
    return [stream for stream in videos if stream.codec_context]


def main_video_stream(source: Any) -> Any:
    """Return the screen's stream, or else the first that shows something. None if there is none."""
    streams = video_streams(source)
    if len(streams) < 2:
        return next(iter(streams), None)
    live = [stream for stream in streams if not _look_at(stream).is_dead] or streams
    min_lines = min(_MIN_SCREEN_LINES, max(stream.height for stream in live) / 2)
    candidates = [stream for stream in live if stream.height >= min_lines]
    best_likeness = max(_look_at(stream).screen_likeness for stream in candidates)
    needed_likeness = max(best_likeness - _SAME_LIKENESS, _MIN_SCREEN_LIKENESS)
    screens = [
        stream for stream in candidates if _look_at(stream).screen_likeness >= needed_likeness
    ]
    return max(screens, key=lambda stream: stream.width * stream.height, default=candidates[0])


def main_video_track(recording: Path) -> int:
    """Return which of the video streams is the main one, counted from 1. In doubt, the first."""
    with suppress(AudioError), open_container(recording) as source:
        if main_stream := main_video_stream(source):
            return video_streams(source).index(main_stream) + 1
    return 1


@once_per_track
def _look_at(path: Path, stream_index: int) -> _Look:
    times = []
    pictures = []
    likenesses = []
    for frames in spot_check(path, stream_index, _PLACES):
        moment = list(_first_moment(frames))
        if not moment:
            continue
        picture = _to_grey(moment[0])
        steps = np.abs(np.diff(picture, axis=1))
        if (steps > _EDGE_LEVELS).mean() < _MIN_EDGE_SHARE:
            continue
        flat_share = float((steps == 0).mean())
        still_share = 1 - _changed_share(picture, _to_grey(moment[-1]), tolerance=0)
        likenesses.append(flat_share * still_share**2)  # a studio's backdrop is flat too
        times.append(moment[0].time or 0.0)
        pictures.append(picture)
    if not pictures:
        return _Look(is_dead=True, screen_likeness=0.0)
    change = max(_changed_share(pictures[0], picture, _EDGE_LEVELS) for picture in pictures)
    is_dead = change < _MAX_DEAD_CHANGE and max(times) - min(times) > _MIN_DEAD_INPUT_S
    return _Look(is_dead, float(np.median(likenesses)))


def _first_moment(frames: Iterator[Any]) -> Iterator[Any]:
    first = next(frames, None)
    if first is None:
        return
    yield first
    for frame in frames:
        if frame.time is None or abs(frame.time - (first.time or 0.0)) > _MOMENT_S:
            return
        yield frame


def _to_grey(frame: Any) -> _Grey:
    return np.array(frame.to_ndarray(format="gray")[::_ROW_STEP], np.int16)


def _changed_share(before: _Grey, after: _Grey, tolerance: int) -> float:
    if before.shape != after.shape:
        return 1.0
    return float((np.abs(after - before) > tolerance).mean())
