"""A course's first page: its lectures, and the search through all of them."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import NamedTuple

from core.course.site.manifest import Card, TalkEntry, page_file, search_file
from core.exporters.html.frame import as_data_file, html_page, in_own_words
from core.exporters.notes import Figure
from core.exporters.outline import paragraphs
from core.exporters.wording import wording_for
from core.redaction.public import PublicTranscript
from core.transcript import prose
from core.transcript.languages import UNKNOWN, standard_code

_BARS = 40
_SEARCH = """<form id="search" role="search"{own} hidden>
<input type="search" aria-label="{search_course}" placeholder="{search_course}"
dir="auto"><output aria-live="polite"></output></form>"""


class _Passage(NamedTuple):
    text: str
    anchor: str
    is_heading: bool


def _passages(transcript: PublicTranscript) -> Iterator[_Passage]:
    """Yield each heading and each sentence."""
    words = transcript.words
    for paragraph in paragraphs(transcript):
        for sentence in prose.sentence_spans(words, paragraph.span):
            start = words[sentence.start].start
            anchor = f"s{sentence.start}" if start is None else f"t={max(start, 0):.2f}"
            if paragraph.heading and sentence.start == paragraph.span.start:
                yield _Passage(paragraph.heading, anchor, is_heading=True)
            yield _Passage(prose.text_of(transcript, sentence), anchor, is_heading=False)


def search_data(
    transcript: PublicTranscript, page: str, title: str, figures: Sequence[Figure] = ()
) -> bytes:
    rows = [(title, "")]
    rows += [(passage.text, passage.anchor) for passage in _passages(transcript)]
    rows += [
        (figure.text, f"f{figure.word}" if figure.start is None else f"t={figure.start:.2f}")
        for figure in figures
        if figure.text
    ]
    return as_data_file("passages", (page, title, rows))


def outline_picture(transcript: PublicTranscript) -> bytes:
    """Draw bars that follow the lengths of the words, for a talk with no video."""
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


def card_for(transcript: PublicTranscript, title: str, picture: str, seconds: float) -> Card:
    """Describe a talk. `seconds` is the length of its recording as published, if there is one."""
    last_end = transcript.words[-1].end if transcript.words else None
    headings = (passage for passage in _passages(transcript) if passage.is_heading)
    return Card(
        title=title,
        language=standard_code(transcript.variant or transcript.language),
        seconds=round(seconds or transcript.duration or last_end or 0.0, 3),
        picture=picture,
        headings=tuple((heading.text, heading.anchor) for heading in headings),
    )


def _card_html(slug: str, card: Card) -> str:
    page = escape(page_file(slug))
    length = f'<span class="time">{prose.clock(card.seconds)}</span>' if card.seconds else ""
    headings = "".join(
        f'<li><a href="{page}#{escape(anchor)}" dir="auto">{escape(text)}</a></li>'
        for text, anchor in card.headings
    )
    language = "" if card.language == UNKNOWN else escape(card.language)
    image = f'<img src="{escape(card.picture)}" alt="" loading="lazy">' if card.picture else ""
    return (
        f'<li lang="{language}"><a href="{page}" tabindex="-1" aria-hidden="true">{image}</a>'
        f'<div><h2 dir="auto"><a href="{page}">{escape(card.title)}</a></h2>{length}'
        + (f"<ul>{headings}</ul>" if headings else "")
        + "</div></li>"
    )


def to_index(title: str, talks: Mapping[str, TalkEntry]) -> bytes:
    """Write the first page, in the language that most of the talks have."""
    languages = [talk.card.language for talk in talks.values()]
    language = max(dict.fromkeys(languages), key=languages.count, default=UNKNOWN)
    wording = wording_for(language)
    attributes = in_own_words(wording, language)
    body = (
        f"<aside>{_SEARCH.format(own=attributes, **wording)}</aside>",
        '<main><ol id="hits" hidden></ol>',
        f'<button id="more" type="button"{attributes} hidden>{wording["more"]}</button>',
        '<ol id="lectures">',
        *(_card_html(slug, talk.card) for slug, talk in talks.items()),
        "</ol></main>",
    )
    return html_page(title, language, body, ["course.js"], data_files=[*map(search_file, talks)])


def redirection(page: str) -> bytes:
    """Write the page that stands at the slug of a talk that became part of another."""
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>Moved</title>'
        f'<meta http-equiv="refresh" content="0; url={page}"><a href="{page}">Moved</a></html>\n'
    ).encode()
