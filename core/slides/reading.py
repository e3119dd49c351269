"""Opening a file of slides or notes, within limits, and reading all of its text.

That text includes speaker's notes and hidden slides, and serves only to find the talk's terms.
What students may see of a deck comes from `core.slides.deck`.
"""

import io
import math
import re
import threading
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from core.base.errors import InputError
from core.base.file_types import POWERPOINT_SUFFIXES
from core.base.text_files import clean_text, decode_text
from core.importers.word_document import check_unpacked_size, extract_docx_text, is_word_document
from core.slides.pdf_text import mend_pdf_text

MAX_MEGABYTES = 500
MAX_PAGES = 2000
MAX_CHARACTERS = 5_000_000
_MAX_BYTES_PER_CHARACTER = 4
_PDFIUM_LOCK = threading.RLock()  # PDFium is not safe on two threads, even for two documents
_LOCKED_MESSAGE = "it is locked with a password; save a copy without one"
_GRAPHIC_PART_NAME = re.compile(r".*/(diagrams/data|charts/chart)[^/]*\.xml")
# The content types of the main parts of PPSM and POTM, which python-pptx does not know.
_MACRO_CONTENT_TYPES = (
    "application/vnd.ms-powerpoint.slideshow.macroEnabled.main+xml",
    "application/vnd.ms-powerpoint.template.macroEnabled.main+xml",
)
_OPEN_DOCUMENT_SIGNATURE = b"application/vnd.oasis.opendocument"
_COMPOUND_FILE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # of .ppt and .doc, and of locked Office files


@contextmanager
def naming_file_in_errors(path: Path) -> Iterator[None]:
    """Put the path before the message of an InputError that is raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def read_within_limit(path: Path) -> bytes:
    """Return the content of a file of slides or notes, unless it is too large."""
    if path.stat().st_size > MAX_MEGABYTES * 10**6:
        raise InputError(f"larger than the limit of {MAX_MEGABYTES} MB for slides")
    if not path.is_file():
        raise InputError("not a file")
    return path.read_bytes()


def check_character_count(count: int) -> None:
    """Raise InputError if a file with so many characters is too long."""
    if count > MAX_CHARACTERS:
        raise InputError(f"it has more than the limit of {MAX_CHARACTERS:,} characters")


def _check_page_count(count: int) -> None:
    if count > MAX_PAGES:
        raise InputError(f"it has more than the limit of {MAX_PAGES:,} pages")


@contextmanager
def opened_pdf(data: bytes) -> Iterator[Any]:
    """Give a pypdfium2 document, and keep other threads from PDFium meanwhile."""
    import pypdfium2

    try:
        with _PDFIUM_LOCK, pypdfium2.PdfDocument(data) as document:
            _check_page_count(len(document))
            yield document
    except pypdfium2.PdfiumError as error:
        cause = _LOCKED_MESSAGE if "password" in str(error) else "this PDF is damaged"
        raise InputError(cause) from error


@contextmanager
def opened_powerpoint(data: bytes) -> Iterator[Any]:
    """Give a python-pptx presentation. Damage shows only as it is read, and raises InputError."""
    from pptx.opc.package import PartFactory
    from pptx.package import Package
    from pptx.parts.presentation import PresentationPart

    PartFactory.part_type_for.update(dict.fromkeys(_MACRO_CONTENT_TYPES, PresentationPart))
    try:
        check_unpacked_size(data)
        # `pptx.Presentation` would refuse a show or a template.
        presentation = Package.open(io.BytesIO(data)).main_document_part.presentation
        _check_page_count(len(presentation.slides))
        yield presentation
    except InputError:
        raise
    except Exception as error:  # from zipfile, lxml, python-pptx or Pillow
        raise InputError("it is damaged, or not PDF, PPTX, ODP or DOCX") from error


def open_document_xml(data: bytes, member_name: str = "content.xml") -> Any:
    """Return the root element of an XML file inside an OpenDocument file."""
    from pptx.oxml import parse_xml

    try:
        check_unpacked_size(data)
        with ZipFile(io.BytesIO(data)) as archive:
            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise InputError(_LOCKED_MESSAGE)
            root = parse_xml(archive.read(member_name))
    except (SyntaxError, BadZipFile, KeyError, zlib.error, EOFError, NotImplementedError) as error:
        raise InputError("this OpenDocument file is damaged") from error
    _check_page_count(sum(1 for _ in root.iter("{*}page")))
    return root


def drawing_text(element: Any) -> str:
    """Return the paragraphs under an Office XML element, those in tables and groups too."""
    lines = []
    for paragraph in element.iter("{*}p"):
        pieces = [
            (piece.text or "") if piece.tag.endswith("}t") else "\n"
            for piece in paragraph.iter("{*}t", "{*}br")
        ]
        lines.append("".join(pieces))
    return "\n".join(lines)


def open_document_text(element: Any) -> str:
    """Return the text under an OpenDocument element, without comments."""
    name = str(element.tag).rpartition("}")[2]
    if name in ("annotation", "binary-data"):
        return ""
    pieces = [" "] if name in ("s", "tab", "line-break") else []
    pieces.append(element.text or "")
    for child in element:
        pieces += [open_document_text(child), child.tail or ""]
    if name in ("p", "h"):
        pieces.append("\n")
    return "".join(pieces)


def _join_within_limit(texts: Iterable[str]) -> str:
    """Join the texts by line breaks, and stop reading as soon as they are too long."""
    read_texts = []
    character_count = 0
    for text in texts:
        read_texts.append(text)
        character_count += len(text)
        check_character_count(character_count)
    return "\n".join(read_texts)


def _pdf_text(data: bytes) -> str:
    with opened_pdf(data) as document:
        text = _join_within_limit(page.get_textpage().get_text_range() for page in document)
    return mend_pdf_text(text)


def _powerpoint_texts(data: bytes) -> list[str]:
    """Return the text of each slide and of its notes."""
    texts = []
    with opened_powerpoint(data) as presentation:
        for slide in presentation.slides:
            texts.append(drawing_text(slide.element))
            with suppress(AttributeError, ValueError):  # damaged notes cost only their terms
                if slide.has_notes_slide:
                    texts.append(drawing_text(slide.notes_slide.element))
    return texts


def _open_document_texts(data: bytes) -> Iterator[str]:
    """Yield the text of each slide with its notes, or else that of a text document."""
    content = open_document_xml(data)
    pages = list(content.iter("{*}page"))
    return map(open_document_text, pages or content.iter("{*}body"))


def _graphic_texts(data: bytes) -> Iterator[str]:
    """Yield the text of an Office file's SmartArt and charts, which lie in parts of their own."""
    from pptx.oxml import parse_xml

    with ZipFile(io.BytesIO(data)) as archive:
        for name in filter(_GRAPHIC_PART_NAME.fullmatch, archive.namelist()):
            with suppress(SyntaxError, BadZipFile, zlib.error):  # the rest is still worth having
                root = parse_xml(archive.read(name))
                yield drawing_text(root)
                yield from (label.text or "" for label in root.iter("{*}v"))


def _texts_in(data: bytes, suffix: str) -> Iterator[str]:
    """Yield a file's text in pieces. Its format is told by its content, or else by its suffix."""
    if data.startswith(_COMPOUND_FILE_SIGNATURE):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(_LOCKED_MESSAGE)
        raise InputError("it is in an old Office format; save it as PDF")
    if b"%PDF" in data[:1024] or suffix == ".pdf":
        yield _pdf_text(data)
    elif is_word_document(data) or suffix == ".docx":
        yield extract_docx_text(data)
        yield from _graphic_texts(data)
    elif _OPEN_DOCUMENT_SIGNATURE in data[:100] or suffix == ".odp":
        yield from _open_document_texts(data)
    elif data.startswith(b"PK") or suffix[1:] in POWERPOINT_SUFFIXES:
        yield from _powerpoint_texts(data)
        yield from _graphic_texts(data)
    else:
        fewest_characters = math.ceil(len(data) / _MAX_BYTES_PER_CHARACTER)
        check_character_count(fewest_characters)  # before the slow decoding
        text, _ = decode_text(data)
        yield text


def slide_text(path: Path) -> str:
    """Return all text of a PDF, PowerPoint, ODP, DOCX or plain text file."""
    with naming_file_in_errors(path):
        texts = _texts_in(read_within_limit(path), path.suffix.lower())
        text = clean_text(_join_within_limit(texts))
        if not any(map(str.isalpha, text)):
            raise InputError("it holds no text; scanned pages and pictures cannot be read")
    return text
