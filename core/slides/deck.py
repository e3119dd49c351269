"""A deck's pages as students may see them: no speaker's notes, hidden slides or unseen shapes."""

import unicodedata
from collections.abc import Generator, Sequence
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from core.base.file_types import DECK_FORMATS, POWERPOINT_SUFFIXES, extension, select_decks
from core.base.text_files import clean_text
from core.slides import reading
from core.slides.open_document import shown_slide_texts
from core.slides.page_labels import label_pages
from core.slides.page_titles import largest_text, title_pages
from core.slides.pdf.letters import letters_within, read_letters, text_of
from core.slides.pdf.slide_areas import SlideArea, draw_slide, find_slide_areas
from core.slides.pdf_text import mend_pdf_text
from core.slides.powerpoint.visibility import remove_unseen_shapes, shown_slides

_SEPARATOR = "\ue000"  # a private-use character, which parts texts that are mended as one


class DeckPage(NamedTuple):
    """A slide as its file has it, with no place in time."""

    deck: Path
    number: int  # from 1, among the pages that are not hidden
    title: str
    text: str
    label: str  # the number that the audience sees, which the overlays of one slide share
    pdf_area: SlideArea | None = None

    @property
    def can_be_drawn(self) -> bool:
        """Only a PDF's pages can be drawn. Other formats would need an office program."""
        return self.pdf_area is not None

    def is_same_slide(self, other: "DeckPage") -> bool:
        """Return whether both are one page, or overlays of one slide."""
        return (self.deck, self.label, self.title) == (other.deck, other.label, other.title)

    def builds_on(self, earlier: "DeckPage") -> bool:
        """Return whether this is the same slide, with all that the earlier page says."""
        return self.is_same_slide(earlier) and set(earlier.text.split()) <= set(self.text.split())


class _RawPage(NamedTuple):
    """A page before its text is tidied. Its title is empty if the file does not tell one."""

    title: str
    text: str
    pdf_area: SlideArea | None = None
    label: str = ""


def _pdf_pages(data: bytes) -> list[_RawPage]:
    titles_and_texts = []
    with reading.opened_pdf(data) as document:
        areas = find_slide_areas(document)
        labels = [document.get_page_label(area.page_index) for area in areas]
        for area in areas:
            page = document[area.page_index]
            letters = letters_within(read_letters(page), area.box)
            titles_and_texts += [largest_text(page, letters), text_of(page, letters)]
    # Mended together, since a broken word is best mended by how other pages write it.
    joined = f"\n{_SEPARATOR}\n".join(text.replace(_SEPARATOR, "") for text in titles_and_texts)
    mended = mend_pdf_text(joined).split(_SEPARATOR)
    return list(map(_RawPage, mended[::2], mended[1::2], areas, labels))


def _powerpoint_pages(data: bytes) -> list[_RawPage]:
    pages = []
    with reading.opened_powerpoint(data) as presentation:
        remove_unseen_shapes(presentation)
        for slide in shown_slides(presentation):
            title_shape = slide.shapes.title
            title = "" if title_shape is None else reading.drawing_text(title_shape.element)
            pages.append(_RawPage(title, reading.drawing_text(slide.element)))
    return pages


def _open_document_pages(data: bytes) -> list[_RawPage]:
    return [_RawPage(title, text) for title, text in shown_slide_texts(data)]


_READERS = {
    "pdf": _pdf_pages,
    "odp": _open_document_pages,
    **dict.fromkeys(POWERPOINT_SUFFIXES, _powerpoint_pages),
}


def _tidy_lines(text: str) -> list[str]:
    """Return the lines that are not empty, with single spaces and no invisible characters."""
    lines = unicodedata.normalize("NFC", text).splitlines()
    tidied = (" ".join(clean_text(line).split()) for line in lines)
    return [line for line in tidied if line]


@lru_cache(maxsize=8)
def _read_deck(path: Path, _size_and_date: tuple[int, int]) -> tuple[DeckPage, ...]:
    """Read one file. The second argument only keeps a changed file from being found cached."""
    read_pages = _READERS[extension(path)]
    raw_pages = read_pages(reading.read_within_limit(path))
    reading.check_character_count(sum(len(page.text) for page in raw_pages))
    page_lines = [_tidy_lines(page.text) for page in raw_pages]
    titles = title_pages([_tidy_lines(page.title) for page in raw_pages], page_lines)
    labels = label_pages([page.label for page in raw_pages], page_lines)
    return tuple(
        DeckPage(
            deck=path,
            number=index + 1,
            title=titles[index],
            text="\n".join(page_lines[index]),
            label=labels[index],
            pdf_area=raw_page.pdf_area,
        )
        for index, raw_page in enumerate(raw_pages)
    )


def read_pages(decks: Sequence[Path]) -> list[DeckPage]:
    """Return the pages of those decks that still exist.

    Only one format is read, since a PowerPoint file beside a PDF is taken for the same deck.
    """
    existing = [path for path in select_decks(decks) if path.is_file()]
    best_format = min(map(extension, existing), key=DECK_FORMATS.index, default="")
    pages: list[DeckPage] = []
    for path in existing:
        if extension(path) == best_format:
            status = path.stat()
            with reading.naming_file_in_errors(path):
                pages += _read_deck(path, (status.st_size, status.st_mtime_ns))
    return pages[: reading.MAX_PAGES]


def draw_pages(pages: Sequence[DeckPage], width: int) -> Generator[Image.Image, None, None]:
    """Yield a picture, `width` pixels wide, of each of these pages of PDFs."""
    for deck, deck_pages in groupby(pages, lambda page: page.deck):
        with (
            reading.naming_file_in_errors(deck),
            reading.opened_pdf(reading.read_within_limit(deck)) as document,
        ):
            for page in deck_pages:
                assert page.pdf_area is not None
                yield draw_slide(document, page.pdf_area, width)
