"""A talk's web page: one file, which loads nothing but the recording beside it."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

from core import prose
from core.cue_rules import Cue, CueRules
from core.cues import published_cues
from core.languages import standard_code
from core.publishing.html import MAX_PAGE_BYTES, as_data, as_data_file, html_page
from core.publishing.outline import Paragraph, paragraphs
from core.publishing.page_recording import playable_for
from core.transcript import Transcript

_SEARCH = """<form id="search" role="search" lang="en" hidden>
<input type="search" aria-label="Search the transcript" placeholder="Search" dir="auto">
<output aria-live="polite"></output>
<button type="button" value="-1" aria-label="Previous match">↑</button>
<button value="1" aria-label="Next match">↓</button>
</form>"""
_CONTROLS = """<div id="controls" lang="en" hidden>
<label>Speed <select id="speed"><option value="0.75">0.75×<option value="1" selected>1×
<option value="1.25">1.25×<option value="1.5">1.5×<option value="1.75">1.75×<option value="2">2×
</select></label>
<label><input id="captions" type="checkbox" checked> Captions</label>
<a id="moment" href="#t=0">Link to <span>0:00</span></a>
</div>"""
_NEEDS_SCRIPT = (
    '<noscript><p lang="en">The rest of the text is in the Word document.</p></noscript>'
)
_ROOM_FOR_LINKS = 8_000  # bytes; the links to other lectures may change without the rest
_HEADER = re.compile(r"(?<=<body><header>).*?(?=<h1 )")
_DOWNLOADS = re.compile(r'<nav class="files".*?</nav>')


class Link(NamedTuple):
    address: str
    text: str
    saved_as: str = ""  # the name of a download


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
        language = f' lang="{standard_code(first.language)}"' * bool(first.language)
        yield f'<span class="s"{times}{language}>{escape(text, quote=False)}</span>'
        before = text


def _paragraph(transcript: Transcript, paragraph: Paragraph) -> str:
    span, heading, speaker, start, _ = paragraph
    title = f'<h2 id="c{span.start}" dir="auto">{escape(heading)}</h2>\n' if heading else ""
    stamp = ""
    if start is not None:
        own = f"p{span.start}"
        stamp = f'<a class="time" id="{own}" href="#{own}" dir="ltr">{prose.clock(start)}</a> '
    name = f"<b><bdi>{escape(speaker)}</bdi>:</b> " if speaker else ""
    return f'{title}<p dir="auto">{stamp}{name}{"".join(_sentences(transcript, span))}</p>'


def _player(link: str, is_video: bool, data: str) -> str:
    if not link:
        return ""
    kind, name = "video" if is_video else "audio", escape(unquote(link))
    return (
        f'<{kind} id="player" controls playsinline preload="metadata" src="{link}"></{kind}>\n'
        + '<p id="caption" dir="auto" hidden></p>\n' * (not is_video)
        + '<p id="missing" lang="en" hidden>The recording cannot be played. It belongs beside this '
        f"page, as “<bdi>{name}</bdi>”.</p>\n{_CONTROLS}\n{data}"
    )


def _link(link: Link | None, relation: str = "", lead: str = "") -> str:
    if link is None:
        return ""
    more = f' rel="{relation}"' * bool(relation)
    more += f' download="{escape(link.saved_as)}"' * bool(link.saved_as)
    return f'<a href="{link.address}"{more}>{lead}<bdi>{escape(link.text)}</bdi></a>'


def _above_title(around: Surroundings) -> str:
    neighbours = _link(around.before, "prev", '<small lang="en">Previous</small> ') + _link(
        around.after, "next", '<small lang="en">Next</small> '
    )
    course = f'<nav class="course" aria-label="Course">{_link(around.home)}</nav>'
    steps = f'<nav class="steps" aria-label="Lectures">{neighbours}</nav>'
    return (course if around.home else "") + (steps if neighbours else "")


def _downloads(around: Surroundings) -> str:
    links = "".join(map(_link, around.downloads))
    return f'<nav class="files" lang="en" aria-label="Downloads">{links}</nav>' if links else ""


def with_surroundings(page: str, around: Surroundings) -> str:
    """A published page with today's links, and all else as it was."""
    page = _HEADER.sub(lambda _: _above_title(around), page, 1)
    return _DOWNLOADS.sub(lambda _: _downloads(around), page, 1)


def lecture_page(
    transcript: Transcript,
    title: str,
    link: str,
    is_video: bool,
    cues: Sequence[Cue],
    around: Surroundings,
    data_file: str = "",
) -> tuple[bytes, bytes]:
    """The page, and the content of `data_file`, which takes what a long one has no room for.

    `link` is the address of its recording, if it has one.
    """
    laid_out = list(paragraphs(transcript))
    chapters = "".join(
        f'<li><a href="#c{p.span.start}" dir="auto">{escape(p.heading)}</a></li>'
        for p in laid_out
        if p.heading
    )
    texts = [_paragraph(transcript, paragraph) for paragraph in laid_out]
    rows = [(cue.start_ms, cue.end_ms, "\n".join(cue.lines)) for cue in cues] if link else []
    language = transcript.variant or transcript.language

    def page(shown: Sequence[str], has_data_file: bool) -> bytes:
        player = _player(link, is_video, "" if has_data_file else as_data("cues", rows))
        body = (
            f"<aside>{player}\n{_SEARCH}</aside>",
            "<main>",
            _downloads(around),
            f'<nav aria-label="Chapters"><ol>{chapters}</ol></nav>' if chapters else "",
            *shown,
            _NEEDS_SCRIPT if len(shown) < len(texts) else "",
            "</main>",
        )
        files = [data_file] if has_data_file else []
        return html_page(
            title or "Transcript", language, body, "page.js", _above_title(around), files
        )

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
) -> bytes:
    recording = transcript.recording if transcript.timed else None
    link = recording_link(recording, page) if recording else ""
    cues = published_cues(transcript, rules) if recording else []
    return lecture_page(transcript, title, link, is_video, cues, Surroundings())[0]
