"""Extracting the text of a Word (DOCX) file. That text may then be in any layout."""

import io
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple
from zipfile import BadZipFile, ZipFile

from core.base.errors import InputError
from core.importers.word_equations import (
    MATH_NAMESPACE,
    equation_text,
    to_subscript,
    to_superscript,
)

_ZIP_SIGNATURE = b"PK\x03\x04"
_MAX_UNPACKED_MEGABYTES = 300
_NAMESPACE = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_CHARACTER_BY_TAG = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_ORDINAL_ENDINGS = {"st", "nd", "rd", "th", "er", "re", "ère", "ème", "º", "ª"}


class _Run(NamedTuple):
    """A piece of a paragraph that has one formatting."""

    text: str
    vertical_alignment: str = ""  # such as "superscript" or "subscript"


def is_word_document(data: bytes) -> bool:
    """Tell whether a file is a DOCX, even a damaged one."""
    if not data.startswith(_ZIP_SIGNATURE):
        return False
    try:  # by its own members, since a slide deck may have a Word file inside
        with ZipFile(io.BytesIO(data)) as archive:
            return any(name.startswith("word/") for name in archive.namelist())
    except (BadZipFile, ValueError, NotImplementedError):
        return b"word/" in data and b"ppt/" not in data


def check_unpacked_size(data: bytes) -> None:
    """Refuse a ZIP file that grows too much when unpacked. Pictures and films do not grow."""
    with ZipFile(io.BytesIO(data)) as archive:
        growth = sum(member.file_size - member.compress_size for member in archive.infolist())
    if growth > _MAX_UNPACKED_MEGABYTES * 10**6:
        raise InputError(f"it unpacks to more than the limit of {_MAX_UNPACKED_MEGABYTES} MB")


def _read_run(run: Any) -> _Run:
    texts = []
    for child in run:
        if child.tag == f"{_NAMESPACE}t":
            texts.append(child.text or "")
        else:
            texts.append(_CHARACTER_BY_TAG.get(str(child.tag).removeprefix(_NAMESPACE), ""))
    setting = run.find(f"{_NAMESPACE}rPr/{_NAMESPACE}vertAlign")
    return _Run("".join(texts), "" if setting is None else setting.get(f"{_NAMESPACE}val", ""))


def _find_runs(element: Any) -> Iterator[_Run]:
    """Yield the runs and equations in an element, however deeply links and fields nest them."""
    for child in element:
        if child.tag == f"{MATH_NAMESPACE}oMath":
            yield _Run(equation_text(child))
        elif child.tag == f"{_NAMESPACE}r":
            yield _read_run(child)
        elif child.tag != f"{_NAMESPACE}p":  # a text box's paragraphs are read by themselves
            yield from _find_runs(child)


def _paragraph_text(paragraph: Any) -> str:
    parts = [""]
    for alignment, runs in groupby(_find_runs(paragraph), key=lambda run: run.vertical_alignment):
        text = "".join(run.text for run in runs)
        if alignment == "subscript":
            text = to_subscript(text)
        elif alignment == "superscript":
            is_ordinal = parts[-1][-1:].isdigit() and text.strip() in _ORDINAL_ENDINGS
            text = text if is_ordinal else to_superscript(text)  # the "nd" of "2nd" is no power
        parts.append(text)
    return "".join(parts)


def extract_docx_text(data: bytes) -> str:
    """Return the document's paragraphs, those in tables too, with blank lines between them."""
    import docx

    try:
        check_unpacked_size(data)
        body = docx.Document(io.BytesIO(data)).element.body
    except InputError:
        raise
    except Exception as error:  # from zipfile, lxml or python-docx
        raise InputError("this Word document is damaged") from error
    return "\n\n".join(map(_paragraph_text, body.iter(f"{_NAMESPACE}p")))
