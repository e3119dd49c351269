"""The layouts of text files, each told by its content. The first that fits is used."""

import re
from collections.abc import Callable
from typing import NamedTuple

from core.base.errors import InputError
from core.importers import captions, timed_words
from core.importers.layouts import columns, ranges, starts, styled
from core.transcript.model import Word

_SAMPLE_CHARACTERS = 20_000
_TIMED_LINE = re.compile(
    r"\W{0,3}\d{1,3}:\d\d\b(?! ?[ap]\.?m)|.{0,80}\b\d\d?:\d\d:\d\d\b"
    r"|\W{0,3}\d+(\.\d+)?s?[\s,;|-]+\d+\.\d+s?\b"
    r"|.{0,40}\b(start|begin)\W{1,3}\d",
    re.I,
)
_MARKED_UP = re.compile(r"\s*(<[?!]|<[\w:]+[^<>]{0,500}>.{0,2000}?</[\w:]+>|Scenarist_SCC)", re.S)


class Layout(NamedTuple):
    fits: Callable[[list[str]], bool]  # given the first lines that are not blank
    read: Callable[[str], list[Word]]
    suffixes: tuple[str, ...] = ()  # a file of such a name that nothing fits is a damaged one


LAYOUTS = (
    Layout(styled.fits, styled.read),
    Layout(
        lambda lines: captions.is_captions("\n".join(lines)), captions.read_captions, ("srt", "vtt")
    ),
    Layout(columns.fits, columns.read),
    Layout(
        lambda lines: timed_words.looks_like_ctm("\n".join(lines)), timed_words.read_ctm, ("ctm",)
    ),
    Layout(ranges.fits, ranges.read),
    Layout(starts.fits, starts.read),
)


def layout_of(text: str, kind: str) -> Layout | None:
    """None for plain text. Text that is plainly timed or marked up in another way is refused."""
    lines = [line for line in text.lstrip()[:_SAMPLE_CHARACTERS].split("\n") if line.strip()]
    fitting = (layout for layout in LAYOUTS if lines and layout.fits(lines))
    named = (layout for layout in LAYOUTS if kind in layout.suffixes)
    if layout := next(fitting, None) or next(named, None):
        return layout
    timed = sum(_TIMED_LINE.match(line) is not None for line in lines)
    is_timed = timed > 1 and 4 * timed >= len(lines)
    if is_timed or _MARKED_UP.match(text) or kind in ("ass", "ssa", "sbv", "ttml", "dfxp"):
        raise InputError(
            f"it is {'timed' if is_timed else 'marked up'} in a layout that Pausemark does not "
            "know; save it as SRT, WebVTT or plain text"
        )
    return None
