"""A site as it stands in its folder, by the list of what Pausemark wrote there."""

import hashlib
import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from html import unescape
from pathlib import Path, PurePosixPath
from typing import NamedTuple, Self

from core.errors import InputError
from core.own_names import SITE_FILE
from core.site.index import cards_in

VERSION = 2  # of the list of files
INDEX = "index.html"
_LINKED_FILE = re.compile(r'<(?:a|img|video|audio|script) [^<>]*?(?:href|src)="(files/[^"]+)"')
_TITLE = re.compile(r"<title>(.*?)</title>")


def signature_of(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:24]


def size_of(path: Path) -> int:
    return path.stat().st_size if path.is_file() else -1


def _is_inside(name: str) -> bool:
    path = PurePosixPath(name)
    return not (path.is_absolute() or ".." in path.parts or {"\\", ":"} & set(name))


class BuildStamp(NamedTuple):
    """What a talk's files were made from."""

    signature: str  # of all that went into them
    recording: str  # a signature of its content
    unchecked: int  # places
    edits: str = ""  # a signature of its cuts and mutes, if it has any


@dataclass(frozen=True)
class Manifest:
    folder: Path
    version: int = VERSION
    course: str = ""  # its id
    files: dict[str, str] = field(default_factory=dict)  # each with "SIGNATURE:SIZE"
    talks: dict[str, BuildStamp] = field(default_factory=dict)  # by address

    @classmethod
    def at(cls, folder: Path) -> Self:
        if not (path := folder / SITE_FILE).exists():
            return cls(folder)
        try:
            stored = json.loads(path.read_bytes())
            if stored["version"] > VERSION:
                raise InputError(f"{folder}: this site was written by a newer Pausemark")
            files = {name: str(own) for name, own in stored["files"].items() if _is_inside(name)}
            talks = {
                address: BuildStamp(str(signature), str(recording), int(unchecked), str(edits))
                for address, (signature, recording, unchecked, edits) in stored.get(
                    "talks", {}
                ).items()
            }
            return cls(folder, stored["version"], str(stored.get("course", "")), files, talks)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(f"{path}: this file is damaged; publish into a new folder") from error

    def to_bytes(self) -> bytes:
        stored = {
            "version": VERSION,
            "course": self.course,
            "files": self.files,
            "talks": self.talks,
        }
        return f"{json.dumps(stored, indent=1, sort_keys=True)}\n".encode()

    def check_is_ours(self, name: str) -> None:
        if name not in self.files and os.path.lexists(path := self.folder / name):
            raise InputError(
                f"{path}: Pausemark did not write this, and will not replace it; "
                "publish into another folder"
            )

    def signature(self, name: str) -> str:
        """Empty unless the file is there as it was written."""
        signature, _, size = self.files.get(name, "").partition(":")
        return signature if size == str(size_of(self.folder / name)) else ""

    def name_with(self, signature: str) -> str | None:
        marked = (name for name, own in self.files.items() if own.startswith(f"{signature}:"))
        return next(filter(self.signature, marked), None)

    def text(self, name: str) -> str:
        with suppress(OSError):
            return (
                (self.folder / name).read_bytes().decode(errors="replace")
                if name in self.files
                else ""
            )
        return ""

    @cached_property
    def cards(self) -> dict[str, str]:
        """By page."""
        return cards_in(self.text(INDEX))

    @cached_property
    def addresses(self) -> set[str]:
        """Of the pages that are online."""
        pages = (name for name in self.files if name.endswith(".html") and name != INDEX)
        return {name.removesuffix(".html") for name in pages if (self.folder / name).is_file()}

    def title_of(self, page: str) -> str:
        return unescape(match[1]) if (match := _TITLE.search(self.text(page))) else ""

    def files_of(self, address: str) -> list[str]:
        """Its page, and all that belongs to that. Two talks may share a recording."""
        page = f"{address}.html"
        linked = _LINKED_FILE.findall(self.text(page) + self.cards.get(page, ""))
        pictures = (name for name in self.files if is_picture_of(address, name))
        own = (page, *linked, *pictures, search_file(address))
        return [name for name in dict.fromkeys(own) if name in self.files]

    def size(self, names: list[str]) -> int:
        return sum(max(size_of(self.folder / name), 0) for name in names)


def search_file(address: str) -> str:
    return f"files/{address}.search.js"


def slide_picture(address: str, number: int) -> str:
    return f"files/{address}.slide-{number}.jpg"


def is_picture_of(address: str, name: str) -> bool:
    return name.startswith(f"files/{address}.slide-")


def is_slides(name: str) -> bool:
    return ".slides" in name
