"""A talk's text as markup: its headings, slides, paragraphs and sentences."""

from collections.abc import Iterator, Sequence
from html import escape

from core.exporters.html.frame import as_data_address, fill_in_wording
from core.exporters.notes import Figure, Section
from core.exporters.outline import Paragraph
from core.transcript import prose
from core.transcript.direction import html_direction
from core.transcript.languages import standard_code
from core.transcript.model import Transcript

_CHAPTERS = (
    '<details class="chapters"><summary{lang}>{chapters}</summary><nav aria-label="{chapters}">'
)


def _sentences(transcript: Transcript, span: range) -> Iterator[str]:
    words = transcript.words
    previous_text = ""
    for sentence in prose.sentence_spans(words, span):
        text = prose.text_of(transcript, sentence)
        first = words[sentence[0]]
        last = words[sentence[-1]]
        if previous_text:
            yield prose.space_between(words[sentence.start - 1], previous_text, text)
        if first.start is None:
            place = f'id="s{sentence.start}"'
        else:
            place = f'data-start="{first.start}" data-end="{last.end}"'
        language = f' lang="{standard_code(first.language)}"' if first.language else ""
        yield f'<span class="s" {place}{language}>{escape(text, quote=False)}</span>'
        previous_text = text


def _heading(paragraph: Paragraph, language: str) -> str:
    text = escape(paragraph.heading)
    direction = html_direction(paragraph.heading, language)
    return f'<h2 id="c{paragraph.span.start}" dir="{direction}">{text}</h2>\n' if text else ""


def _paragraph(transcript: Transcript, paragraph: Paragraph) -> str:
    time_stamp = ""
    if paragraph.start is not None:
        anchor = f"p{paragraph.span.start}"
        clock = prose.format_time(paragraph.start)
        time_stamp = f'<a class="time" id="{anchor}" href="#{anchor}" dir="ltr">{clock}</a> '
    speaker = f"<b><bdi>{escape(paragraph.speaker)}</bdi>:</b> " if paragraph.speaker else ""
    sentences = "".join(_sentences(transcript, paragraph.span))
    direction = html_direction(paragraph.text, transcript.language)
    return f'<p dir="{direction}">{time_stamp}{speaker}{sentences}</p>'


def _figure(figure: Figure, language: str) -> str:
    """Write a slide. Even with a picture it has its text, for the search and screen readers."""
    place = f'id="f{figure.word}"' if figure.start is None else f'data-start="{figure.start}"'
    picture = ""
    if figure.jpeg:
        width, height = figure.size
        source = figure.picture_url or as_data_address(figure.jpeg)
        picture = (
            f'<img src="{source}" width="{width}" height="{height}" loading="lazy" '
            f'alt="{escape(figure.caption)}">'
        )
    label = escape(figure.caption)
    caption = f"<figcaption>{label}</figcaption>"
    if figure.text:
        direction = html_direction(figure.text, language)
        text = f'<p class="slide-text" dir="{direction}">{escape(figure.text, quote=False)}</p>'
        opening = "<details>" if figure.jpeg else "<details open>"
        caption = f"{opening}<summary>{label}</summary>{text}</details>"
    return f"<figure {place}{'' if figure.is_shown else ' hidden'}>{picture}{caption}</figure>"


def section_blocks(transcript: Transcript, section: Section) -> list[str]:
    """Return a section as whole elements, so that a long page may be divided between any two."""
    paragraphs = [_paragraph(transcript, paragraph) for paragraph in section.paragraphs]
    figures = "".join(_figure(figure, transcript.language) for figure in section.figures)
    heading = _heading(section.paragraphs[0], transcript.language)
    if any(figure.is_shown for figure in section.figures):
        text = "\n".join(paragraphs)
        return [f'{heading}<div class="notes"><div>{figures}</div><div>{text}</div></div>']
    return [heading + figures + paragraphs[0], *paragraphs[1:]]


def chapter_menu(sections: Sequence[Section], language: str) -> str:
    """Return the links to the headings, or "" if there are none."""
    items = []
    for paragraph in (section.paragraphs[0] for section in sections):
        if paragraph.heading:
            direction = html_direction(paragraph.heading, language)
            stated = "" if direction == "auto" else f' dir="{direction}"'
            title = f"<bdi{stated}>{escape(paragraph.heading)}</bdi>"
            time = "" if paragraph.start is None else prose.format_time(paragraph.start)
            link = f'<a href="#c{paragraph.span.start}">{title} <small>{time}</small></a>'
            items.append(f"<li>{link}</li>")
    if not items:
        return ""
    return f"{fill_in_wording(_CHAPTERS, language)}<ol>{''.join(items)}</ol></nav></details>"
