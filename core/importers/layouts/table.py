"""The table of timed text layouts, and the detection of a file's layout from its content."""

import re
from collections.abc import Callable
from typing import NamedTuple

from core.base.errors import InputError
from core.importers.layouts import captions, columns, ctm, ranges, starts, styled
from core.transcript.model import Word

_SAMPLE_CHARACTERS = 20_000
# A line that has a time in some layout or other.
_TIMED_LINE = re.compile(
    r"\W{0,3}\d{1,3}:\d\d\b(?! ?[ap]\.?m)"  # it opens with "1:05", but not "1:05 pm"
    r"|.{0,80}\b\d\d?:\d\d:\d\d\b"  # it has "0:01:05"
    r"|\W{0,3}\d+(\.\d+)?s?[\s,;|-]+\d+\.\d+s?\b"  # it opens with two numbers of seconds
    r"|.{0,40}\b(start|begin)\W{1,3}\d",  # it has "start=65"
    re.I,
)
_MAX_LINES_PER_TIME = 4
# The start of an XML, HTML or Scenarist file.
_MARKUP_START = re.compile(
    r"\s*(<[?!]|<[\w:]+[^<>]{0,500}>.{0,2000}?</[\w:]+>|Scenarist_SCC)", re.S
)
_NEVER_PLAIN_SUFFIXES = ("ass", "ssa", "sbv", "ttml", "dfxp")


class Layout(NamedTuple):
    """One way in which a text file may hold timed speech."""

    fits: Callable[[list[str]], bool]  # it is given the file's first lines that are not blank
    read: Callable[[str], list[Word]]
    suffixes: tuple[str, ...] = ()  # if no layout fits such a file, `read` tells what is damaged


# The first that fits is used.
LAYOUTS = (
    Layout(styled.fits, styled.read),
    Layout(
        lambda lines: captions.is_captions("\n".join(lines)), captions.read_captions, ("srt", "vtt")
    ),
    Layout(columns.fits, columns.read),
    Layout(lambda lines: ctm.looks_like_ctm("\n".join(lines)), ctm.read_ctm, ("ctm",)),
    Layout(ranges.fits, ranges.read),
    Layout(starts.fits, starts.read),
)


def detect_layout(text: str, kind: str) -> Layout | None:
    """Return a text's layout, or None for plain text. `kind` is its file's extension.

    A text that is clearly timed or marked up in an unknown way is refused, since its times or tags
    would be read as speech.
    """
    lines = [line for line in text.lstrip()[:_SAMPLE_CHARACTERS].split("\n") if line.strip()]
    for layout in LAYOUTS:
        if lines and layout.fits(lines):
            return layout
    for layout in LAYOUTS:
        if kind in layout.suffixes:
            return layout
    timed_count = sum(_TIMED_LINE.match(line) is not None for line in lines)
    is_timed = timed_count > 1 and _MAX_LINES_PER_TIME * timed_count >= len(lines)
    if is_timed or _MARKUP_START.match(text) or kind in _NEVER_PLAIN_SUFFIXES:
        raise InputError(
            f"it is {'timed' if is_timed else 'marked up'} in a layout that Pausemark does not "
            "know; save it as SRT, WebVTT or plain text"
        )
    return None
