"""The manifest: what Pausemark wrote into a site, and what must stay out of it."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from core.base.errors import InputError
from core.course.details import NO_DETAILS, TalkDetails
from core.course.site.signatures import signature_of
from core.redaction.redactions import Redactions

VERSION = 3
INDEX = "index.html"


def page_file(slug: str) -> str:
    return f"{slug}.html"


def talk_file(slug: str, ending: str) -> str:
    return f"files/{slug}.{ending}"


def translated_file(slug: str, language: str, ending: str) -> str:
    return talk_file(slug, f"{language}.{ending}")


def search_file(slug: str, translation: str = "") -> str:
    return talk_file(slug, f"{translation}.search.js".lstrip("."))


def is_page(name: str) -> bool:
    return name.endswith(".html")


def is_slides(name: str) -> bool:
    """Tell whether this is a shared file of slides or notes, and not a picture of one slide."""
    return ".slides" in name


def size_of(path: Path) -> int:
    return path.stat().st_size if path.is_file() else -1


@dataclass(frozen=True)
class BuildStamp:
    """This says what a talk's files were made from."""

    signature: str  # of all that went into them
    wording: str = ""  # a digest of its words, apart from what is removed
    unchecked: int = 0  # places


@dataclass(frozen=True)
class Card:
    """This is what the index shows of a talk."""

    title: str
    language: str = "en"  # as web pages name it
    seconds: float = 0.0
    picture: str = ""  # its file
    headings: tuple[tuple[str, str], ...] = ()  # each with its anchor on the page
    details: TalkDetails = NO_DETAILS
    translations: tuple[tuple[str, str], ...] = ()  # each language, with its label if it has one


@dataclass(frozen=True)
class TalkEntry:
    """This describes a talk as it is online."""

    card: Card
    files: tuple[str, ...]  # two talks of one recording both list its copy
    decks: tuple[str, ...] = ()  # shared files whose text or pictures are in its other files too
    redactions: Redactions = field(default_factory=Redactions)  # what its files lack
    stamp: BuildStamp | None = None  # None if that is not known, as after a kill
    sentences: str = ""  # a signature of those that its translations are of


@dataclass(frozen=True)
class SlidesHold:
    """This holds back a file of slides or notes."""

    kind: str  # its suffix
    content: str  # a signature
    since_ns: int


@dataclass(frozen=True)
class Protection:
    """This is what must not get out of one talk. It stays when the talk goes offline.

    The manifest is uploaded with the site, so the talk is known here only by signatures.
    """

    name: str = ""  # of its file, without the suffix
    contents: tuple[str, ...] = ()  # of its recording and its document, and of their replacements
    redactions: Redactions = field(default_factory=Redactions)
    version_2_edits: str = ""  # all that version 2 knew of its cuts and mutes
    held_since_ns: int = 0  # 0 unless it is held back
    held_slides: tuple[SlidesHold, ...] = ()

    @property
    def is_in_force(self) -> bool:
        return any((self.redactions, self.version_2_edits, self.held_since_ns, self.held_slides))


def protection_key(slug: str) -> str:
    return signature_of("slug", slug)


@dataclass(frozen=True)
class Manifest:
    folder: Path
    version: int = VERSION  # of the file that it was read from
    course: str = ""  # its id
    title: str = ""
    introduction: str = ""
    files: Mapping[str, str] = field(default_factory=dict)  # each with "SIGNATURE:SIZE"
    talks: Mapping[str, TalkEntry] = field(default_factory=dict)  # by slug, in the index's order
    protections: Mapping[str, Protection] = field(default_factory=dict)

    @cached_property
    def slugs(self) -> set[str]:
        """Return the slugs of the talks whose pages are there."""
        return {slug for slug in self.talks if (self.folder / page_file(slug)).is_file()}

    def check_is_ours(self, name: str) -> None:
        path = self.folder / name
        if name not in self.files and os.path.lexists(path):
            raise InputError(
                f"{path}: Pausemark did not write this, and will not replace it; "
                "publish into another folder"
            )

    def signature(self, name: str) -> str:
        """Return the file's signature, or "" unless it is there as it was written."""
        signature, _, size = self.files.get(name, "").partition(":")
        return signature if size == str(size_of(self.folder / name)) else ""

    def name_with(self, signature: str) -> str | None:
        """Return a file that has this signature."""
        names = (name for name, mark in self.files.items() if mark.startswith(f"{signature}:"))
        return next(filter(self.signature, names), None)

    def files_of(self, slug: str) -> tuple[str, ...]:
        return self.talks[slug].files if slug in self.slugs else ()

    def size(self, names: Iterable[str]) -> int:
        return sum(max(size_of(self.folder / name), 0) for name in names)
