"""The web page: one file, which loads nothing but the recording beside it."""

import base64
import hashlib
import os
from collections.abc import Iterator
from html import escape
from pathlib import Path
from urllib.parse import quote

import resources
from core import prose
from core.languages import UNKNOWN, is_right_to_left, standard_code
from core.publishing.outline import Paragraph, paragraphs
from core.transcript import Transcript

_SEARCH = """<form id="search" role="search" lang="en" hidden>
<input type="search" aria-label="Search the transcript" placeholder="Search" dir="auto">
<output aria-live="polite"></output>
<button type="button" value="-1" aria-label="Previous match">↑</button>
<button value="1" aria-label="Next match">↓</button>
</form>"""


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
    if not (recording and transcript.timed) or recording.is_relative_to(page.absolute().parent):
        return ""
    return (
        ""
        if page.with_name(recording.name).exists()
        else f"put {recording.name} beside the page, for its player"
    )


def _allowed(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def _sentences(transcript: Transcript, span: range) -> Iterator[str]:
    words, before = transcript.words, ""
    for part in prose.sentence_spans(words, span):
        text, first, last = prose.text_of(transcript, part), words[part[0]], words[part[-1]]
        yield prose.space_between(words[part.start - 1], before, text) if before else ""
        times = "" if first.start is None else f' data-start="{first.start}" data-end="{last.end}"'
        yield f'<span class="s"{times}>{escape(text, quote=False)}</span>'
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


def _player(transcript: Transcript, link: str, is_video: bool) -> str:
    if not (transcript.recording and transcript.timed):
        return ""
    kind = "video" if is_video else "audio"
    name = escape(transcript.recording.name)
    return (
        f'<{kind} id="player" controls playsinline preload="metadata" src="{link}"></{kind}>\n'
        f'<p id="missing" lang="en" hidden>The recording cannot be played. It belongs beside this '
        f"page, as “<bdi>{name}</bdi>”.</p>"
    )


def to_page(transcript: Transcript, title: str, page: Path | None, is_video: bool) -> bytes:
    style, script = (
        (resources.FOLDER / "page" / name).read_text("utf-8") for name in ("page.css", "page.js")
    )
    policy = (
        f"default-src 'none'; media-src 'self' file:; "
        f"style-src {_allowed(style)}; script-src {_allowed(script)}"
    )
    laid_out, language = list(paragraphs(transcript)), transcript.language
    chapters = "".join(
        f'<li><a href="#c{p.span.start}" dir="auto">{escape(p.heading)}</a></li>'
        for p in laid_out
        if p.heading
    )
    link = recording_link(transcript.recording, page) if transcript.recording else ""
    lines = (
        "<!doctype html>",
        f'<html lang="{"" if language == UNKNOWN else standard_code(language)}" '
        f'dir="{"rtl" if is_right_to_left(language) else "ltr"}">',
        '<head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title or 'Transcript')}</title>\n<style>{style}</style></head>",
        f'<body><h1 dir="auto">{escape(title or "Transcript")}</h1>',
        f"<aside>{_player(transcript, link, is_video)}\n{_SEARCH}</aside>",
        "<main>",
        f'<nav aria-label="Chapters"><ol>{chapters}</ol></nav>' if chapters else "",
        *(_paragraph(transcript, paragraph) for paragraph in laid_out),
        f"</main>\n<script>{script}</script></body></html>\n",
    )
    return "\n".join(filter(None, lines)).encode(errors="replace")
