"""From the bytes of a text file to its text, however it was saved."""

import codecs
import re
import unicodedata
from typing import BinaryIO

from core.base.errors import InputError

WORD_JOINER = "\u2060"  # invisible
MAX_MEGABYTES = 50
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {
    "cp1252": "en de fr es it pt nl sv da no fi ca id",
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
_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\xad\u200b\ufeff\ufffe\uffff\ud800-\udfff]"
)
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_BINARY_STARTS = (
    b"%PDF",
    b"PK\x03\x04",
    b"{\\rtf",
    b"\xd0\xcf\x11\xe0",
    b"RIFF",
    b"ID3\x03",
    b"ID3\x04",
    b"OggS",
    b"fLaC",
)


def read_limited(file: BinaryIO, megabytes: int = MAX_MEGABYTES) -> bytes:
    data = file.read(megabytes * 1_000_000 + 1)
    if len(data) > megabytes * 1_000_000:
        raise InputError(f"larger than the limit of {megabytes} MB for text")
    return data


def visible(text: str) -> str:
    """With plain line ends, composed accents, and no control characters, which no export holds."""
    lines = re.sub("\r*\n|[\r\x85\u2028\u2029]", "\n", _COLOUR_CODE.sub("", text))
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", lines))


def _unicode_encoding(data: bytes) -> str | None:
    for bom, encoding in _BOMS:
        if data.startswith(bom):
            return encoding
    start = data[:4000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.startswith(_BINARY_STARTS) or 0 in start.rstrip(b"\0"):
        raise InputError("not a text file")
    return None


def _code_page(data: bytes, language: str | None) -> str | None:
    for page, languages in _CODE_PAGES.items():
        if language in languages.split():
            return page
    # Western text has a few accents and quotes among plain letters; other scripts come in runs.
    runs = re.findall(rb"[\x80-\xff]+", data[:200_000])
    central = re.search(
        rb"[a-z][\x9a\x9e\x9f\xb3\xb9\xbf][a-z]|[\x81\x8d\x8f\x90\x9d]", data[:200_000]
    )
    if not central and sum(len(run) > 2 for run in runs) <= len(runs) / 10:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else None


def _line_of(error: UnicodeDecodeError) -> int:
    before = error.object[: error.start].decode(
        error.encoding.replace("charmap", "latin-1"), "replace"
    )
    return len(re.findall(r"\r\n?|\n", before)) + 1


def decode(
    data: bytes, encoding: str | None = None, language: str | None = None
) -> tuple[str, list[str]]:
    """The text, and a notice if its encoding had to be guessed."""
    stated, notices = encoding or _unicode_encoding(data), []
    try:
        text = data.decode(stated or "utf-8")
    except UnicodeDecodeError as error:
        problem = f"line {_line_of(error)} is not valid {stated or 'UTF-8'}"
        # Real UTF-8 elsewhere in the file means damage or a mixture, not a code page.
        rest = data.decode("utf-8", "replace")
        is_mixed = len(re.findall("[^\0-\x7f\ufffd]", rest)) > 2 * rest.count("\ufffd")
        page = None if stated or is_mixed else _code_page(data, language)
        try:
            text = data.decode(page or "ascii")
        except UnicodeDecodeError:
            raise InputError(f"{problem}; save the file as UTF-8, or name its encoding") from error
        notices.append(f"{problem}, so the file was read as {page}; check its accented letters")
    return text, notices


def one_line(text: str) -> str:
    """A title or a name, which may be a file's, as every export can hold it."""
    return " ".join(visible(text.encode(errors="replace").decode()).split())
