"""Finding which page of a PDF each still of a video shows, by normalised correlation.

The slide may fill only a part of the frame, so its box is searched for first: on a grid and by the
layout alone, and then by hill climbing on the finer detail.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from core.slides.changes import to_pixels
from core.slides.sampling import THUMBNAIL_HEIGHT, THUMBNAIL_WIDTH
from core.slides.stills import VideoStills

_Box = tuple[float, float, float, float]  # left, top, right and bottom in a thumbnail
_Floats = NDArray[np.float32]

_WHOLE_FRAME: _Box = (0, 0, THUMBNAIL_WIDTH, THUMBNAIL_HEIGHT)
_LAYOUT_SIZE = (32, 18)  # enough pixels to see where there is writing
_DETAIL_SIZE = (144, 81)  # enough to see the words' shapes
_RIM_SHARE = 1 / 32  # of a picture's width
_PROBE_COUNT = 6  # stills on which the box is searched

_MIN_GRID_SCALE = 0.5  # of the frame
_GRID_STEP = 0.05  # of the frame
_GRID_CANDIDATES = 3  # boxes that are refined by layout
_DETAIL_CANDIDATES = 2  # boxes that are refined by detail
_LAYOUT_STEPS = (4, 2, 1)  # pixels by which an edge of the box is moved
_DETAIL_STEPS = (2, 1, 0.5, 0.25)
# Which edges move together: each one alone, or two opposite ones.
_EDGE_MOVES = ((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1), (1, 0, 1, 0), (0, 1, 0, 1))
_MIN_IMPROVEMENT = 1e-4

_MIN_CORRELATION = 0.4
_MIN_DISTINCTIVE_CORRELATION = 0.3  # without what all pages share, such as a logo
_TIE_MARGIN = 0.01  # of correlation; a deck may repeat its outline
_EXPECTED_ADVANCE = 1.1  # pages; among ties the next page wins, and a later before an earlier one


def _high_pass(grey: Image.Image) -> _Floats:
    """Return the picture without its broad shades, which a projector or a camera changes."""
    shades = grey.filter(ImageFilter.GaussianBlur(1.5))
    return np.asarray(np.array(grey, np.float32) - np.array(shades), np.float32)


def _ink_density(detail: _Floats) -> _Floats:
    """Return where a high-passed picture has edges, whether they are light or dark."""
    return np.asarray(np.sqrt(np.abs(detail)))


def _to_vector(pixels: _Floats, size: tuple[int, int], box: _Box | None = None) -> _Floats:
    """Return a picture, or a box of it, at another size and flattened."""
    resized = Image.fromarray(pixels).resize(size, Image.Resampling.BILINEAR, box)
    return np.asarray(resized, np.float32).ravel()


def _correlate(frames: _Floats, pages: _Floats, weights: _Floats) -> _Floats:
    """Return the correlations of weighted pixels, as (frames, pages). A row is one picture."""

    def normalise(rows: _Floats) -> _Floats:
        means = rows @ weights / max(weights.sum(), 1)
        centred = (rows - means[:, None]) * weights
        return np.asarray(centred / (np.linalg.norm(centred, axis=1, keepdims=True) + 1e-3))

    return np.asarray(normalise(frames) @ normalise(pages).T)


class _Matcher:
    """Compares a box of a video's stills with all pages of a deck."""

    def __init__(self, video: VideoStills, pages: Iterable[Image.Image]) -> None:
        self._frames = [_high_pass(Image.fromarray(still.thumbnail)) for still in video.stills]
        self._probes = self._frames[:: math.ceil(len(self._frames) / _PROBE_COUNT)]
        self._probe_layouts = [_ink_density(probe) for probe in self._probes]
        self._outside_inset = (~to_pixels(video.inset)).astype(np.float32)
        page_details = []
        page_layouts = []
        for page in pages:
            self.page_aspect = page.width / page.height
            thumbnail_size = (THUMBNAIL_WIDTH, THUMBNAIL_HEIGHT)
            detail = _high_pass(page.convert("L").resize(thumbnail_size, Image.Resampling.BOX))
            page_details.append(_to_vector(detail, _DETAIL_SIZE))
            page_layouts.append(_to_vector(_ink_density(detail), _LAYOUT_SIZE))
        self._page_details = np.array(page_details)
        self._page_layouts = np.array(page_layouts)

    def _weights(self, size: tuple[int, int], box: _Box) -> _Floats:
        """Return 0 for the inset and the rim, where a frame has an edge that a page lacks."""
        width, height = size
        rim = math.ceil(width * _RIM_SHARE)
        inside_rim = np.pad(np.ones((height - 2 * rim, width - 2 * rim), np.float32), rim)
        return _to_vector(self._outside_inset, size, box) * inside_rim.ravel()

    def layout_fit(self, box: _Box) -> float:
        """Return how well the probes' layouts match their best pages, on average."""
        frames = np.array([_to_vector(layout, _LAYOUT_SIZE, box) for layout in self._probe_layouts])
        correlations = _correlate(frames, self._page_layouts, self._weights(_LAYOUT_SIZE, box))
        return float(correlations.max(axis=1).mean())

    def detail_fit(self, box: _Box) -> float:
        """Return how well the probes' details match their best pages, on average."""
        frames = np.array([_to_vector(probe, _DETAIL_SIZE, box) for probe in self._probes])
        correlations = _correlate(frames, self._page_details, self._weights(_DETAIL_SIZE, box))
        return float(correlations.max(axis=1).mean())

    def score_pages(self, box: _Box) -> _Floats:
        """Return the similarities as (stills, pages), with 0 where they are too unlike."""
        frames = np.array([_to_vector(frame, _DETAIL_SIZE, box) for frame in self._frames])
        weights = self._weights(_DETAIL_SIZE, box)
        overall = _correlate(frames, self._page_details, weights)
        distinctive = overall
        if len(self._page_details) > 2:
            template = np.median(self._page_details, axis=0)
            distinctive = _correlate(frames - template, self._page_details - template, weights)
        is_alike = (overall > _MIN_CORRELATION) & (distinctive > _MIN_DISTINCTIVE_CORRELATION)
        return np.where(is_alike, (overall + distinctive) / 2, 0).astype(np.float32)


def _clip_to_frame(left: float, top: float, right: float, bottom: float) -> _Box:
    return max(left, 0), max(top, 0), min(right, THUMBNAIL_WIDTH), min(bottom, THUMBNAIL_HEIGHT)


def _grid_offsets(length: float) -> list[float]:
    """Return where a box of this share of the frame may start. One offset always centres it."""
    steps_per_side = round((1 - length) / _GRID_STEP / 2 + 0.3)
    offsets: list[float] = np.linspace(0, 1 - length, 1 + 2 * steps_per_side).tolist()
    return offsets


def _grid_boxes(page_aspect: float) -> Iterator[_Box]:
    """Yield boxes for frames of 16:9 and of 4:3, since a thumbnail has lost its frame's shape."""
    for frame_aspect in (16 / 9, 4 / 3):
        relative_aspect = page_aspect / frame_aspect
        for scale in np.arange(1, _MIN_GRID_SCALE - 0.01, -_GRID_STEP).tolist():
            width = scale * min(relative_aspect, 1)
            height = scale * min(1 / relative_aspect, 1)
            for left, top in product(_grid_offsets(width), _grid_offsets(height)):
                yield _clip_to_frame(
                    left=left * THUMBNAIL_WIDTH,
                    top=top * THUMBNAIL_HEIGHT,
                    right=(left + width) * THUMBNAIL_WIDTH,
                    bottom=(top + height) * THUMBNAIL_HEIGHT,
                )


def _hill_climb(box: _Box, fit: Callable[[_Box], float], steps: Sequence[float]) -> _Box:
    """Move the box's edges by ever smaller steps, for as long as that improves its fit."""
    best_fit = fit(box)
    for step in steps:
        has_improved = True
        while has_improved:
            has_improved = False
            for move, distance in product(_EDGE_MOVES, (step, -step)):
                left, top, right, bottom = (
                    edge + distance * moves for edge, moves in zip(box, move, strict=True)
                )
                candidate = _clip_to_frame(left, top, right, bottom)
                is_too_small = (
                    right - left <= THUMBNAIL_WIDTH / 4 or bottom - top <= THUMBNAIL_HEIGHT / 4
                )
                if is_too_small or candidate == box:
                    continue
                candidate_fit = fit(candidate)
                if candidate_fit > best_fit + _MIN_IMPROVEMENT:
                    box = candidate
                    best_fit = candidate_fit
                    has_improved = True
    return box


def _find_slide_box(matcher: _Matcher) -> _Box:
    """Return the part of the frame that the slides fill."""
    grid = sorted(set(_grid_boxes(matcher.page_aspect)), key=matcher.layout_fit)
    best_of_grid = grid[-_GRID_CANDIDATES:]
    by_layout = {_hill_climb(box, matcher.layout_fit, _LAYOUT_STEPS) for box in best_of_grid}
    candidates = sorted({*by_layout, *best_of_grid, _WHOLE_FRAME}, key=matcher.detail_fit)
    by_detail = [
        _hill_climb(box, matcher.detail_fit, _DETAIL_STEPS)
        for box in candidates[-_DETAIL_CANDIDATES:]
    ]
    return max(by_detail, key=lambda box: (matcher.detail_fit(box), box))


def match_pages(video: VideoStills, pages: Iterable[Image.Image]) -> list[int | None]:
    """Return for each still the index of the page that it shows, or None."""
    matcher = _Matcher(video, pages)
    page_indices: list[int | None] = []
    previous_index = -1
    for scores in matcher.score_pages(_find_slide_box(matcher)):
        if not scores.any():
            page_indices.append(None)
            continue
        tied = np.flatnonzero(scores >= scores.max() - _TIE_MARGIN)
        distances = np.abs(tied - previous_index - _EXPECTED_ADVANCE)
        previous_index = int(tied[distances.argmin()])
        page_indices.append(previous_index)
    return page_indices
