"""Turning the bytes of a text file into clean text, however it was saved."""

import codecs
import re
import unicodedata
from typing import BinaryIO

from core.base.errors import InputError

WORD_JOINER = "\u2060"  # invisible
MAX_MEGABYTES = 50

# The encodings that charset-normalizer may choose from. Each Windows code page has its languages.
_WESTERN = "cp1252"
_CODE_PAGES = {
    _WESTERN: "en de fr es it pt nl sv da no fi ca id",
    "cp1250": "cs pl hu ro sk sl hr",
    "cp1251": "ru uk bg",
    "cp1253": "el",
    "cp1254": "tr",
    "cp1255": "he",
    "cp1256": "ar fa",
    "cp932": "ja",
    "gb18030": "zh",
    "cp949": "ko",
}
_WIDE_WITH_BOM = ["utf_16", "utf_32"]
_WIDE_WITHOUT_BOM = ["utf_16_le", "utf_16_be"]

_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\xad\u200b\ufeff\ufffe\uffff\ud800-\udfff]"
)
_LINE_END = re.compile("\r*\n|[\r\x85\u2028\u2029]")
_TERMINAL_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
# How documents and recordings begin that might otherwise pass for text.
_OTHER_FORMAT_SIGNATURES = (
    b"%PDF",
    b"PK\x03\x04",  # zip, and so Office
    b"{\\rtf",
    b"\xd0\xcf\x11\xe0",  # Office before 2007
    b"RIFF",
    b"ID3\x03",
    b"ID3\x04",
    b"OggS",
    b"fLaC",
)
_HEAD_BYTES = 4000


def read_limited(file: BinaryIO, megabytes: int = MAX_MEGABYTES) -> bytes:
    """Read a whole file, or raise InputError if it is larger than the limit."""
    max_bytes = megabytes * 1_000_000
    data = file.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise InputError(f"larger than the limit of {megabytes} MB for text")
    return data


def decode_text(
    data: bytes, encoding: str | None = None, language: str | None = None
) -> tuple[str, list[str]]:
    """Return a file's text, and a notice for the user if its code page had to be guessed.

    It is read in the given encoding, or else as UTF-8. If it is not that, charset-normalizer
    guesses, among the code pages of `language` if that is given.
    """
    if not encoding and data.startswith(_OTHER_FORMAT_SIGNATURES):
        raise InputError("not a text file")
    if not encoding and 0 in data[:_HEAD_BYTES].rstrip(b"\0"):  # only UTF-16 and -32 have zeros
        guess = _guess_text(data, _WIDE_WITHOUT_BOM)
        if guess is None:
            raise InputError("not a text file, or a damaged one")
        return guess[0], []
    try:
        return data.decode(encoding or "utf-8-sig"), []
    except UnicodeDecodeError as error:
        problem = f"line {_find_line(error)} is not valid {encoding or 'UTF-8'}"
    may_guess = not encoding and not _is_damaged_utf8(data)
    guess = _guess_text(data, _list_code_pages(language)) if may_guess else None
    if guess is None:
        raise InputError(f"{problem}; save the file as UTF-8, or name its encoding")
    text, guessed_encoding = guess
    if guessed_encoding in _WIDE_WITH_BOM:
        return text, []
    return text, [
        f"{problem}, so the file was read as {guessed_encoding}; check its accented letters"
    ]


def _guess_text(data: bytes, encodings: list[str]) -> tuple[str, str] | None:
    """Return the text and the encoding that charset-normalizer finds best, if any fits."""
    from charset_normalizer import from_bytes

    matches = from_bytes(data, cp_isolation=[*_WIDE_WITH_BOM, *encodings])
    # Latin code pages often score the same. `min` then keeps the first: the commonest.
    western_first = sorted(matches, key=lambda match: _WESTERN not in match.could_be_from_charset)
    if not western_first:
        return None
    best = min(western_first)
    return str(best), _WESTERN if _WESTERN in best.could_be_from_charset else best.encoding


def _list_code_pages(language: str | None) -> list[str]:
    """Return the language's code page, or all of them if it has none."""
    pages = [page for page, languages in _CODE_PAGES.items() if language in languages.split()]
    return pages or list(_CODE_PAGES)


def _is_damaged_utf8(data: bytes) -> bool:
    """Tell whether most of it is UTF-8, which reading it as any code page would garble."""
    text = data.decode("utf-8", "replace")
    valid_count = len(re.findall("[^\0-\x7f\ufffd]", text))
    return data.startswith(codecs.BOM_UTF8) or valid_count > 2 * text.count("\ufffd")


def _find_line(error: UnicodeDecodeError) -> int:
    """Return the number, from 1, of the line that could not be decoded."""
    encoding = error.encoding.replace("charmap", "latin-1")  # a code page does not give its name
    text_before = error.object[: error.start].decode(encoding, "replace")
    return len(re.findall(r"\r\n?|\n", text_before)) + 1


def clean_text(text: str) -> str:
    """Return the text with plain line ends, composed accents and no control characters."""
    lines = _LINE_END.sub("\n", _TERMINAL_COLOUR_CODE.sub("", text))
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", lines))


def clean_to_one_line(text: str) -> str:
    """Return a title or a name, which may be a file's, as one line that every export can hold."""
    without_surrogates = text.encode(errors="replace").decode()
    return " ".join(clean_text(without_surrogates).split())
