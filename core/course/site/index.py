"""A course's first page: its introduction, its talks in their groups, and the search."""

from collections.abc import Iterator
from html import escape
from itertools import groupby

from core.course.site.manifest import Card, Manifest, page_file, search_file
from core.exporters.html.frame import (
    SEARCH_IS_INCOMPLETE,
    as_data,
    fill_in_wording,
    html_page,
    time_element,
)
from core.exporters.html.header import text_with_links
from core.exporters.html.translations import language_menu
from core.exporters.wording import wording_for
from core.transcript import prose
from core.transcript.direction import html_direction
from core.transcript.languages import UNKNOWN_LANGUAGE

_EYEBROW = '<p class="eyebrow"{lang}>{course}</p>'
_SEARCH = """<form id="search" role="search"{lang} hidden>
<input type="search" aria-label="{search_course}" placeholder="{search_course}"
dir="auto" autocomplete="off"><output aria-live="polite"></output></form>"""
_HITS = '<ol id="hits" hidden></ol><button id="more" type="button"{lang} hidden>{more}</button>'
_CONTINUE = """<a id="continue" class="offer" hidden><span><small{lang}>{continue}</small>
<bdi></bdi></span> <span class="place"></span></a>"""


def _chapters(page: str, card: Card, language: str) -> str:
    items = "".join(
        f'<li><a href="{page}#{escape(anchor)}" {_dir(text, card.language)}>{escape(text)}</a></li>'
        for text, anchor in card.headings
    )
    if not items:
        return ""
    summary = fill_in_wording("<summary{lang}>{chapters}</summary>", language)
    return f"<details>{summary}<ul{_language_of(card)}>{items}</ul></details>"


def _dir(text: str, language: str) -> str:
    return f'dir="{html_direction(text, language)}"'


def _language_of(card: Card) -> str:
    return f' lang="{"" if card.language == UNKNOWN_LANGUAGE else escape(card.language)}"'


def _card(slug: str, card: Card, language: str) -> str:
    """Write a talk's entry. `language` is that of the index, which the talk's may differ from."""
    page = escape(page_file(slug))
    details = card.details
    facts = [time_element(details.date, language)] if details.date else []
    if card.seconds:
        facts.append(f'<span class="time">{prose.format_time(card.seconds)}</span>')
    image = f'<img src="{escape(card.picture)}" alt="" loading="lazy">' if card.picture else ""
    tag = "h3" if details.group else "h2"
    link = f'<a href="{page}"{_language_of(card)}>{escape(card.title)}</a>'
    description = text_with_links(details.description)
    description_dir = _dir(details.description, card.language)
    parts = (
        f'<li class="talk" data-slug="{escape(slug)}" data-seconds="{card.seconds}">',
        f'<a class="picture" href="{page}" tabindex="-1" aria-hidden="true">{image}</a><div>',
        f'<p class="facts">{" · ".join(facts)}</p>' if facts else "",
        f'<{tag} class="title" {_dir(card.title, card.language)}>{link}</{tag}></div>',
        f'<p class="description" {description_dir}>{description}</p>' if description else "",
        _chapters(page, card, language),
        "</li>",
    )
    return "".join(parts)


def _groups(site: Manifest, language: str) -> Iterator[str]:
    """Yield the talks in the course's order, with a heading wherever a group begins."""
    for group, slugs in groupby(site.talks, lambda slug: site.talks[slug].card.details.group):
        if group:
            yield f'<h2 class="group" {_dir(group, language)}>{escape(group)}</h2>'
        yield "<ol>"
        yield from (_card(slug, site.talks[slug].card, language) for slug in slugs)
        yield "</ol>"


def _introduction(text: str, language: str) -> str:
    if not text:
        return ""
    paragraphs = (
        f"<p {_dir(part, language)}>{text_with_links(part)}</p>" for part in text.split("\n\n")
    )
    return f'<div class="introduction">{"".join(paragraphs)}</div>'


def _translations(site: Manifest, language: str) -> tuple[str, str]:
    """Return the menu of languages, and the addresses of the search data for each.

    A language is labelled as machine translation as long as that of any talk is.
    """
    labels: dict[str, str] = {}
    files: dict[str, list[str]] = {}
    for slug, talk in site.talks.items():
        for code, label in talk.card.translations:
            labels[code] = labels.get(code) or label
            files.setdefault(code, []).append(search_file(slug, code))
    menu = language_menu(language, wording_for(language)["original"], sorted(labels.items()))
    return menu, as_data("translated", files) if files else ""


def to_index(site: Manifest) -> bytes:
    """Write the first page, in the language that most of the talks have."""
    languages = [talk.card.language for talk in site.talks.values()]
    language = max(dict.fromkeys(languages), key=languages.count, default=UNKNOWN_LANGUAGE)
    menu, translated_files = _translations(site, language)
    body = (
        f'<aside><div class="tools">{fill_in_wording(_SEARCH, language)}{menu}</div>',
        f"{fill_in_wording(SEARCH_IS_INCOMPLETE, language)}</aside>",
        fill_in_wording(f'<main>{_HITS}<div id="lectures">{_CONTINUE}', language),
        *_groups(site, language),
        "</div></main>",
        as_data("course", site.course),
        translated_files,
    )
    return html_page(
        kind="course",
        title=site.title,
        language=language,
        body=body,
        above_title=fill_in_wording(_EYEBROW, language),
        below_title=_introduction(site.introduction, language),
        data_files=[search_file(slug) for slug in site.talks],
        defers_data=True,
    )


def redirection(page: str) -> bytes:
    """Write the page that stands at the slug of a talk that became part of another."""
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>Moved</title>'
        f'<meta http-equiv="refresh" content="0; url={page}"><a href="{page}">Moved</a></html>\n'
    ).encode()
