"""A course's first page: its lectures, and the search through all of them."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from core import prose
from core.languages import UNKNOWN, standard_code
from core.publishing.html import as_data, html_page
from core.publishing.outline import paragraphs
from core.transcript import Transcript

_BARS = 40
_SEARCH = """<form id="search" role="search" lang="en" hidden>
<input type="search" aria-label="Search the whole course" placeholder="Search the whole course"
dir="auto"><output aria-live="polite"></output></form>"""


class Entry(NamedTuple):
    page: str
    title: str
    language: str
    seconds: float
    picture: str
    headings: list[tuple[str, str]]  # each with its address on the page
    passages: list[tuple[str, str]]  # sentences and headings, likewise


def entry_for(transcript: Transcript, page: str, title: str, picture: str) -> Entry:
    words, headings, passages = transcript.words, [], [(title, "")]
    for paragraph in paragraphs(transcript):
        for part in prose.sentence_spans(words, paragraph.span):
            start = words[part.start].start
            place = f"s{part.start}" if start is None else f"t={max(start, 0):.2f}"
            if paragraph.heading and part.start == paragraph.span.start:
                headings.append((paragraph.heading, place))
                passages.append(headings[-1])
            passages.append((prose.text_of(transcript, part), place))
    seconds = transcript.duration or (words[-1].end if words else 0) or 0
    language = transcript.variant or transcript.language
    return Entry(page, title, language, seconds, picture, headings, passages)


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


def _card(entry: Entry) -> str:
    length = f'<span class="time">{prose.clock(entry.seconds)}</span>' * bool(entry.seconds)
    headings = "".join(
        f'<li><a href="{entry.page}#{place}" dir="auto">{escape(text)}</a></li>'
        for text, place in entry.headings
    )
    language = "" if entry.language == UNKNOWN else standard_code(entry.language)
    return (
        f'<li lang="{language}"><a href="{entry.page}" tabindex="-1" aria-hidden="true">'
        f'<img src="{entry.picture}" alt="" loading="lazy"></a><div><h2 dir="auto">'
        f'<a href="{entry.page}">{escape(entry.title)}</a></h2>{length}'
        + f"<ul>{headings}</ul>" * bool(headings)
        + "</div></li>"
    )


def to_index(title: str, entries: Sequence[Entry]) -> bytes:
    languages = [entry.language for entry in entries]
    rows = [(entry.page, entry.title, entry.passages) for entry in entries]
    body = (
        f"<aside>{_SEARCH}</aside>",
        '<main><ol id="hits" hidden></ol>',
        '<button id="more" type="button" lang="en" hidden>Show more</button>',
        '<ol id="lectures">',
        *map(_card, entries),
        "</ol></main>",
        as_data("course", rows),
    )
    language = max(dict.fromkeys(languages), key=languages.count, default=UNKNOWN)
    return html_page(title, language, body, "course.js")
