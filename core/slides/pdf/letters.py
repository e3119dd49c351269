"""The letters of a PDF page, and where on the page they are."""

import math
import sys
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple


class Box(NamedTuple):
    """A rectangle on a page, before the page's own rotation."""

    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    def holds_centre_of(self, other: "Box") -> bool:
        x = (other.left + other.right) / 2
        y = (other.bottom + other.top) / 2
        return self.left <= x <= self.right and self.bottom <= y <= self.top

    def overlap(self, other: "Box") -> "Box":
        """Return what both cover. Its width or height is negative if they lie apart."""
        return Box(
            left=max(self.left, other.left),
            bottom=max(self.bottom, other.bottom),
            right=min(self.right, other.right),
            top=min(self.top, other.top),
        )


class Letter(NamedTuple):
    """A character of a page, which may also be a space or a line break."""

    position: int  # in the page's text
    character: str
    box: Box  # as high as its font says, or as the character if that is more


def read_letters(page: Any) -> list[Letter]:
    """Return all characters of a page in reading order, those beyond its edges too."""
    from pypdfium2.raw import FPDFText_GetUnicode

    text_page = page.get_textpage()
    letters: list[Letter] = []
    for position in range(text_page.count_chars()):
        character = chr(FPDFText_GetUnicode(text_page, position) % (sys.maxunicode + 1))
        if character.isspace() and letters:  # PDFium makes these up, and gives them no true place
            box = letters[-1].box
        else:
            box = Box(*text_page.get_charbox(position, loose=True))
        letters.append(Letter(position, character, box))
    return letters


def type_sizes(page: Any, letters: Sequence[Letter]) -> list[float]:
    """Return the size in points at which each of these letters of the page is drawn."""
    from pypdfium2 import raw

    text_page = page.get_textpage()
    matrix = raw.FS_MATRIX()
    sizes = []
    for letter in letters:
        raw.FPDFText_GetMatrix(text_page, letter.position, matrix)
        font_size = abs(raw.FPDFText_GetFontSize(text_page, letter.position))
        sizes.append(font_size * math.hypot(matrix.c, matrix.d))
    return sizes


def letters_within(letters: Sequence[Letter], area: Box) -> list[Letter]:
    """Return the letters whose centre lies in the area."""
    return [letter for letter in letters if area.holds_centre_of(letter.box)]


def text_of(page: Any, letters: Sequence[Letter]) -> str:
    """Return the text of some of a page's letters, with a line break where others were left out."""
    text_page = page.get_textpage()
    pieces = []
    for _, numbered_run in groupby(enumerate(letters), lambda pair: pair[1].position - pair[0]):
        run = [letter for _, letter in numbered_run]
        pieces.append(text_page.get_text_range(run[0].position, len(run)))
    return "\n".join(pieces)
