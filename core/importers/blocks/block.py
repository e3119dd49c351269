"""A block of text with its times, and the subtitle markup that its lines may hold."""

import html
import re
from dataclasses import dataclass, field

from core.base.text_files import clean_text

TIME = r"(?:\d{1,4}:)?\d{1,3}:\d{1,2}(?:[.,]\d{1,6})?"  # [hours:]minutes:seconds[.fraction]
INLINE_TIME = re.compile(rf"<({TIME})>")  # WebVTT's time before a word: <00:01.500>
# <v Name> or <v.loud Name>, but not the middle of "u<v and w>x"
VOICE_TAG = re.compile(r"(?<![a-z\d])<v(?:\.[^\s<>]*)?\s+([^<>]{0,200})>", re.I)
_STYLE = r"(?:[biusc]|font|span|em|strong|mark|ruby|rb|lang|v)"
STYLE_TAG = re.compile(
    r"<r[tp](?:\.[^\s<>]*)?>[^<]*(?:</r[tp]>)?"  # a ruby annotation, with its text
    rf"|</{_STYLE}(?:\.[^\s<>]*)?\s*>"
    rf"|<{_STYLE}(?:\.[^\s<>]{{1,200}})\s*>"  # with classes
    rf"|<{_STYLE}\s+[a-z-]{{3,20}}\s*=[^<>]{{0,300}}>"  # with attributes, unlike "a<b and c>d"
    r"|<(?:font|span|lang)\s[^<>]{0,300}>|(?<![a-z\d])<v[.\s][^<>]{0,300}>"
    # A bare one right after a word must be closed, or else it is text, as in "Vec<U>".
    rf"|(?<![a-z\d])<{_STYLE}\s*>|<{_STYLE}\s*>(?=.{{0,500}}</)",
    re.I,
)
ASS_OVERRIDE = re.compile(r"\{\\[^{}]{0,300}\}")  # such as {\an8}, which SRT files often have too
_LINE_BREAK_TAG = re.compile(r"<br\s*/?>", re.I)
_HTML_ENTITY = re.compile(r"&#?\w{1,8};")  # only whole ones: "R&D" and "&copy" in a URL are text


@dataclass
class Block:
    """A cue, a row or a speaker's turn. Its times are in seconds, and its lines may hold markup."""

    start: float
    end: float | None  # None in a layout that gives only starts
    lines: list[str] = field(default_factory=list)
    speaker: str | None = None  # None means whoever spoke last
    heading: str = ""
    is_word: bool = False  # it is one word of a cue, with times of its own


def parse_timestamp(stamp: str) -> float:
    """Return the seconds of "1:02:03,5", "02:03.5" or "3.5"."""
    parts = stamp.replace(",", ".").split(":")
    return sum(float(part) * 60.0**power for power, part in enumerate(reversed(parts)))


def strip_markup(line: str) -> str:
    """Return a line without style tags, and with its entities decoded."""
    text = STYLE_TAG.sub("", _LINE_BREAK_TAG.sub(" ", line))
    return clean_text(_HTML_ENTITY.sub(lambda entity: html.unescape(entity[0]), text))


def escape_markup(line: str) -> str:
    """Escape plain text for a block's line, so that nothing in it is taken for markup."""
    return html.escape(line, quote=False)
