"""The header of a lecture's page: all that its course can change without the talk's words."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

from core.exporters.html.frame import fill_in_wording, time_element
from core.transcript.direction import html_direction

# No text can imitate these tags, since it is escaped.
_HEADER = re.compile(r"<body><header>.*?(<h1 .*?</h1>).*?</header>", re.DOTALL)
_DOWNLOADS = re.compile(r'<nav class="files".*?</nav>', re.DOTALL)
_WEB_ADDRESS = re.compile(r"""(https?://[^\s<>"]*[^\s<>".,;:!?')\]])""")


class Link(NamedTuple):
    address: str
    text: str
    saved_as: str = ""  # the name of a download
    language: str = ""  # of a download that is a translation


@dataclass(frozen=True)
class Surroundings:
    """This is what a lecture's page has as part of a course."""

    home: Link | None = None
    before: Link | None = None
    after: Link | None = None
    downloads: Sequence[Link] = ()
    group: str = ""
    date: datetime.date | None = None
    description: str = ""


def text_with_links(text: str) -> str:
    """Return a lecturer's plain text as markup, in which web addresses are links."""
    pieces = [escape(piece) for piece in _WEB_ADDRESS.split(text)]  # every second is an address
    return "".join(
        f'<a href="{piece}">{piece}</a>' if index % 2 else piece
        for index, piece in enumerate(pieces)
    )


def _anchor(link: Link | None, relation: str = "", label: str = "") -> str:
    if link is None:
        return ""
    attributes = f' rel="{relation}"' if relation else ""
    attributes += f' download="{escape(link.saved_as)}"' if link.saved_as else ""
    if link.language:
        attributes += f' hreflang="{escape(link.language)}" lang="{escape(link.language)}"'
    return f'<a href="{link.address}"{attributes}>{label}<bdi>{escape(link.text)}</bdi></a>'


def _above_title(around: Surroundings, language: str) -> str:
    """Return the links to the course, and to the lectures before and after."""
    previous_label = fill_in_wording("<small{lang}>{previous}</small> ", language)
    next_label = fill_in_wording("<small{lang}>{next}</small> ", language)
    steps = _anchor(around.before, "prev", previous_label)
    steps += _anchor(around.after, "next", next_label)
    markup = ""
    if around.home:
        markup += fill_in_wording('<nav class="course" aria-label="{course}">', language)
        markup += f"{_anchor(around.home)}</nav>"
    if steps:
        markup += fill_in_wording('<nav class="steps" aria-label="{lectures}">', language)
        markup += f"{steps}</nav>"
    return markup


def _below_title(around: Surroundings, language: str) -> str:
    """Return the talk's group, date, description and downloads."""
    facts = [f"<bdi>{escape(around.group)}</bdi>"] if around.group else []
    if around.date:
        facts.append(time_element(around.date, language))
    markup = f'<p class="facts">{" · ".join(facts)}</p>' if facts else ""
    if around.description:
        direction = html_direction(around.description, language)
        description = text_with_links(around.description)
        markup += f'<p class="description" dir="{direction}">{description}</p>'
    if around.downloads:
        markup += fill_in_wording('<nav class="files"{lang} aria-label="{downloads}">', language)
        markup += f"{''.join(map(_anchor, around.downloads))}</nav>"
    return markup


def with_surroundings(page: str, around: Surroundings, language: str) -> str:
    """Return a published page with today's header, and all else as it was."""

    def write_header(old: re.Match[str]) -> str:
        content = _above_title(around, language) + old[1] + _below_title(around, language)
        return f"<body><header>{content}</header>"

    # Pages of earlier releases have their downloads below the header.
    return _HEADER.sub(write_header, _DOWNLOADS.sub("", page, count=1), count=1)
