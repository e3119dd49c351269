"""The text of slides or notes."""

import io
import re
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from core.errors import InputError
from core.formats.encodings import decode, visible
from core.formats.layouts.word_document import check_unpacked_size, is_word_document, word_text
from core.slides.pdf_text import mended_text

MAX_MEGABYTES = 500
MAX_PAGES = 2000
MAX_CHARACTERS = 5_000_000
_PDFIUM = threading.RLock()  # it is not safe on two threads, even for two documents
_LOCKED = "it is locked with a password; save a copy without one"
_GRAPHIC = re.compile(r".*/(diagrams/data|charts/chart)[^/]*\.xml")
_OPEN_DOCUMENT = b"application/vnd.oasis.opendocument"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def _check_pages(count: int) -> None:
    if count > MAX_PAGES:
        raise InputError(f"it has more than the limit of {MAX_PAGES:,} pages")


@contextmanager
def opened_pdf(data: bytes) -> Iterator[Any]:
    import pypdfium2

    try:
        with _PDFIUM, pypdfium2.PdfDocument(data) as document:
            _check_pages(len(document))
            yield document
    except pypdfium2.PdfiumError as error:
        raise InputError(_LOCKED if "password" in str(error) else "this PDF is damaged") from error


def _pdf_text(data: bytes) -> str:
    with opened_pdf(data) as document:
        return _within_limit(page.get_textpage().get_text_range() for page in document)


def drawing_text(element: Any) -> str:
    """From the XML, which has tables and grouped shapes too."""
    return "\n".join(
        "".join(
            part.text or "" if part.tag.endswith("}t") else "\n"
            for part in paragraph.iter("{*}t", "{*}br")
        )
        for paragraph in element.iter("{*}p")
    )


def powerpoint_slides(data: bytes) -> list[Any]:
    import pptx

    try:
        check_unpacked_size(data)
        slides = pptx.Presentation(io.BytesIO(data)).slides
        _check_pages(len(slides))
        return list(slides)
    except InputError:
        raise
    except Exception as error:  # from zipfile, lxml or python-pptx
        raise InputError("it is damaged, or not PDF, PPTX, ODP or DOCX") from error


def _slides(data: bytes) -> Iterator[str]:
    for slide in powerpoint_slides(data):
        yield drawing_text(slide.element)
        with suppress(AttributeError, ValueError):  # damaged notes cost only their terms
            if slide.has_notes_slide:
                yield drawing_text(slide.notes_slide.element)


def open_document_text(element: Any) -> Iterator[str]:
    name = str(element.tag).rpartition("}")[2]
    yield " " if name in ("s", "tab", "line-break") else ""
    if name not in ("annotation", "binary-data"):
        yield element.text or ""
        for child in element:
            yield from open_document_text(child)
            yield child.tail or ""
    yield "\n" if name in ("p", "h") else ""


def open_document_content(data: bytes) -> Any:
    from pptx.oxml import parse_xml

    try:
        check_unpacked_size(data)
        with ZipFile(io.BytesIO(data)) as archive:
            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise InputError(_LOCKED)
            content = parse_xml(archive.read("content.xml"))
    except (SyntaxError, BadZipFile, KeyError, zlib.error, EOFError, NotImplementedError) as error:
        raise InputError("this OpenDocument file is damaged") from error
    _check_pages(sum(1 for _ in content.iter("{*}page")))
    return content


def _open_document(data: bytes) -> Iterator[str]:
    """LibreOffice's slides, with their notes."""
    content = open_document_content(data)
    pages = list(content.iter("{*}page"))
    return ("".join(open_document_text(page)) for page in pages or content.iter("{*}body"))


def _graphics(data: bytes) -> Iterator[str]:
    """SmartArt and charts keep their text in parts of their own."""
    from pptx.oxml import parse_xml

    with ZipFile(io.BytesIO(data)) as archive:
        for name in filter(_GRAPHIC.fullmatch, archive.namelist()):
            with suppress(SyntaxError, BadZipFile, zlib.error):  # the rest is still worth having
                part = parse_xml(archive.read(name))
                yield drawing_text(part)
                yield from (label.text or "" for label in part.iter("{*}v"))


def _within_limit(pages: Iterator[str]) -> str:
    kept, size = [], 0
    for page in pages:
        kept.append(page)
        if (size := size + len(page)) > MAX_CHARACTERS:
            raise InputError(f"it has more than the limit of {MAX_CHARACTERS:,} characters")
    return "\n".join(kept)


def _pages(data: bytes, suffix: str) -> Iterator[str]:
    if data.startswith(_COMPOUND_FILE):  # Office wraps a locked file in its old format
        is_locked = "EncryptedPackage".encode("utf-16-le") in data
        raise InputError(_LOCKED if is_locked else "it is in an old Office format; save it as PDF")
    if b"%PDF" in data[:1024] or suffix == ".pdf":
        yield mended_text(_pdf_text(data))
    elif is_word_document(data) or suffix == ".docx":
        yield word_text(data)
        yield from _graphics(data)
    elif _OPEN_DOCUMENT in data[:100] or suffix == ".odp":
        yield from _open_document(data)
    elif data.startswith(b"PK") or suffix == ".pptx":
        yield from _slides(data)
        yield from _graphics(data)
    else:
        yield (
            decode(data[: 4 * MAX_CHARACTERS])[0]
            if len(data) <= 4 * MAX_CHARACTERS
            else " " * len(data)
        )


def content_of(path: Path) -> bytes:
    if path.stat().st_size > MAX_MEGABYTES * 10**6:
        raise InputError(f"larger than the limit of {MAX_MEGABYTES} MB for slides")
    if not path.is_file():
        raise InputError("not a file")
    return path.read_bytes()


def slide_text(path: Path) -> str:
    try:
        text = visible(_within_limit(_pages(content_of(path), path.suffix.lower())))
        if not any(map(str.isalpha, text)):
            raise InputError("it holds no text; scanned pages and pictures cannot be read")
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return text
