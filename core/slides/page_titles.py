"""Titling a deck's pages. A bullet, a footer or the source of a quotation is no title."""

from collections import Counter
from collections.abc import Sequence, Set
from itertools import groupby, takewhile
from typing import Any

import regex

from core.slides.pdf.letters import Letter, type_sizes
from core.transcript.headings import MAX_HEADING

_TITLE_SEARCH_LETTERS = 600  # a PDF page's title is looked for among its first so many
_MIN_TITLE_SIZE = 0.88  # of the page's largest letters
_WORD = regex.compile(r"\p{L}[\p{L}\p{M}]+")
_MIN_RUNNING_PAGES = 3  # on which a line stands, to be a header or a footer

# Dots, arrows, shapes, stars, boxes and dingbats. Symbol fonts give characters for private use.
_BULLETS = r"•‣⁃∙·‧・←-⇿■-◿★☆☐-☒♠-♧✀-➿⬀-⯿\p{Co}\ufffd"
_DASHES = r"\-‐–—―−"
# A PDF tells Wingdings' usual bullets as "§", "Ø" and "ü".
_OPENING_SIGN = regex.compile(rf"[{_BULLETS}–—―]|[{_DASHES}*~>Øü](?!\S)|§(?!\s*\d)")
_SIGNS_AT_END = regex.compile(rf"(?r)(?:[\s{_BULLETS}:：|]|(?<!\w)[{_DASHES}*§])*\Z")
_DASH = regex.compile(rf"[{_DASHES}~]")
_OPENING_QUOTES = ('"', "“", "„", "«", "‘", "「")
# What programs write where the author gave no title.
_STAND_IN = regex.compile(
    r"(?:slide|page|folie|seite|dia|diapositiv[aeo]|slajd|snímek|slayt|слайд|スライド|슬라이드|幻灯片|投影片"
    r"|untitled|click to (?:add|edit)(?: master)? title(?: style)?)(?:[\W\d]|of)*",
    regex.IGNORECASE,
)


def largest_text(page: Any, letters: Sequence[Letter]) -> str:
    """Return the first run of a PDF page's largest letters, which stands for its title."""
    searched = letters[:_TITLE_SEARCH_LETTERS]
    text = "".join(letter.character for letter in searched)
    own_sizes = type_sizes(page, searched)
    # A letter by itself may be a symbol in a formula or a bullet, so only words set the size.
    word_sizes = [min(own_sizes[word.start() : word.end()]) for word in _WORD.finditer(text)]
    title_size = max(word_sizes, default=0)
    are_large: list[bool] = []
    for index, (character, size) in enumerate(zip(text, own_sizes, strict=True)):
        if are_large and not character.isalnum():  # a sign goes with what it follows
            are_large.append(are_large[-1])
            continue
        is_outsize = _MIN_TITLE_SIZE * size > title_size and not _WORD.match(text, index)
        are_large.append(size >= _MIN_TITLE_SIZE * title_size and not is_outsize)
    start = 0
    for is_large, run in groupby(are_large):
        stop = start + len(list(run))
        if is_large and _WORD.search(text, start, stop):
            # The signs that open its line tell whether it is a title at all.
            line_opening = text[text.rfind("\n", 0, start) + 1 : start]
            has_only_signs = not any(map(str.isalnum, line_opening))
            return (line_opening if has_only_signs else "") + text[start:stop]
        start = stop
    return ""


def _says_something(line: str) -> bool:
    return any(map(str.isalpha, line)) and not _STAND_IN.fullmatch(line)


def _without_numbers(line: str) -> str:
    """Return what a footer has in common from page to page."""
    return "".join(character for character in line if not character.isdigit())


def _running_lines(headings: Sequence[list[str]], pages: Sequence[list[str]]) -> set[str]:
    """Return the headers and footers: lines that most pages have, but not as their heading."""
    counts = Counter(
        line
        for heading, lines in zip(headings, pages, strict=True)
        for line in set(map(_without_numbers, lines)) - set(map(_without_numbers, heading))
    )
    min_count = max(_MIN_RUNNING_PAGES, len(pages) // 2 + 1)
    return {line for line, count in counts.items() if count >= min_count}


def _without_ornament(line: str, page_lines: Sequence[str]) -> str:
    """Return a title's first line without its opening sign, or "" if that shows it to be none."""
    sign = _OPENING_SIGN.match(line)
    if not sign:
        return line
    is_source = _DASH.match(line) and not line.endswith(sign[0])
    is_in_list = sum(other.startswith(sign[0]) for other in page_lines) > 1
    return "" if is_source or is_in_list else line[sign.end() :].lstrip()


def _continues_title(line: str) -> bool:
    is_stray_sign = len(line) == 1 and line.islower()  # a symbol font's bullet, told as a letter
    return not (is_stray_sign or _OPENING_SIGN.match(line))


def _shortened(title: str) -> str:
    if len(title) <= MAX_HEADING:
        return title
    room = title[: MAX_HEADING - 1]
    return f"{room.rpartition(' ')[0] or room}…"


def _title_of(heading: list[str], lines: list[str], running: Set[str]) -> str:
    def is_own(line: str) -> bool:
        return _says_something(line) and _without_numbers(line) not in running

    if not any(map(is_own, heading)):
        heading = [line for line in lines if is_own(line)][:1]
    first_line = _without_ornament(heading[0], lines) if heading else ""
    if not first_line:
        return ""
    title = " ".join([first_line, *takewhile(_continues_title, heading[1:])])
    is_running_text = len(title) > MAX_HEADING
    has_source = sum(bool(_DASH.match(line)) for line in lines) == 1
    if title.startswith(_OPENING_QUOTES) and (is_running_text or has_source):
        return ""
    if is_running_text:
        title = _shortened(first_line)
    title = _SIGNS_AT_END.sub("", title)
    return title if _says_something(title) else ""


def title_pages(headings: Sequence[list[str]], pages: Sequence[list[str]]) -> list[str]:
    """Return each page's title, or "" if it has none.

    For each page, `pages` has all lines, and `headings` those that its file sets off as the title.
    Without any such, its first line of its own is taken.
    """
    running = _running_lines(headings, pages)
    return [
        _title_of(heading, lines, running) for heading, lines in zip(headings, pages, strict=True)
    ]
