"""A talk's web page: one file, which loads nothing but the recording beside it."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from core.exporters.html.frame import (
    MAX_PAGE_BYTES,
    as_data,
    as_data_address,
    as_data_file,
    html_page,
    in_own_words,
)
from core.exporters.html.recording import playable_for
from core.exporters.notes import Figure, Section, sections
from core.exporters.outline import Paragraph
from core.exporters.wording import wording_for
from core.redaction.cues import published_cues
from core.redaction.public import PublicTranscript, public_transcript
from core.subtitles.rules import Cue, CueRules
from core.transcript import prose
from core.transcript.languages import standard_code
from core.transcript.model import Transcript

_SEARCH = """<form id="search" role="search"{own} hidden>
<input type="search" aria-label="{search}" placeholder="{search}" dir="auto">
<output aria-live="polite"></output>
<button type="button" value="-1" aria-label="{previous_match}">↑</button>
<button value="1" aria-label="{next_match}">↓</button>
</form>"""
_CONTROLS = """<p id="missing" role="alert"{own} hidden>{failed}</p>
<div id="controls"{own} hidden>
<label>{speed} <select id="speed"><option value="0.75">0.75×<option value="1" selected>1×
<option value="1.25">1.25×<option value="1.5">1.5×<option value="1.75">1.75×<option value="2">2×
</select></label>
<label><input id="captions" type="checkbox" checked> {captions}</label>
<a id="moment" href="#t=0"></a></div>
<p id="said" role="status"{own}></p><p id="keys"{own} hidden>{keys}</p>
<button id="follow" type="button"{own} hidden>{follow}</button>"""
_NEEDS_SCRIPT = "<noscript><p{own}>{rest}</p></noscript>"
_SCRIPTS = ("following.js", "playing.js", "finding.js", "page.js")
_ROOM_FOR_LINKS = 8_000  # bytes; the links to other lectures may change without the rest


class Link(NamedTuple):
    address: str
    text: str
    saved_as: str = ""  # the name of a download


class Media(NamedTuple):
    link: str = ""  # to the recording, if there is one
    is_video: bool = False
    poster: str = ""  # the address of a picture
    seconds: float = 0.0


@dataclass(frozen=True)
class Surroundings:
    """What a lecture's page has as part of a course."""

    home: Link | None = None
    before: Link | None = None
    after: Link | None = None
    downloads: Sequence[Link] = ()


def recording_link(recording: Path, page: Path | None) -> str:
    """Its place below the page's folder, or else just its name: a page tells no one our folders."""
    is_below = page is not None and recording.is_relative_to(page.absolute().parent)
    parts = (
        recording.relative_to(page.absolute().parent).parts
        if page and is_below
        else (recording.name,)
    )
    return "/".join(quote(os.fsencode(part), safe="") for part in parts)


def missing_recording(transcript: Transcript, page: Path) -> str:
    """What to do so that the page can play; empty if it can."""
    recording = transcript.recording
    if transcript.edits and recording and not recording.is_file():
        return f"the recording is no longer at {recording}, so the page has no player"
    if (
        transcript.edits
        or not (recording and transcript.timed)
        or recording.is_relative_to(page.absolute().parent)
    ):
        return ""
    if (playable := playable_for(transcript, page)) and playable.is_there:
        return ""
    return (
        ""
        if page.with_name(recording.name).exists()
        else f"put {recording.name} beside the page, for its player"
    )


def _sentences(transcript: Transcript, span: range) -> Iterator[str]:
    words, before = transcript.words, ""
    for part in prose.sentence_spans(words, span):
        text, first, last = prose.text_of(transcript, part), words[part[0]], words[part[-1]]
        yield prose.space_between(words[part.start - 1], before, text) if before else ""
        times = "" if first.start is None else f' data-start="{first.start}" data-end="{last.end}"'
        times = times or f' id="s{part.start}"'
        language = f' lang="{standard_code(first.language)}"' if first.language else ""
        yield f'<span class="s"{times}{language}>{escape(text, quote=False)}</span>'
        before = text


def _in_words(template: str, language: str) -> str:
    wording = wording_for(language)
    escaped = {key: escape(text) for key, text in wording.items()}
    return template.format(own=in_own_words(wording, language), **escaped)


def _heading(paragraph: Paragraph) -> str:
    text = escape(paragraph.heading)
    return f'<h2 id="c{paragraph.span.start}" dir="auto">{text}</h2>\n' if text else ""


def _paragraph(transcript: Transcript, paragraph: Paragraph) -> str:
    span, _, speaker, start, _ = paragraph
    stamp = ""
    if start is not None:
        own = f"p{span.start}"
        stamp = f'<a class="time" id="{own}" href="#{own}" dir="ltr">{prose.clock(start)}</a> '
    name = f"<b><bdi>{escape(speaker)}</bdi>:</b> " if speaker else ""
    return f'<p dir="auto">{stamp}{name}{"".join(_sentences(transcript, span))}</p>'


def _figure(figure: Figure) -> str:
    """Its text is there for the search and for screen readers, also where its picture shows."""
    place = f' id="f{figure.word}"' if figure.start is None else f' data-start="{figure.start}"'
    picture, (width, height) = "", figure.size
    if figure.jpeg:
        source = figure.address or as_data_address(figure.jpeg)
        picture = (
            f'<img src="{source}" width="{width}" height="{height}" loading="lazy" '
            f'alt="{escape(figure.caption)}">'
        )
    label = escape(figure.caption if figure.text and figure.jpeg else figure.label)
    caption = f"<figcaption>{label}</figcaption>"
    if figure.text:
        text = f'<p class="slide-text" dir="auto">{escape(figure.text, quote=False)}</p>'
        caption = (
            f"<details{'' if figure.jpeg else ' open'}><summary>{label}</summary>{text}</details>"
        )
    return f"<figure{place}{'' if figure.is_shown else ' hidden'}>{picture}{caption}</figure>"


def _blocks(transcript: Transcript, section: Section) -> list[str]:
    """Each is whole, so that a long page may be divided between any two."""
    texts = [_paragraph(transcript, paragraph) for paragraph in section.paragraphs]
    figures = "".join(map(_figure, section.figures))
    heading = _heading(section.paragraphs[0])
    if any(figure.is_shown for figure in section.figures):
        text = "\n".join(texts)
        return [f'{heading}<div class="notes"><div>{figures}</div><div>{text}</div></div>']
    return [heading + figures + texts[0], *texts[1:]]


def _player(media: Media, language: str, data: str) -> str:
    if not media.link:
        return ""
    kind = "video" if media.is_video else "audio"
    poster = f' poster="{media.poster}"' if media.poster and media.is_video else ""
    name = _in_words('aria-label="{player}"', language)
    line = "" if media.is_video else '<p id="caption" dir="auto" hidden></p>\n'
    return (
        f'<{kind} id="player" {name} controls playsinline preload="metadata"{poster} '
        f'src="{media.link}"></{kind}>\n{line}{_in_words(_CONTROLS, language)}\n{data}'
    )


def _link(link: Link | None, relation: str = "", lead: str = "") -> str:
    if link is None:
        return ""
    more = f' rel="{relation}"' if relation else ""
    more += f' download="{escape(link.saved_as)}"' if link.saved_as else ""
    return f'<a href="{link.address}"{more}>{lead}<bdi>{escape(link.text)}</bdi></a>'


def _above_title(around: Surroundings, language: str) -> str:
    before = _link(around.before, "prev", _in_words("<small{own}>{previous}</small> ", language))
    after = _link(around.after, "next", _in_words("<small{own}>{next}</small> ", language))
    course = _in_words('<nav class="course" aria-label="{course}">', language)
    steps = _in_words('<nav class="steps" aria-label="{lectures}">', language)
    home = f"{course}{_link(around.home)}</nav>" if around.home else ""
    return home + (f"{steps}{before}{after}</nav>" if before or after else "")


def _downloads(around: Surroundings, language: str) -> str:
    links = "".join(map(_link, around.downloads))
    opening = _in_words('<nav class="files"{own} aria-label="{downloads}">', language)
    return f"{opening}{links}</nav>" if links else ""


def with_surroundings(page: str, around: Surroundings, language: str) -> str:
    """Return a published page with today's links, and all else as it was.

    The links stand between fixed tags, which no text can imitate, since it is escaped.
    """
    head, header, rest = page.partition("<body><header>")
    _, heading, rest = rest.partition("<h1 ")
    if heading:
        page = head + header + _above_title(around, language) + heading + rest
    head, _, rest = page.partition('<nav class="files"')
    _, end, rest = rest.partition("</nav>")
    return head + _downloads(around, language) + rest if end else page


def lecture_page(
    transcript: PublicTranscript,
    title: str,
    media: Media,
    cues: Sequence[Cue],
    around: Surroundings,
    data_file: str = "",
    figures: Sequence[Figure] = (),
) -> tuple[bytes, bytes]:
    """The page, and the content of `data_file`, which takes what a long one has no room for."""
    language = transcript.variant or transcript.language
    laid_out = sections(transcript, figures)
    chapters = "".join(
        f'<li><a href="#c{first.span.start}" dir="auto">{escape(first.heading)}</a></li>'
        for first in (section.paragraphs[0] for section in laid_out)
        if first.heading
    )
    contents = _in_words('<nav class="chapters" aria-label="{chapters}">', language)
    texts = [block for section in laid_out for block in _blocks(transcript, section)]
    rows = [(cue.start_ms, cue.end_ms, "\n".join(cue.lines)) for cue in cues] if media.link else []

    def page(shown: Sequence[str], has_data_file: bool) -> bytes:
        player = _player(media, language, "" if has_data_file else as_data("cues", rows))
        body = (
            f"<aside>{player}\n{_in_words(_SEARCH, language)}</aside>",
            "<main>",
            _downloads(around, language),
            f"{contents}<ol>{chapters}</ol></nav>" if chapters else "",
            *shown,
            _in_words(_NEEDS_SCRIPT, language) if len(shown) < len(texts) else "",
            "</main>",
        )
        files = [data_file] if has_data_file else []
        name = title or wording_for(language)["transcript"]
        return html_page(name, language, body, _SCRIPTS, _above_title(around, language), files)

    room = MAX_PAGE_BYTES - _ROOM_FOR_LINKS
    if len(whole := page(texts, has_data_file=False)) <= room or not data_file:
        return whole, b""
    room -= len(page((), has_data_file=True))
    sizes = accumulate(len(text.encode(errors="replace")) + 1 for text in texts)
    count = sum(size <= room for size in sizes)
    data = as_data_file("cues", rows) + as_data_file("text", "\n".join(texts[count:]))
    return page(texts[:count], has_data_file=True), data


def to_page(
    transcript: Transcript,
    title: str,
    page: Path | None,
    is_video: bool,
    rules: CueRules = CueRules(),
    figures: Sequence[Figure] = (),
    poster: bytes = b"",
) -> bytes:
    public = public_transcript(transcript)
    # A page must not lead to a recording that still has what was removed.
    recording = public.recording if public.timed and not public.media else None
    link = recording_link(recording, page) if recording else ""
    media = Media(link, is_video, as_data_address(poster) if poster else "")
    cues = published_cues(public, rules) if recording else []
    return lecture_page(public, title, media, cues, Surroundings(), figures=figures)[0]
