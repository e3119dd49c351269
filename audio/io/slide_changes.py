"""Finds, to the frame, where a recording goes from one slide to the next near a given time.

Only a few seconds are decoded, into grey thumbnails that are divided into square cells. A slide
changes in many cells at once, which are still before and after. A cursor touches few cells, a
speaker keeps moving in the same ones, and a hand crosses them one after another.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import av
import numpy as np
from av.video.reformatter import VideoReformatter
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from audio.errors import AudioError
from audio.io.ffmpeg_reader import open_container
from audio.io.seeking import packets_from, seconds_of
from audio.io.video_tracks import main_video_stream

_Thumbnails = NDArray[np.int16]  # (frames, height, width), in levels of grey
_Cells = NDArray[np.bool_]  # (rows, columns), or (frames, rows, columns)

_REACH_S = 1.0  # how far from the given time a change is looked for
_CONTEXT_S = 1.0  # is decoded beyond that, to see what keeps moving
_ROWS = 18
_COLUMNS = 32
_CELL_PIXELS = 6  # a cell's side
_NOISE_LEVELS = 16  # of grey; an encoder's noise stays below
_MIN_PIXELS_PER_CELL = 3
_CURSOR_CELLS = 3  # a cursor's greatest side
_MIN_CHANGED_CELLS = 8  # besides the cursor
_MOMENT_S = 0.25
_MAX_TRANSITION_S = 1.0  # of a fade
_MIN_SIMULTANEOUS_SHARE = 0.75  # of a transition's cells, which must change within one moment
_MIN_BUSY_MOMENTS = 6  # a cell that changes in so many shows a speaker; a fade has fewer
_SPEAKER_MARGIN_CELLS = 2
_MIN_FADE_LEVELS = 0.5  # per frame, on average over the pixels that change
_STORED_PRECISION_S = 0.001


class SlideChange(NamedTuple):
    """A change of slide, in seconds on the recording's clock. Only a fade has a length.

    Each time is a millisecond before its frame, so that no rounding puts it after the frame.
    """

    start: float  # the first frame with anything of the new slide: a cut may start here
    end: float  # the first frame with nothing of the old slide: a cut may end here


def find_slide_changes(recording: Path, seconds: float) -> list[SlideChange]:
    """Return the changes that start or end within a second of `seconds`, the nearest first.

    A recording that has no picture, or cannot be read, has none.
    """
    margin = _REACH_S + _CONTEXT_S
    try:
        times, thumbnails = _decode_thumbnails(recording, seconds - margin, seconds + margin)
    except (AudioError, av.FFmpegError):
        return []
    if len(times) < 2:
        return []

    def distance(change: SlideChange) -> float:
        return max(change.start - seconds, seconds - change.end, 0.0)

    changes = _detect_changes(np.array(times), np.array(thumbnails, np.int16))
    return sorted((change for change in changes if distance(change) <= _REACH_S), key=distance)


def _decode_thumbnails(
    recording: Path, start: float, end: float
) -> tuple[list[float], list[NDArray[Any]]]:
    """Return the times and thumbnails of the frames that show from `start` to `end`."""
    times: list[float] = []
    thumbnails: list[NDArray[Any]] = []
    scaler = VideoReformatter()
    size = (_COLUMNS * _CELL_PIXELS, _ROWS * _CELL_PIXELS)
    with open_container(recording, fflags="+genpts") as source:
        stream = main_video_stream(source)
        if stream is None:
            return times, thumbnails
        stream.codec_context.thread_type = "AUTO"
        for time, frame in _frames_showing_from(stream, start):
            if time > end:
                break
            thumbnail = scaler.reformat(frame, *size, "gray", interpolation="AREA")
            times.append(time)
            thumbnails.append(thumbnail.to_ndarray().copy())
    return times, thumbnails


def _frames_showing_from(stream: Any, start: float) -> Iterator[tuple[float, Any]]:
    """Yield the frame that shows at `start`, however old it is, and all later ones, with times."""
    frames = _frames_from_key_frame(stream, start)
    showing = next(frames, None)
    if showing is None:
        return
    for time, frame in frames:
        if time > start:
            yield showing
        showing = (time, frame)
    yield showing


def _frames_from_key_frame(stream: Any, seconds: float) -> Iterator[tuple[float, Any]]:
    for packet in packets_from(stream, seconds):
        with suppress(av.InvalidDataError):  # a damaged packet costs only its own frame
            for frame in packet.decode():
                if frame.pts is not None:
                    yield seconds_of(stream, frame.pts), frame


def _detect_changes(times: NDArray[np.float64], thumbnails: _Thumbnails) -> Iterator[SlideChange]:
    changed = _changed_cells_by_frame(thumbnails)
    outside_speaker = ~_speaker_cells(times, changed)
    changed &= outside_speaker
    for first, last in _bursts(times, changed):
        differing_pixels = np.abs(thumbnails[last] - thumbnails[first - 1]) > _NOISE_LEVELS
        differing_cells = _to_cells(differing_pixels) & outside_speaker
        burst = slice(first, last + 1)
        if (
            times[last] - times[first] <= _MAX_TRANSITION_S
            and _count_without_cursor(differing_cells) >= _MIN_CHANGED_CELLS
            and _is_simultaneous(times[burst], changed[burst])
        ):
            differing_pixels &= differing_cells.repeat(_CELL_PIXELS, 0).repeat(_CELL_PIXELS, 1)
            first, last = _widen_to_whole_fade(times, thumbnails[:, differing_pixels], first, last)
            yield SlideChange(_just_before(times[first]), _just_before(times[last]))


def _just_before(seconds: float) -> float:
    return round(float(seconds) - _STORED_PRECISION_S, 3)


def _to_cells(pixels: NDArray[np.bool_]) -> _Cells:
    counts = pixels.reshape(_ROWS, _CELL_PIXELS, _COLUMNS, _CELL_PIXELS).sum(axis=(1, 3))
    return np.asarray(counts >= _MIN_PIXELS_PER_CELL)


def _changed_cells_by_frame(thumbnails: _Thumbnails) -> _Cells:
    """Compare each pixel with its level when it last changed, so that a slow fade adds up."""
    reference = thumbnails[0].copy()
    changed = []
    for thumbnail in thumbnails:
        changed_pixels = np.abs(thumbnail - reference) > _NOISE_LEVELS
        reference[changed_pixels] = thumbnail[changed_pixels]
        changed.append(_to_cells(changed_pixels))
    return np.array(changed)


def _speaker_cells(times: NDArray[np.float64], changed: _Cells) -> _Cells:
    """Return the cells that keep changing, and those around them."""
    moments = times // _MOMENT_S
    busy_moments = np.sum([changed[moments == moment].any(axis=0) for moment in set(moments)], 0)
    padded = np.pad(busy_moments >= _MIN_BUSY_MOMENTS, _SPEAKER_MARGIN_CELLS)
    side = 2 * _SPEAKER_MARGIN_CELLS + 1
    return np.asarray(sliding_window_view(padded, (side, side)).any(axis=(2, 3)))


def _count_without_cursor(cells: _Cells) -> int:
    """Count the cells, less the two fullest squares: where a cursor was, and where it is."""
    remaining = cells.copy()
    for _ in range(2):
        counts = sliding_window_view(remaining, (_CURSOR_CELLS, _CURSOR_CELLS)).sum(axis=(2, 3))
        row, column = np.unravel_index(counts.argmax(), counts.shape)
        remaining[row : row + _CURSOR_CELLS, column : column + _CURSOR_CELLS] = False
    return int(remaining.sum())


def _bursts(times: NDArray[np.float64], changed: _Cells) -> list[tuple[int, int]]:
    """Return the first and last frame of each run in which more than a cursor moves."""
    bursts: list[tuple[int, int]] = []
    for index, cells in enumerate(changed):
        if not _count_without_cursor(cells):
            continue
        if bursts and times[index] - times[bursts[-1][1]] < 1.1 * _MOMENT_S:
            bursts[-1] = (bursts[-1][0], index)
        else:
            bursts.append((index, index))
    return bursts


def _is_simultaneous(times: NDArray[np.float64], changed: _Cells) -> bool:
    """Tell whether most cells of a burst change in one moment, and not one after another."""
    most_at_once = max(
        changed[(time <= times) & (times < time + 0.9 * _MOMENT_S)].any(axis=0).sum()
        for time in times
    )
    return bool(most_at_once >= _MIN_SIMULTANEOUS_SHARE * changed.any(axis=0).sum())


def _widen_to_whole_fade(
    times: NDArray[np.float64], levels: NDArray[np.int16], first: int, last: int
) -> tuple[int, int]:
    """Take in the faint frames at a fade's ends. `levels` is (frames, pixels that change)."""
    direction = np.sign(levels[last] - levels[first - 1])
    progress = (levels * direction).mean(axis=1)  # it rises from the old slide to the new one

    def is_fading(frame: int, neighbour: int) -> bool:
        is_close = abs(times[frame] - times[neighbour]) < 1.1 * _MOMENT_S
        return bool(is_close and progress[frame] - progress[frame - 1] > _MIN_FADE_LEVELS)

    while first > 1 and is_fading(first - 1, first):
        first -= 1
    while last + 1 < len(times) and is_fading(last + 1, last):
        last += 1
    return first, last
