"""A deck's pages as students may see them: no speaker notes, and no hidden slides."""

import io
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image

from core.errors import InputError
from core.formats.encodings import visible
from core.formats.kinds import DECK_FORMATS, decks_among, extension
from core.publishing.outline import MAX_HEADING
from core.slides import reading
from core.slides.pdf_text import mended_text

_TITLE_CHARACTERS = 600  # a page's title is looked for among so many
_TITLE_SIZE = 0.88  # of the largest letters
_PAGE_BREAK = "\n\ue000\n"
_TALLEST = 2  # of its width; a page may claim any size


class Page(NamedTuple):
    deck: Path
    number: int  # from 1, among the pages that are not hidden
    title: str
    text: str

    @property
    def can_be_drawn(self) -> bool:
        return extension(self.deck) == "pdf"


def _largest_text(page: Any) -> str:
    """The first run of a PDF page's largest letters."""
    import pypdfium2.raw

    text = page.get_textpage()
    count = min(text.count_chars(), _TITLE_CHARACTERS)
    letters = [chr(pypdfium2.raw.FPDFText_GetUnicode(text, at) % 0x110000) for at in range(count)]
    sizes: list[float] = []
    for at, letter in enumerate(letters):
        _, bottom, _, top = text.get_charbox(at, loose=True)
        sizes.append(sizes[-1] if sizes and not letter.isalnum() else top - bottom)
    pairs = list(zip(letters, sizes, strict=True))
    least = _TITLE_SIZE * max((size for letter, size in pairs if letter.isalpha()), default=0)
    for is_large, run in groupby(pairs, lambda pair: pair[1] >= least):
        found = "".join(letter for letter, _ in run).strip()
        if is_large and any(map(str.isalpha, found)):
            return found if len(found) <= MAX_HEADING else found.splitlines()[0]
    return ""


def _pdf_pages(data: bytes) -> list[tuple[str, str]]:
    with reading.opened_pdf(data) as document:
        pages = [(_largest_text(p), p.get_textpage().get_text_range()) for p in document]
    whole = _PAGE_BREAK.join(part.replace("\ue000", "") for page in pages for part in page)
    parts = mended_text(whole).split("\ue000")
    return list(zip(parts[::2], parts[1::2], strict=False))


def _powerpoint_pages(data: bytes) -> Iterator[tuple[str, str]]:
    for slide in reading.powerpoint_slides(data):
        if slide.element.get("show") not in ("0", "false"):
            title = slide.shapes.title
            yield (
                "" if title is None else reading.drawing_text(title.element),
                reading.drawing_text(slide.element),
            )


def _attribute(element: Any, name: str) -> str:
    return next((str(own) for key, own in element.items() if key.endswith(f"}}{name}")), "")


def _open_document_pages(data: bytes) -> Iterator[tuple[str, str]]:
    content = reading.open_document_content(data)
    hidden = {
        _attribute(own.getparent(), "name")
        for own in content.iter("{*}drawing-page-properties")
        if _attribute(own, "visibility") == "hidden"
    }
    for page in content.iter("{*}page"):
        if _attribute(page, "style-name") not in hidden:
            parts = [part for part in page if not str(part.tag).endswith("}notes")]
            texts = ["".join(reading.open_document_text(part)) for part in parts]
            kinds = [_attribute(part, "class") for part in parts]
            yield texts[kinds.index("title")] if "title" in kinds else "", "".join(texts)


def _tidy_lines(text: str) -> list[str]:
    lines = unicodedata.normalize("NFC", text).splitlines()
    return list(filter(None, (" ".join(visible(line).split()) for line in lines)))


@lru_cache(maxsize=8)
def _pages_of(path: Path, _stamp: tuple[int, int]) -> tuple[Page, ...]:
    readers = {"pdf": _pdf_pages, "pptx": _powerpoint_pages, "odp": _open_document_pages}
    pages: list[Page] = []
    for title, text in readers[extension(path)](reading.content_of(path)):
        lines = _tidy_lines(text)
        heading = " ".join(_tidy_lines(title) or lines[:1])[:MAX_HEADING]
        pages.append(Page(path, len(pages) + 1, heading, "\n".join(lines)))
    if sum(len(page.text) for page in pages) > reading.MAX_CHARACTERS:
        raise InputError(f"it has more than the limit of {reading.MAX_CHARACTERS:,} characters")
    return tuple(pages)


def pages_of(decks: Sequence[Path]) -> list[Page]:
    """Of the files that are still there. A PowerPoint beside a PDF is taken for the same deck."""
    present = [path for path in decks_among(decks) if path.is_file()]
    best = min(map(extension, present), key=DECK_FORMATS.index, default="")
    pages: list[Page] = []
    for path in (own for own in present if extension(own) == best):
        status = path.stat()
        try:
            pages += _pages_of(path, (status.st_size, status.st_mtime_ns))
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
    return pages[: reading.MAX_PAGES]


@contextmanager
def _opened(deck: Path) -> Iterator[Any]:
    try:
        with reading.opened_pdf(reading.content_of(deck)) as document:
            yield document
    except InputError as error:
        raise InputError(f"{deck}: {error}") from error


def drawn_pages(pages: Sequence[Page], width: int) -> Iterator[Image.Image]:
    for deck, group in groupby(pages, lambda page: page.deck):
        with _opened(deck) as document:
            for page in (document[own.number - 1] for own in group):
                scale = width / max(page.get_width(), page.get_height() / _TALLEST, 1)
                yield page.render(scale=scale).to_pil().convert("RGB")


def as_jpeg(picture: Image.Image) -> bytes:
    picture.save(buffer := io.BytesIO(), "JPEG", quality=82, optimize=True)
    return buffer.getvalue()
