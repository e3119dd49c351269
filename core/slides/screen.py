"""Finding the screen in a picture where a camera stands beside, above or below it.

The two panes meet in a *seam*: a straight edge across the picture, which nearly all frames have.
*Bars* are what stays black around them. A camera that is only set into a corner of the screen has
no such seam, and is left to `changes.find_inset`.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.slides.changes import CellMask, PixelMask, shaded_cells, to_pixels
from core.slides.sampling import THUMBNAIL_HEIGHT, THUMBNAIL_WIDTH, WHOLE_FRAME, Pane, Thumbnail

_Frames = NDArray[np.int16]  # (frames, height, width)

_MAX_FRAMES = 40
_MAX_BAR_LEVEL = 40  # of 255
_SEAM_THRESHOLD = 10  # in grey levels
_SEAM_WIDTH = 2  # pixels; scaling smears an edge over as many
_MIN_SEAM_SHARE = 0.6  # of its length, apart from bars
_MIN_FRAME_SHARE = 0.75  # of the frames, which must have the seam
_MIN_SCREEN_SHARE = 0.3  # of the picture's width or height
_MAX_SCREEN_SHARE = 0.9
_MIN_CAMERA_SIZE = 0.15  # of the screen's; a smaller one may be an inset that juts out into a bar
_MIN_CAMERA_SHARE = 0.6  # of the camera's side, which must move or be shaded
_MIN_CAMERA_LEAD = 0.3  # by which that share exceeds the screen's


class _Split(NamedTuple):
    """A division at an upright seam. The screen lies between two columns."""

    score: float
    start: int
    stop: int


def _stack(thumbnails: Sequence[Thumbnail]) -> _Frames:
    return np.array(thumbnails[:: max(len(thumbnails) // _MAX_FRAMES, 1)], np.int16)


def _upright_seams(frames: _Frames, is_used: PixelMask) -> list[int]:
    """Return each column at which a seam begins. `is_used` is what is no bar."""
    used_rows = frames[:, is_used.any(axis=1)]
    if not used_rows.size:
        return []
    steps = np.abs(used_rows[:, :, _SEAM_WIDTH:] - used_rows[:, :, :-_SEAM_WIDTH])
    has_seam = (steps > _SEAM_THRESHOLD).mean(axis=1) >= _MIN_SEAM_SHARE
    seams: list[int] = np.flatnonzero(has_seam.mean(axis=0) >= _MIN_FRAME_SHARE).tolist()
    return seams


def _upright_splits(
    frames: _Frames, is_used: PixelMask, is_camera: PixelMask, is_moving: PixelMask
) -> Iterator[_Split]:
    """Yield the divisions that have a camera on one side, scored by how well they part it off."""
    width = is_used.shape[1]
    for seam in _upright_seams(frames, is_used):
        for start, stop in ((0, seam + 1), (seam + _SEAM_WIDTH, width)):
            on_screen = np.zeros_like(is_used)
            on_screen[:, start:stop] = True
            screen = on_screen & is_used.any(axis=1, keepdims=True)  # it may be as black as a bar
            camera = is_used & ~on_screen
            is_in_proportion = _MIN_SCREEN_SHARE <= (stop - start) / width <= _MAX_SCREEN_SHARE
            is_in_proportion &= bool(camera.sum() >= _MIN_CAMERA_SIZE * screen.sum())
            if not (is_in_proportion and is_used[screen].any() and is_moving[camera].any()):
                continue
            camera_share = is_camera[camera].mean()
            lead = camera_share - is_camera[screen].mean()
            if camera_share >= _MIN_CAMERA_SHARE and lead >= _MIN_CAMERA_LEAD:
                yield _Split(float(lead**2 * screen.sum() * camera.sum()), start, stop)


def _columns_between_bars(frames: _Frames, is_used: PixelMask) -> tuple[int, int]:
    """Return the columns between any bars. A dark slide's margin has no seam, and stays."""
    used_columns = np.flatnonzero(is_used.any(axis=0))
    first, last = int(used_columns[0]), int(used_columns[-1])
    seams = _upright_seams(frames, np.ones_like(is_used))
    start = first if first - 1 in seams else 0
    stop = last + 1 if last - 1 in seams else is_used.shape[1]
    return start, stop


def find_screen(thumbnails: Sequence[Thumbnail], moving: CellMask) -> Pane:
    """Return the screen's pane, given frames from all over a video, and what moves in them."""
    frames = _stack(thumbnails)
    is_used = frames.max(axis=0) > _MAX_BAR_LEVEL
    is_moving = to_pixels(moving)
    is_camera = is_moving | to_pixels(shaded_cells(list(frames.astype(np.uint8))))
    turned_frames = frames.swapaxes(1, 2)
    no_split = _Split(0.0, 0, 0)
    beside = max(_upright_splits(frames, is_used, is_camera, is_moving), default=no_split)
    above = max(
        _upright_splits(turned_frames, is_used.T, is_camera.T, is_moving.T), default=no_split
    )
    if beside == above == no_split:
        return WHOLE_FRAME
    left, top, right, bottom = 0, 0, THUMBNAIL_WIDTH, THUMBNAIL_HEIGHT
    if beside.score >= above.score:
        _, left, right = beside
    else:
        _, top, bottom = above
    frames = frames[:, top:bottom, left:right]
    is_used = is_used[top:bottom, left:right]
    first_column, stop_column = _columns_between_bars(frames, is_used)
    first_row, stop_row = _columns_between_bars(frames.swapaxes(1, 2), is_used.T)
    return Pane(
        left=(left + first_column) / THUMBNAIL_WIDTH,
        top=(top + first_row) / THUMBNAIL_HEIGHT,
        right=(left + stop_column) / THUMBNAIL_WIDTH,
        bottom=(top + stop_row) / THUMBNAIL_HEIGHT,
    )


def has_pane(thumbnail: Thumbnail, pane: Pane) -> bool:
    """Return whether a whole frame is laid out so. A recorder may also fill it with a slide."""
    left, top, right, bottom = pane.in_pixels(THUMBNAIL_WIDTH, THUMBNAIL_HEIGHT)
    rows = _stack([thumbnail[top:bottom]])
    columns = _stack([thumbnail[:, left:right].T])
    for frames, edges in ((rows, (left, right)), (columns, (top, bottom))):
        seams = _upright_seams(frames, np.ones(frames.shape[1:], bool))
        if any(abs(seam + 1 - edge) <= 1 for seam in seams for edge in edges):
            return True
    return False
