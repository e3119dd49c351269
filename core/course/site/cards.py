"""What the index knows of a talk: its card, its search data, and a picture if it has no video."""

import zlib
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from core.course.site.manifest import Card
from core.exporters.html.frame import as_data_file
from core.exporters.notes import Figure
from core.exporters.outline import paragraphs
from core.redaction.public import PublicTranscript
from core.transcript import prose
from core.transcript.languages import standard_code
from core.translation.public import PublicTranslation

_BARS = 40
# Each pair is a stand-in picture's background and its bars.
_COLOURS = (
    ("#1f4a47", "#8fd6cc"),
    ("#23405f", "#9cc6f0"),
    ("#4a3560", "#cdb2ee"),
    ("#5c3a28", "#f0bd94"),
    ("#3b4a25", "#c3dc92"),
)


class _Passage(NamedTuple):
    text: str
    anchor: str
    is_heading: bool


def _passages(
    transcript: PublicTranscript, translation: PublicTranslation | None = None
) -> Iterator[_Passage]:
    """Yield each heading and each sentence, which is translated where it can be."""
    words = transcript.words
    for paragraph in paragraphs(transcript):
        sentences = list(prose.sentence_spans(words, paragraph.span))
        translated = translation.sentence_texts(transcript, sentences) if translation else []
        for sentence, text in zip_longest(sentences, translated):
            start = words[sentence.start].start
            anchor = f"s{sentence.start}" if start is None else f"t={max(start, 0):.2f}"
            if paragraph.heading and sentence.start == paragraph.span.start:
                yield _Passage(paragraph.heading, anchor, is_heading=True)
            yield _Passage(text or prose.text_of(transcript, sentence), anchor, is_heading=False)


def search_data(
    transcript: PublicTranscript,
    page: str,
    title: str,
    figures: Sequence[Figure] = (),
    translation: PublicTranslation | None = None,
) -> bytes:
    """Return the script that brings a talk's passages, or their translation, to the index."""
    rows = [(title, "")]
    rows += [(passage.text, passage.anchor) for passage in _passages(transcript, translation)]
    rows += [
        (figure.text, f"f{figure.word}" if figure.start is None else f"t={figure.start:.2f}")
        for figure in figures
        if figure.text
    ]
    name = f"passages-{translation.language}" if translation else "passages"
    return as_data_file(name, (page, title, rows))


def stand_in_picture(transcript: PublicTranscript, slug: str) -> bytes:
    """Draw an SVG of bars that follow the lengths of the words, in a colour of the talk's own."""
    words = transcript.words
    background, foreground = _COLOURS[zlib.crc32(slug.encode()) % len(_COLOURS)]
    bars = ""
    for number in range(_BARS):
        letters = min(len(words[number * len(words) // _BARS].text), 10) if words else 1
        bars += f"M{45 + 10 * number} {135 - 8 * letters}v{16 * letters}"
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 480 270">'
        f'<path fill="{background}" d="M0 0h480v270H0z"/>'
        f'<path stroke="{foreground}" stroke-width="5" stroke-linecap="round" d="{bars}"/></svg>'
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
