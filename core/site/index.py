"""A course's first page: its lectures, and the search through all of them."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from html import escape
from typing import NamedTuple

from core import prose
from core.languages import UNKNOWN, standard_code
from core.publishing.html import as_data_file, html_page, in_own_words
from core.publishing.notes import Figure
from core.publishing.outline import paragraphs
from core.publishing.wording import wording_for
from core.transcript import Transcript

_BARS = 40
_CARD = re.compile(
    r'^<li lang="(?P<language>[^"]*)"><a href="(?P<page>[^"]+)".*</li>$', re.MULTILINE
)
_OWN_SEARCH_DATA = re.compile(r'<script type="application/json" id="course">(.*?)</script>')
_SEARCH = """<form id="search" role="search"{own} hidden>
<input type="search" aria-label="{search_course}" placeholder="{search_course}"
dir="auto"><output aria-live="polite"></output></form>"""


class Entry(NamedTuple):
    """What the index needs of a lecture."""

    card: str  # HTML
    search_file: str  # its address


def _places(transcript: Transcript) -> Iterator[tuple[str, str, bool]]:
    """Each heading and sentence, its address on the page, and whether it is a heading."""
    words = transcript.words
    for paragraph in paragraphs(transcript):
        for part in prose.sentence_spans(words, paragraph.span):
            start = words[part.start].start
            place = f"s{part.start}" if start is None else f"t={max(start, 0):.2f}"
            if paragraph.heading and part.start == paragraph.span.start:
                yield paragraph.heading, place, True
            yield prose.text_of(transcript, part), place, False


def search_data(
    transcript: Transcript, page: str, title: str, figures: Sequence[Figure] = ()
) -> bytes:
    passages = [(title, ""), *((text, place) for text, place, _ in _places(transcript))]
    passages += (
        (own.text, f"f{own.word}" if own.start is None else f"t={own.start:.2f}")
        for own in figures
        if own.text
    )
    return as_data_file("passages", (page, title, passages))


def outline_picture(transcript: Transcript) -> bytes:
    """For a talk with no video: bars that follow the lengths of its words."""
    words = transcript.words
    sizes = [
        min(len(words[n * len(words) // _BARS].text), 10) if words else 1 for n in range(_BARS)
    ]
    bars = "".join(f"M{45 + 10 * n} {135 - 8 * size}v{16 * size}" for n, size in enumerate(sizes))
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 480 270"><path fill="#1f4a47" '
        f'd="M0 0h480v270H0z"/><path stroke="#8fd6cc" stroke-width="5" stroke-linecap="round" '
        f'd="{bars}"/></svg>'
    ).encode()


def card_for(
    transcript: Transcript, page: str, title: str, picture: str, seconds: float = 0.0
) -> str:
    """`seconds` is the length of its recording as published, if there is one."""
    words = transcript.words
    seconds = seconds or transcript.duration or (words[-1].end if words else 0) or 0
    length = f'<span class="time">{prose.clock(seconds)}</span>' if seconds else ""
    headings = "".join(
        f'<li><a href="{page}#{place}" dir="auto">{escape(text)}</a></li>'
        for text, place, is_heading in _places(transcript)
        if is_heading
    )
    language = transcript.variant or transcript.language
    code = "" if language == UNKNOWN else standard_code(language)
    image = f'<img src="{picture}" alt="" loading="lazy">' if picture else ""
    return (
        f'<li lang="{code}"><a href="{page}" tabindex="-1" aria-hidden="true">{image}</a>'
        f'<div><h2 dir="auto"><a href="{page}">{escape(title)}</a></h2>{length}'
        + (f"<ul>{headings}</ul>" if headings else "")
        + "</div></li>"
    )


def cards_in(index: str) -> dict[str, str]:
    """Those of a published index, by their pages."""
    return {match["page"]: match[0] for match in _CARD.finditer(index)}


def search_data_in(index: str, page: str) -> bytes:
    """From an index of version 1, which held that of all lectures itself."""
    with suppress(ValueError, TypeError, IndexError):
        for row in json.loads(match[1]) if (match := _OWN_SEARCH_DATA.search(index)) else ():
            if row[0] == page:
                return as_data_file("passages", row)
    return b""


def to_index(title: str, entries: Sequence[Entry]) -> bytes:
    cards = [entry.card for entry in entries]
    languages = [match["language"] for card in cards if (match := _CARD.match(card))]
    language = max(dict.fromkeys(languages), key=languages.count, default="") or UNKNOWN
    wording = wording_for(language)
    own = in_own_words(wording, language)
    body = (
        f"<aside>{_SEARCH.format(own=own, **wording)}</aside>",
        '<main><ol id="hits" hidden></ol>',
        f'<button id="more" type="button"{own} hidden>{wording["more"]}</button>',
        '<ol id="lectures">',
        *cards,
        "</ol></main>",
    )
    files = [entry.search_file for entry in entries]
    return html_page(title, language, body, ["course.js"], data_files=files)


def redirection(page: str) -> bytes:
    """For the address of a talk that became part of another."""
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>Moved</title>'
        f'<meta http-equiv="refresh" content="0; url={page}"><a href="{page}">Moved</a></html>\n'
    ).encode()
