"""The text of a DOCX file, which may then be in any layout."""

import io
from zipfile import BadZipFile, ZipFile

from core.errors import InputError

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
    return "\n\n".join(
        "".join(
            part.text or ""
            if part.tag == f"{_NAMESPACE}t"
            else _SIGNS.get(str(part.tag).removeprefix(_NAMESPACE), "")
            for run in paragraph.iter(f"{_NAMESPACE}r")
            for part in run
        )
        for paragraph in body.iter(f"{_NAMESPACE}p")
    )
