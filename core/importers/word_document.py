"""The text of a DOCX file, which may then be in any layout."""

import io
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any
from zipfile import BadZipFile, ZipFile

from core.base.errors import InputError
from core.importers.word_equations import MATH, equation_text, lowered, raised_in_prose

_MAX_UNPACKED_MEGABYTES = 300
_NAMESPACE = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_SIGNS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}


def is_word_document(data: bytes) -> bool:
    if not data.startswith(b"PK\x03\x04"):
        return False
    try:  # by its own parts: a deck may have a Word file inside
        with ZipFile(io.BytesIO(data)) as archive:
            return any(name.startswith("word/") for name in archive.namelist())
    except (BadZipFile, ValueError, NotImplementedError):
        return b"word/" in data and b"ppt/" not in data


def check_unpacked_size(data: bytes) -> None:
    """Pictures and films are stored as they are, so only the rest can grow."""
    with ZipFile(io.BytesIO(data)) as archive:
        growth = sum(member.file_size - member.compress_size for member in archive.infolist())
    if growth > _MAX_UNPACKED_MEGABYTES * 10**6:
        raise InputError(f"it unpacks to more than the limit of {_MAX_UNPACKED_MEGABYTES} MB")


def word_text(data: bytes) -> str:
    """Each paragraph, those in tables too, with a blank line after it."""
    import docx

    try:
        check_unpacked_size(data)
        body = docx.Document(io.BytesIO(data)).element.body
    except InputError:
        raise
    except Exception as error:  # from zipfile, lxml or python-docx
        raise InputError("this Word document is damaged") from error
    return "\n\n".join(map(_paragraph_text, body.iter(f"{_NAMESPACE}p")))


def _pieces(element: Any) -> Iterator[tuple[str, str]]:
    """Each with its place: on the line, `superscript` or `subscript`."""
    for child in element:
        if child.tag == f"{MATH}oMath":
            yield "", equation_text(child)
        elif child.tag == f"{_NAMESPACE}r":
            style = child.find(f"{_NAMESPACE}rPr/{_NAMESPACE}vertAlign")
            parts = (
                part.text or ""
                if part.tag == f"{_NAMESPACE}t"
                else _SIGNS.get(str(part.tag).removeprefix(_NAMESPACE), "")
                for part in child
            )
            yield "" if style is None else style.get(f"{_NAMESPACE}val", ""), "".join(parts)
        elif child.tag != f"{_NAMESPACE}p":  # that of a text box comes by itself
            yield from _pieces(child)


def _paragraph_text(paragraph: Any) -> str:
    parts = [""]
    for place, pieces in groupby(_pieces(paragraph), key=itemgetter(0)):
        text = "".join(text for _, text in pieces)
        if place == "superscript":
            text = raised_in_prose(text, parts[-1])
        parts.append(lowered(text) if place == "subscript" else text)
    return "".join(parts)
