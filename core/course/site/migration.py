"""Opening sites of versions 1 and 2, whose manifests listed little but file names.

The rest is parsed from their pages, once. No other module learns anything from published HTML.
"""

import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser
from itertools import chain, combinations, islice
from pathlib import Path
from typing import Any

from core.base.file_types import DECK_FORMATS, extension
from core.course.site.manifest import (
    INDEX,
    Card,
    Manifest,
    Protection,
    TalkEntry,
    is_page,
    is_slides,
    page_file,
    protection_key,
    search_file,
    talk_file,
)
from core.course.site.signatures import digest_bytes, signature_of
from core.exporters.html.frame import as_data_file
from core.redaction.edit_list import without_edits
from core.redaction.redactions import Redactions, redactions_of
from core.transcript.languages import UNKNOWN_LANGUAGE
from core.transcript.model import RecordingEdit, Transcript

_MOST_SUBSETS = 5000  # of a talk's edits, that are tried against a signature
_SAMPLES = 16  # by which version 1 knew a recording
_SAMPLE_BYTES = 1 << 16  # of each
_TRACKS_TRIED = ((), (1,), (2,), (1, 2))


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str]
    text: str = ""  # up to the next tag


@dataclass
class _OldPage:
    elements: list[_Element] = field(default_factory=list)

    def first(self, tag: str) -> _Element:
        found = (element for element in self.elements if element.tag == tag)
        return next(found, _Element(tag, {}))


class _PageParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.page = _OldPage()
        self._open: _Element | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._open = _Element(tag, {name: value or "" for name, value in attrs})
        self.page.elements.append(self._open)

    def handle_endtag(self, tag: str) -> None:
        self._open = None

    def handle_data(self, data: str) -> None:
        if self._open:
            self._open.text += data


def _read_page(site: Manifest, name: str) -> _OldPage:
    parser = _PageParser()
    if name in site.files:
        with suppress(OSError):
            parser.feed((site.folder / name).read_bytes().decode(errors="replace"))
    return parser.page


def _seconds(clock: str) -> float:
    parts = reversed(clock.split(":"))
    return float(sum(int(part) * 60**place for place, part in enumerate(parts) if part.isdecimal()))


def _cards(index: _OldPage) -> dict[str, Card]:
    """Return what the index shows of each page, in its order, apart from the titles."""
    cards: dict[str, Card] = {}
    page = ""
    for element in index.elements:
        if element.tag == "a":
            page, _, anchor = element.attributes.get("href", "").partition("#")
            card = cards.setdefault(page, Card(""))
            if anchor:
                cards[page] = replace(card, headings=(*card.headings, (element.text, anchor)))
        elif page and element.tag == "img":
            cards[page] = replace(cards[page], picture=element.attributes.get("src", ""))
        elif page and element.attributes.get("class") == "time":
            cards[page] = replace(cards[page], seconds=_seconds(element.text))
    return cards


def _talk_entry(site: Manifest, slug: str, page: _OldPage, card: Card) -> TalkEntry:
    linked = [
        element.attributes.get(name, "")
        for element in page.elements
        for name in ("href", "src", "poster")
    ]
    named = [name for name in site.files if name.startswith(talk_file(slug, "slide-"))]
    others = [name for name in (*linked, *named, card.picture) if name.startswith("files/")]
    listed = [name for name in others if name in site.files]
    files = tuple(dict.fromkeys((page_file(slug), *listed, search_file(slug))))
    language = page.first("html").attributes.get("lang") or UNKNOWN_LANGUAGE
    return TalkEntry(
        card=replace(card, title=page.first("title").text, language=language),
        files=files,
        decks=tuple(
            name for name in files if is_slides(name) and extension(Path(name)) in DECK_FORMATS
        ),
    )


def migrate(site: Manifest, build_stamps: dict[str, Any]) -> Manifest:
    """Complete a manifest that has only its files. `build_stamps` are version 2's, by slug."""
    index = _read_page(site, INDEX)
    cards = _cards(index)
    talks = {}
    for name in dict.fromkeys((*cards, *site.files)):
        page = _read_page(site, name) if is_page(name) and name != INDEX else _OldPage()
        if any(element.tag == "main" for element in page.elements):  # and not a redirection
            slug = name.removesuffix(".html")
            talks[slug] = _talk_entry(site, slug, page, cards.get(name, Card("")))
    protections = {
        protection_key(slug): Protection(
            contents=(str(recording),) if recording else (), version_2_edits=str(edits)
        )
        for slug, (_, recording, _, edits) in build_stamps.items()
    }
    still_to_write = {search_file(slug): "" for slug in talks}
    return replace(
        site,
        title=index.first("title").text,
        files={**still_to_write, **site.files},
        talks=talks,
        protections=protections,
    )


def search_files_in_index(site: Manifest) -> dict[str, bytes]:
    """Return each talk's search data, by slug, from an index of version 1, which held them all."""
    elements = _read_page(site, INDEX).elements
    scripts = [element.text for element in elements if element.attributes.get("id") == "course"]
    with suppress(ValueError, TypeError, LookupError, AttributeError):
        rows = json.loads(scripts[0])
        return {row[0].removesuffix(".html"): as_data_file("passages", row) for row in rows}
    return {}


def version_2_signature(edits: Sequence[RecordingEdit], words: Transcript) -> str:
    """Hash edits as version 2 did: as Python printed them then, with the shift and the stretch."""
    rows = [f"Edit(kind={edit.kind!r}, start={edit.start!r}, end={edit.end!r})" for edit in edits]
    listed = f"({rows[0]},)" if len(rows) == 1 else f"({', '.join(rows)})"
    return digest_bytes(f"({listed}, {words.shift!r}, {words.stretch!r})".encode())


def find_version_2_redactions(signature: str, words: Transcript) -> Redactions | None:
    """Return those of the talk's redactions that have this signature, if it still has them all."""
    edits = words.edits
    subsets = chain.from_iterable(combinations(edits, size) for size in range(len(edits), 0, -1))
    for subset in islice(subsets, _MOST_SUBSETS):
        if version_2_signature(subset, words) == signature:
            return redactions_of(without_edits(words, set(edits) - set(subset)))
    return None


def version_1_signatures(recording: Path) -> Iterator[str]:
    """Yield each signature that version 1 may have given to this recording's copy."""
    size = recording.stat().st_size
    digest = hashlib.sha256()
    with recording.open("rb") as file:
        for number in range(_SAMPLES + 1):
            file.seek(max(size - _SAMPLE_BYTES, 0) * number // _SAMPLES)
            digest.update(file.read(_SAMPLE_BYTES))
    return (signature_of(f"{size}-{digest.hexdigest()}", tracks) for tracks in _TRACKS_TRIED)
