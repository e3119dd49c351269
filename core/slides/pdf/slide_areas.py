"""Telling the slides in a PDF from the speaker's notes.

Beamer's `show notes on second screen` doubles each page, with the notes on one half. Its `show
notes` puts a page of notes after a slide. In both, the notes have a miniature of their slide in
the top right corner, unless the author chose a plain layout. LibreOffice can append an upright page
for each slide, with the slide above its notes.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from PIL import Image

from core.base.errors import InputError
from core.slides.pdf.letters import Box, Letter, letters_within, read_letters

_MIN_SIDE_BY_SIDE_ASPECT = 2.45  # two slides of 5:4 make 2.5, and one of 21:9 makes 2.4 at most
_MAX_SIDE_BY_SIDE_ASPECT = 4.1
_STACKED_ASPECTS = (4 / 6, 16 / 18, 16 / 20)  # two slides of 4:3, 16:9 and 16:10
_MINIATURE_SCALE = 0.25
_MIN_MINIATURE_LETTERS = 5
_MIN_MINIATURE_SHARE = 0.8  # of the letters in the corner, which must be the slide's
_MIN_REPEATED_LETTERS = 10  # of a slide, for an upright page that repeats them to be its notes
_LARGER_TYPE = 1.03  # the least ratio of two letter heights that is no rounding
_MAX_HEIGHT_TO_WIDTH = 2  # of a picture, since a page may claim any size


class SlideArea(NamedTuple):
    """Where a slide is in a PDF."""

    page_index: int
    box: Box
    notes_box: Box | None = None  # the other half of a page for two screens


class _Region(NamedTuple):
    """A page, or one half of it, with its printed letters."""

    box: Box
    letters: list[Letter]

    def part(self, box: Box) -> "_Region":
        return _Region(box, letters_within(self.letters, box))

    @property
    def text(self) -> str:
        return "".join(letter.character for letter in self.letters)

    @property
    def largest_type(self) -> float:
        return max((letter.box.height for letter in self.letters), default=0.0)


def find_slide_areas(document: Any) -> list[SlideArea]:
    """Return the slides in order. Raises InputError if it is unclear which half is the notes."""
    pages = []
    halves: dict[int, tuple[_Region, _Region]] = {}
    for page_index, page in enumerate(document):
        box = Box(*page.get_bbox())
        printed = [letter for letter in read_letters(page) if not letter.character.isspace()]
        pages.append(_Region(box, letters_within(printed, box)))
        half_boxes = _screen_halves(box, page.get_rotation())
        if half_boxes:
            halves[page_index] = (pages[-1].part(half_boxes[0]), pages[-1].part(half_boxes[1]))
    if not _are_two_screens(list(halves.values())):
        halves = {}
    is_slide_first = _is_slide_first(list(halves.values()))
    notes_pages = _notes_pages(pages)
    areas = []
    for page_index, whole_page in enumerate(pages):
        if page_index in halves:
            first, second = halves[page_index]
            slide, notes = (first, second) if is_slide_first else (second, first)
            areas.append(SlideArea(page_index, slide.box, notes.box))
        elif page_index not in notes_pages:
            areas.append(SlideArea(page_index, whole_page.box))
    return areas


def draw_slide(document: Any, area: SlideArea, width: int) -> Image.Image:
    """Return a picture of a slide, `width` pixels wide, without comments or other annotations."""
    page = document[area.page_index]
    page.set_cropbox(*area.box)
    scale = width / max(page.get_width(), page.get_height() / _MAX_HEIGHT_TO_WIDTH, 1)
    bitmap = page.render(scale=scale, draw_annots=False, may_draw_forms=False)
    picture: Image.Image = bitmap.to_pil().convert("RGB")
    return picture


def _screen_halves(box: Box, rotation: int) -> tuple[Box, Box] | None:
    """Return the halves, the left or upper one first, if a page has the shape of two screens."""
    if box.width <= 0 or box.height <= 0:
        return None
    middle_x = box.left + box.width / 2
    middle_y = box.bottom + box.height / 2
    clockwise = [
        box._replace(right=middle_x),
        box._replace(bottom=middle_y),
        box._replace(left=middle_x),
        box._replace(top=middle_y),
    ]
    turns = rotation // 90
    left, upper, right, lower = (clockwise[(side - turns) % 4] for side in range(4))
    aspect = box.height / box.width if turns % 2 else box.width / box.height
    if _MIN_SIDE_BY_SIDE_ASPECT < aspect < _MAX_SIDE_BY_SIDE_ASPECT:
        return left, right
    if any(math.isclose(aspect, stacked, rel_tol=0.005) for stacked in _STACKED_ASPECTS):
        return upper, lower
    return None


def _are_two_screens(pages: Sequence[tuple[_Region, _Region]]) -> bool:
    """Return whether the halves are separate. On one large page, text runs across the middle."""
    crossed_count = sum(
        _reaches_into(first, second.box) or _reaches_into(second, first.box)
        for first, second in pages
    )
    has_miniatures = any(
        _has_miniature(first, second) or _has_miniature(second, first) for first, second in pages
    )
    return has_miniatures or 2 * crossed_count < len(pages)


def _reaches_into(region: _Region, box: Box) -> bool:
    overlaps = (box.overlap(letter.box) for letter in region.letters)
    return any(overlap.width > 0 and overlap.height > 0 for overlap in overlaps)


def _is_slide_first(pages: Sequence[tuple[_Region, _Region]]) -> bool:
    """Return whether the slides are the left or upper halves, as they are by custom."""
    first_votes = sum(_has_miniature(second, first) for first, second in pages)
    second_votes = sum(_has_miniature(first, second) for first, second in pages)
    if first_votes != second_votes:
        return first_votes > second_votes
    # With no miniature, the slides are known by their titles, which are larger than notes.
    against_custom = sum(
        second.largest_type > _LARGER_TYPE * first.largest_type for first, second in pages
    )
    if 2 * against_custom > len(pages):
        raise InputError(
            "its pages seem to have the speaker's notes on one half, and it is not clear on "
            "which; save the slides without notes"
        )
    return True


def _has_miniature(notes: _Region, slide: _Region) -> bool:
    """Return whether the top right corner of `notes` repeats the letters of `slide`, but small."""
    corner = notes.box._replace(
        left=notes.box.right - _MINIATURE_SCALE * notes.box.width,
        bottom=notes.box.top - _MINIATURE_SCALE * notes.box.height,
    )
    corner_letters = notes.part(corner).letters
    if len(corner_letters) < _MIN_MINIATURE_LETTERS:
        return False
    scaled_heights = defaultdict(set)
    for letter in slide.letters:
        scaled_heights[letter.character].add(_MINIATURE_SCALE * letter.box.height)
    repeated_count = sum(
        any(
            math.isclose(letter.box.height, height, rel_tol=0.04)
            for height in scaled_heights[letter.character]
        )
        for letter in corner_letters
    )
    return repeated_count >= _MIN_MINIATURE_SHARE * len(corner_letters)


def _notes_pages(pages: Sequence[_Region]) -> set[int]:
    """Return the indices of the pages that are notes as a whole."""
    wide_texts = {page.text for page in pages if page.box.width > page.box.height}
    slide_texts = [text for text in wide_texts if len(text) >= _MIN_REPEATED_LETTERS]
    notes_pages = set()
    last_slide = None
    for page_index, page in enumerate(pages):
        upright_text = page.text if page.box.height > page.box.width else ""
        repeats_a_slide = any(text in upright_text for text in slide_texts)
        if repeats_a_slide or (last_slide and _has_miniature(page, last_slide)):
            notes_pages.add(page_index)
        else:
            last_slide = page
    return notes_pages
