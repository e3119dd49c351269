"""A stretch of text with its time, and the markup that may be in it."""

import html
import re
from dataclasses import dataclass, field

from core.base.text_files import visible

TIME = r"(?:\d{1,4}:)?\d{1,3}:\d{1,2}(?:[.,]\d{1,6})?"
INLINE_TIME = re.compile(rf"<({TIME})>")
VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s+([^<>]{0,200})>", re.I)
STYLING = re.compile(
    r"<r[tp](?:\.[^\s<>]*)?>[^<]*(?:</r[tp]>)?"
    r"|</?(?:[biusc]|font|span|em|strong|mark|ruby|rb|lang|v)(?:[.\s][^<>]{0,300})?>",
    re.I,
)
OVERRIDE = re.compile(r"\{\\[^{}]{0,300}\}")  # of ASS, and often found in SRT
_LINE_BREAK = re.compile(r"<br\s*/?>", re.I)


@dataclass
class Block:
    start: float
    end: float | None  # None where only starts are given
    lines: list[str] = field(default_factory=list)
    speaker: str | None = None  # None: whoever spoke last
    heading: str = ""
    is_word: bool = False  # a part of a cue, with a time of its own


def seconds(stamp: str) -> float:
    parts = stamp.replace(",", ".").split(":")
    return sum(float(part) * 60.0**power for power, part in enumerate(reversed(parts)))


def without_markup(line: str) -> str:
    text = STYLING.sub("", _LINE_BREAK.sub(" ", line))
    # Only whole entities: "R&D" and "&copy" in a URL are text.
    return visible(re.sub(r"&#?\w{1,8};", lambda match: html.unescape(match[0]), text))


def as_text(line: str) -> str:
    """A line that holds no markup, written so that none is found in it."""
    return html.escape(line, quote=False)
