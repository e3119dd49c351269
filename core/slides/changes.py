"""Telling a new slide from a cursor, a speaker's inset, or a slide that builds up."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from core.slides.sampling import HEIGHT, WIDTH, Thumbnail

Cells = NDArray[np.bool_]  # squares of a thumbnail
CELL = 6  # pixels
_CHANGED_LEVELS = 22  # of grey; an encoder's noise stays below
_MOVED_LEVELS = 9  # between two frames half a second apart, which share their noise
_EDGE_LEVELS = 20
_FLAT_LEVELS = 2
_PIXELS_OF_A_CELL = 3
_CURSOR_CELLS = 3  # its greatest height and width
_MOST_LOST_CELLS = 2  # besides the cursor, in a slide that is still the same
_MOST_CHANGED = 0.45  # of the cells; more is no build
_MOVING_SHARE = 0.2  # of the moments, in which a cell of an inset moves
_LEAST_MOVES = 3  # a cursor may cross a cell twice
# An inset reaches so far beyond what moves in it, and may change there now and then.
_INSET_ROWS = 2
_INSET_COLUMNS = 5
_LEAST_FLAT = 0.5  # of a slide's pixels; a camera's picture has shades everywhere
_USUAL_FLAT = 0.65  # in the middle one of a deck's slides
_SLIGHT_LOSS = 0.12  # of the written cells
_LEAST_INK_CELLS = 5
_MOST_MOVING = 0.4  # of the picture; more is a talking head, not an inset


def _cells(pixels: NDArray[np.bool_]) -> Cells:
    counts = pixels.reshape(HEIGHT // CELL, CELL, WIDTH // CELL, CELL).sum(axis=(1, 3))
    return np.asarray(counts >= _PIXELS_OF_A_CELL)


def as_pixels(cells: Cells) -> NDArray[np.bool_]:
    return cells.repeat(CELL, 0).repeat(CELL, 1)


def _difference(one: Thumbnail, other: Thumbnail) -> Thumbnail:
    return np.asarray(np.maximum(one, other) - np.minimum(one, other))


def _contrast(picture: Thumbnail) -> Thumbnail:
    across = _difference(picture, np.pad(picture, ((0, 0), (1, 0)), "edge")[:, :-1])
    down = _difference(picture, np.pad(picture, ((1, 0), (0, 0)), "edge")[:-1])
    return np.asarray(np.maximum(across, down))


def _blobs(cells: Cells) -> list[tuple[slice, slice]]:
    """The box around each group of cells that touch. scipy would slow the window's start."""
    left, boxes = {(row, column) for row, column in np.argwhere(cells).tolist()}, []
    while left:
        group = [left.pop()]
        for row, column in group:
            touching = left.intersection(
                product(range(row - 1, row + 2), range(column - 1, column + 2))
            )
            left -= touching
            group += touching
        rows, columns = zip(*group, strict=True)
        boxes.append((slice(min(rows), max(rows) + 1), slice(min(columns), max(columns) + 1)))
    return boxes


def _is_cursor_sized(box: tuple[slice, slice]) -> bool:
    return all(side.stop - side.start <= _CURSOR_CELLS for side in box)


def _without_cursors(cells: Cells, count: int) -> Cells:
    rest = cells.copy()
    small = filter(_is_cursor_sized, _blobs(cells))
    for box in sorted(small, key=lambda own: -cells[own].sum())[:count]:
        rest[box] = False
    return rest


def _lost(earlier: Thumbnail, later: Thumbnail) -> Cells:
    """Where something that was written has gone."""
    changed = _difference(earlier, later) > _CHANGED_LEVELS
    return _cells(changed & (_contrast(earlier) > _EDGE_LEVELS))


def moving_cells(pairs: Sequence[tuple[Thumbnail, Thumbnail]]) -> Cells:
    """Where an inset is. Each pair is of two frames half a second apart."""
    moves = np.zeros((HEIGHT // CELL, WIDTH // CELL), int)
    for one, other in pairs:
        moves += _without_cursors(_cells(_difference(one, other) > _MOVED_LEVELS), 2)
    moving = np.zeros(moves.shape, bool)
    for rows, columns in _blobs(moves >= max(_MOVING_SHARE * len(pairs), _LEAST_MOVES)):
        moving[_widened(rows, _INSET_ROWS), _widened(columns, _INSET_COLUMNS)] = True
    return moving


def _widened(side: slice, by: int) -> slice:
    return slice(max(side.start - by, 0), side.stop + by)


def _flat_share(picture: Thumbnail, moving: Cells | None) -> float:
    contrast = _contrast(picture) if moving is None else _contrast(picture)[~as_pixels(moving)]
    return float((contrast <= _FLAT_LEVELS).mean()) if contrast.size else 0.0


def is_flat(picture: Thumbnail, moving: Cells | None = None) -> bool:
    return _flat_share(picture, moving) > _LEAST_FLAT


def _ink(picture: Thumbnail) -> Cells:
    return _cells(_contrast(picture) > _EDGE_LEVELS)


def looks_like_a_slide(picture: Thumbnail, moving: Cells) -> bool:
    return (_ink(picture) & ~moving).sum() >= _LEAST_INK_CELLS and is_flat(picture, moving)


def look_like_a_deck(pictures: Sequence[Thumbnail], moving: Cells) -> bool:
    """And not like a talking head, or a desktop that is crowded with text."""
    shares = [_flat_share(picture, moving) for picture in pictures]
    return bool(shares and moving.mean() < _MOST_MOVING and np.median(shares) > _USUAL_FLAT)


def is_mostly_kept(earlier: Thumbnail, later: Thumbnail, moving: Cells) -> bool:
    """As when a line is highlighted, or a hand passes."""
    lost, ink = _lost(earlier, later) & ~moving, _ink(earlier) & ~moving
    return bool(lost.sum() < _SLIGHT_LOSS * ink.sum())


def replaces(earlier: Thumbnail, later: Thumbnail, moving: Cells) -> bool:
    """Whether it is another slide. A build only adds: all that was written is still there."""
    changed = _difference(earlier, later) > _CHANGED_LEVELS
    if (_cells(changed) & ~moving).sum() > _MOST_CHANGED * (~moving).sum():
        return True
    lost = _lost(earlier, later) & ~moving
    return bool(lost.any() and _without_cursors(lost, 1).sum() > _MOST_LOST_CELLS)
