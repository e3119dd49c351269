"""Which page of a PDF a video shows, by normalised correlation.

The slide may fill only a part of the frame, so that part is searched for first.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from core.slides.changes import as_pixels
from core.slides.sampling import HEIGHT, WIDTH
from core.slides.stills import Stills

Box = tuple[float, float, float, float]  # left, top, right and bottom in a thumbnail
Rows = NDArray[np.float32]  # a picture in each
_COARSE = (32, 18)  # enough to see the layout
_FINE = (144, 81)  # enough to see the words' shapes
_RIMS = 32  # to a picture's width
_PROBES = 6  # stills on which the slide's place is searched
_LEAST_SCALE = 0.5  # of the frame
_GRID_STEP = 0.05  # of the frame
_TRIED_BOXES = 3
_STEPS = (4, 2, 1, 0.5, 0.25)  # in pixels, by which an edge of the box is moved
_LEAST_CORRELATION = 0.4
_LEAST_OWN_CORRELATION = 0.3  # without what all pages share, such as a logo
_SAME_PAGE = 0.01  # of correlation; a deck may repeat its outline


def _detail(grey: Image.Image) -> Rows:
    """Without its broad shades, which a projector or a camera changes."""
    shades = grey.filter(ImageFilter.GaussianBlur(1.5))
    return np.asarray(np.array(grey, np.float32) - np.array(shades), np.float32)


def _resized(picture: Image.Image, size: tuple[int, int], box: Box | None = None) -> Rows:
    return np.asarray(picture.resize(size, Image.Resampling.BILINEAR, box), np.float32).ravel()


def _correlations(frames: Rows, pages: Rows, weights: Rows) -> Rows:
    """Of each frame with each page, where `weights` is 1."""

    def unit(rows: Rows) -> Rows:
        centred = (rows - (rows @ weights / max(weights.sum(), 1))[:, None]) * weights
        return np.asarray(centred / (np.linalg.norm(centred, axis=1, keepdims=True) + 1e-3))

    return np.asarray(unit(frames) @ unit(pages).T)


class _Comparison:
    def __init__(self, stills: Stills, pages: Iterable[Image.Image]) -> None:
        self._frames = [_detail(Image.fromarray(still.thumbnail)) for still in stills.found]
        self._still_part = Image.fromarray((~as_pixels(stills.moving)).astype(np.float32))
        self._probes = self._frames[:: -(-len(self._frames) // _PROBES)]
        fine, coarse = [], []
        for page in pages:
            self.aspect = page.width / page.height
            small = page.convert("L").resize((WIDTH, HEIGHT), Image.Resampling.BOX)
            detail = _detail(small)
            fine.append(_resized(Image.fromarray(detail), _FINE))
            coarse.append(_resized(Image.fromarray(np.sqrt(np.abs(detail))), _COARSE))
        self._fine, self._coarse = np.array(fine), np.array(coarse)
        self._inks = [Image.fromarray(np.sqrt(np.abs(own))) for own in self._probes]

    def _weights(self, size: tuple[int, int], box: Box) -> Rows:
        """None for an inset, or for the rim, where the frame has an edge that the page lacks."""
        rim = -(-size[0] // _RIMS)
        inside = np.pad(np.ones((size[1] - 2 * rim, size[0] - 2 * rim), np.float32), rim)
        return _resized(self._still_part, size, box) * inside.ravel()

    def layout_fit(self, box: Box) -> float:
        frames = np.array([_resized(ink, _COARSE, box) for ink in self._inks])
        weights = self._weights(_COARSE, box)
        return float(_correlations(frames, self._coarse, weights).max(axis=1).mean())

    def _seen(self, frames: Sequence[Rows], box: Box) -> tuple[Rows, Rows]:
        seen = np.array([_resized(Image.fromarray(frame), _FINE, box) for frame in frames])
        return seen, self._weights(_FINE, box)

    def detail_fit(self, box: Box) -> float:
        frames, weights = self._seen(self._probes, box)
        return float(_correlations(frames, self._fine, weights).max(axis=1).mean())

    def scores(self, box: Box) -> Rows:
        """For each still and page; 0 where they are too unlike."""
        frames, weights = self._seen(self._frames, box)
        whole = _correlations(frames, self._fine, weights)
        own = whole
        if len(self._fine) > 2:
            shared = np.median(self._fine, axis=0)
            own = _correlations(frames - shared, self._fine - shared, weights)
        is_alike = (whole > _LEAST_CORRELATION) & (own > _LEAST_OWN_CORRELATION)
        return np.where(is_alike, (whole + own) / 2, 0).astype(np.float32)


def _boxes(aspect: float) -> Iterator[Box]:
    """For frames of 16:9 and of 4:3, since a thumbnail has lost its frame's shape."""
    for frame_aspect in (16 / 9, 4 / 3):
        ratio = aspect / frame_aspect
        for scale in np.arange(1, _LEAST_SCALE - 0.01, -_GRID_STEP).tolist():
            wide, high = scale * min(ratio, 1), scale * min(1 / ratio, 1)
            lefts, tops = (
                np.linspace(0, 1 - size, 1 + 2 * round((1 - size) / _GRID_STEP / 2 + 0.3)).tolist()
                for size in (wide, high)
            )
            for left, top in product(lefts, tops):
                yield _within(
                    (left * WIDTH, top * HEIGHT, (left + wide) * WIDTH, (top + high) * HEIGHT)
                )


def _within(box: Box) -> Box:
    left, top, right, bottom = box
    return max(left, 0), max(top, 0), min(right, WIDTH), min(bottom, HEIGHT)


def _refined(box: Box, fit: Callable[[Box], float], steps: Sequence[float]) -> tuple[float, Box]:
    """Hill climbing, by moving one edge or two opposite ones."""
    moves = [(1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1), (1, 0, 1, 0), (0, 1, 0, 1)]
    best = fit(box)
    for step in steps:
        has_moved = True
        while has_moved:
            has_moved = False
            for move, sign in product(moves, (step, -step)):
                left, top, right, bottom = (
                    edge + sign * by for edge, by in zip(box, move, strict=True)
                )
                other = _within((left, top, right, bottom))
                is_large = right - left > WIDTH / 4 and bottom - top > HEIGHT / 4
                if is_large and other != box and (score := fit(other)) > best + 1e-4:
                    best, box, has_moved = score, other, True
    return best, box


def matching_pages(stills: Stills, pages: Iterable[Image.Image]) -> list[int | None]:
    """For each still, the index of its page."""
    comparison = _Comparison(stills, pages)
    likely = sorted(set(_boxes(comparison.aspect)), key=comparison.layout_fit)[-_TRIED_BOXES:]
    rough = {_refined(box, comparison.layout_fit, _STEPS[:3])[1] for box in likely}
    starts = sorted({*rough, *likely, (0, 0, WIDTH, HEIGHT)}, key=comparison.detail_fit)[-2:]
    _, box = max(_refined(start, comparison.detail_fit, _STEPS[1:]) for start in starts)
    found, last = list[int | None](), -1
    for scores in comparison.scores(box):
        if not scores.any():
            found.append(None)
            continue
        alike = np.flatnonzero(scores >= scores.max() - _SAME_PAGE).tolist()
        found.append(last := min(alike, key=lambda page: abs(page - last - 1.1)))
    return found
