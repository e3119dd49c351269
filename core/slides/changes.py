"""Telling a new slide from a cursor, a speaker's inset, or a slide that builds up.

Thumbnails are compared in square *cells*, so that single noisy pixels do not count. *Ink* is where
a picture has sharp edges, as text does. An *inset* is the camera's picture within a screen
recording; its cells are ignored.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from core.slides.sampling import THUMBNAIL_HEIGHT, THUMBNAIL_WIDTH, Thumbnail

CellMask = NDArray[np.bool_]  # (rows, columns) of cells
PixelMask = NDArray[np.bool_]  # the shape of a thumbnail
_CellBox = tuple[slice, slice]  # rows and columns

_CELL_SIZE = 6  # pixels
_ROWS = THUMBNAIL_HEIGHT // _CELL_SIZE
_COLUMNS = THUMBNAIL_WIDTH // _CELL_SIZE
_MIN_PIXELS_PER_CELL = 3  # that must be set, for their cell to be

# Differences in grey levels, of 255.
_CHANGE_THRESHOLD = 22  # an encoder's noise stays below
_MOTION_THRESHOLD = 9  # between two frames half a second apart, which share their noise
_EDGE_THRESHOLD = 20
_FLAT_THRESHOLD = 2
_SHADE_THRESHOLD = 0  # even a plain wall is not as even as a slide's background

_MAX_CURSOR_CELLS = 3  # its height and width
_MAX_ERASED_CELLS = 2  # besides the cursor, in a slide that is still the same
_MAX_BUILD_SHARE = 0.45  # of the cells; a larger change is no build
_SLIGHT_ERASURE_SHARE = 0.12  # of the cells with ink
_MIN_INK_CELLS = 5

_MIN_MOTION_SHARE = 0.2  # of the probed moments, in which a cell of an inset moves
_MIN_MOTION_COUNT = 3  # a cursor may cross a cell twice
# An inset reaches so many cells beyond what moves in it, and may change there now and then.
_INSET_MARGIN_ROWS = 2
_INSET_MARGIN_COLUMNS = 5
_MAX_INSET_SHARE = 0.4  # of the picture; more is a talking head

_MIN_SHADED_SHARE = 0.75  # of a cell's pixels
_MIN_FLAT_SHARE = 0.5  # of a slide's pixels; a camera's picture has shades everywhere
_MIN_MEDIAN_FLAT_SHARE = 0.65  # over a deck's slides


def _to_cells(pixels: PixelMask) -> CellMask:
    counts = pixels.reshape(_ROWS, _CELL_SIZE, _COLUMNS, _CELL_SIZE).sum(axis=(1, 3))
    return np.asarray(counts >= _MIN_PIXELS_PER_CELL)


def to_pixels(cells: CellMask) -> PixelMask:
    """Return the mask at a thumbnail's size."""
    return cells.repeat(_CELL_SIZE, axis=0).repeat(_CELL_SIZE, axis=1)


def _absolute_difference(first: Thumbnail, second: Thumbnail) -> Thumbnail:
    return np.asarray(np.maximum(first, second) - np.minimum(first, second))  # they are unsigned


def _contrast(picture: Thumbnail) -> Thumbnail:
    """Return how much each pixel differs from its left or upper neighbour, whichever is more."""
    left_neighbours = np.pad(picture, ((0, 0), (1, 0)), "edge")[:, :-1]
    upper_neighbours = np.pad(picture, ((1, 0), (0, 0)), "edge")[:-1]
    across = _absolute_difference(picture, left_neighbours)
    down = _absolute_difference(picture, upper_neighbours)
    return np.asarray(np.maximum(across, down))


def _connected_boxes(cells: CellMask) -> list[_CellBox]:
    """Return the box around each group of cells that touch.

    scipy.ndimage does this too, but importing it would slow the window's start.
    """
    unvisited = {(row, column) for row, column in np.argwhere(cells).tolist()}
    boxes = []
    while unvisited:
        group = [unvisited.pop()]
        for row, column in group:  # the list grows as neighbours are found
            neighbours = unvisited.intersection(
                product(range(row - 1, row + 2), range(column - 1, column + 2))
            )
            unvisited -= neighbours
            group += neighbours
        rows, columns = zip(*group, strict=True)
        boxes.append((slice(min(rows), max(rows) + 1), slice(min(columns), max(columns) + 1)))
    return boxes


def _is_cursor_sized(box: _CellBox) -> bool:
    return all(side.stop - side.start <= _MAX_CURSOR_CELLS for side in box)


def _without_cursors(cells: CellMask, cursor_count: int) -> CellMask:
    """Return the mask without the fullest few groups that could be a cursor."""
    remaining = cells.copy()
    candidates = filter(_is_cursor_sized, _connected_boxes(cells))
    for cursor_box in sorted(candidates, key=lambda box: -cells[box].sum())[:cursor_count]:
        remaining[cursor_box] = False
    return remaining


def _ink_cells(picture: Thumbnail) -> CellMask:
    return _to_cells(_contrast(picture) > _EDGE_THRESHOLD)


def _erased_cells(earlier: Thumbnail, later: Thumbnail) -> CellMask:
    """Return where ink of the earlier picture has gone or changed."""
    changed = _absolute_difference(earlier, later) > _CHANGE_THRESHOLD
    return _to_cells(changed & (_contrast(earlier) > _EDGE_THRESHOLD))


def _widened(side: slice, margin: int) -> slice:
    return slice(max(side.start - margin, 0), side.stop + margin)


def find_inset(frame_pairs: Sequence[tuple[Thumbnail, Thumbnail]]) -> CellMask:
    """Return the cells that keep moving, given pairs of frames half a second apart."""
    motion_counts = np.zeros((_ROWS, _COLUMNS), int)
    for earlier, later in frame_pairs:
        moved = _to_cells(_absolute_difference(earlier, later) > _MOTION_THRESHOLD)
        motion_counts += _without_cursors(moved, cursor_count=2)  # where it was, and where it is
    min_count = max(_MIN_MOTION_SHARE * len(frame_pairs), _MIN_MOTION_COUNT)
    inset = np.zeros((_ROWS, _COLUMNS), bool)
    for rows, columns in _connected_boxes(motion_counts >= min_count):
        inset[_widened(rows, _INSET_MARGIN_ROWS), _widened(columns, _INSET_MARGIN_COLUMNS)] = True
    return inset


def _flat_share(picture: Thumbnail, inset: CellMask | None) -> float:
    contrast = _contrast(picture)
    if inset is not None:
        contrast = contrast[~to_pixels(inset)]
    return float((contrast <= _FLAT_THRESHOLD).mean()) if contrast.size else 0.0


def is_flat(picture: Thumbnail, inset: CellMask | None = None) -> bool:
    """Return whether the picture is mostly plain colour, as a screen's is and a camera's is not."""
    return _flat_share(picture, inset) > _MIN_FLAT_SHARE


def shaded_cells(pictures: Sequence[Thumbnail]) -> CellMask:
    """Return the cells that have a camera's shades, and little plain colour, in most pictures."""
    is_shaded = np.mean([_contrast(picture) > _SHADE_THRESHOLD for picture in pictures], axis=0)
    shares = is_shaded.reshape(_ROWS, _CELL_SIZE, _COLUMNS, _CELL_SIZE).mean(axis=(1, 3))
    return np.asarray(shares > _MIN_SHADED_SHARE)


def looks_like_a_slide(picture: Thumbnail, inset: CellMask) -> bool:
    """Return whether the picture is flat, and has something written on it."""
    return (_ink_cells(picture) & ~inset).sum() >= _MIN_INK_CELLS and is_flat(picture, inset)


def look_like_a_deck(pictures: Sequence[Thumbnail], inset: CellMask) -> bool:
    """Return whether these are slides, and not a talking head or a desktop crowded with text."""
    if not pictures or inset.mean() >= _MAX_INSET_SHARE:
        return False
    flat_shares = [_flat_share(picture, inset) for picture in pictures]
    return bool(np.median(flat_shares) > _MIN_MEDIAN_FLAT_SHARE)


def keeps_most_ink(earlier: Thumbnail, later: Thumbnail, inset: CellMask) -> bool:
    """Return whether little was erased, as when a line is highlighted or a hand passes."""
    erased = _erased_cells(earlier, later) & ~inset
    ink = _ink_cells(earlier) & ~inset
    return bool(erased.sum() < _SLIGHT_ERASURE_SHARE * ink.sum())


def is_new_slide(earlier: Thumbnail, later: Thumbnail, inset: CellMask) -> bool:
    """Return whether the later picture is another slide. A build only adds ink, and is not."""
    changed = _to_cells(_absolute_difference(earlier, later) > _CHANGE_THRESHOLD) & ~inset
    if changed.sum() > _MAX_BUILD_SHARE * (~inset).sum():
        return True
    erased = _erased_cells(earlier, later) & ~inset
    return bool(erased.any() and _without_cursors(erased, cursor_count=1).sum() > _MAX_ERASED_CELLS)
