"""The manifest as JSON. docs/formats.md describes its keys."""

import datetime
import json
import re
from pathlib import Path, PurePosixPath
from typing import Any

from core.base.errors import InputError
from core.base.file_markers import SITE_FILE
from core.course.details import TalkDetails
from core.course.record import SLUG
from core.course.site.manifest import (
    VERSION,
    BuildStamp,
    Card,
    Manifest,
    Protection,
    SlidesHold,
    TalkEntry,
    page_file,
)
from core.course.site.migration import migrate
from core.redaction.redactions import Redactions

_FAULTS = (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError)


def _is_inside(name: str) -> bool:
    path = PurePosixPath(name)
    return bool(path.name) and not (
        path.is_absolute() or ".." in path.parts or re.search(r"[\\:\0]", name)
    )


def _read_redactions(row: dict[str, Any]) -> Redactions:
    return Redactions.from_json(row["redactions"]) if "redactions" in row else Redactions()


def _read_talk(row: dict[str, Any], site_files: dict[str, str]) -> TalkEntry:
    if not SLUG.fullmatch(row["address"]) or page_file(row["address"]) not in site_files:
        raise ValueError(row["address"])
    card = Card(
        title=str(row["title"]),
        language=str(row["language"]),
        seconds=float(row["seconds"]),
        picture=str(row["picture"]),
        headings=tuple((str(text), str(anchor)) for text, anchor in row["headings"]),
        details=TalkDetails(
            date=datetime.date.fromisoformat(row["date"]) if "date" in row else None,
            description=str(row.get("description", "")),
            group=str(row.get("group", "")),
        ),
        translations=tuple(
            (str(language), str(label)) for language, label in row.get("translations", ())
        ),
    )
    stamp = None
    if "signature" in row:
        stamp = BuildStamp(str(row["signature"]), str(row["wording"]), int(row["unchecked"]))
    return TalkEntry(
        card=card,
        files=tuple(name for name in row["files"] if name in site_files),
        decks=tuple(map(str, row["decks"])),
        redactions=_read_redactions(row),
        stamp=stamp,
        sentences=str(row.get("sentences", "")),
    )


def _talk_row(slug: str, talk: TalkEntry) -> dict[str, Any]:
    row: dict[str, Any] = {
        "address": slug,
        "title": talk.card.title,
        "language": talk.card.language,
        "seconds": talk.card.seconds,
        "picture": talk.card.picture,
        "headings": talk.card.headings,
        "files": talk.files,
        "decks": talk.decks,
    }
    details = talk.card.details._asdict()
    row |= {key: str(value) for key, value in details.items() if value}
    if talk.card.translations:
        row["translations"] = talk.card.translations
        row["sentences"] = talk.sentences
    if talk.redactions:
        row["redactions"] = talk.redactions.to_json()
    if talk.stamp:
        row["signature"] = talk.stamp.signature
        row["wording"] = talk.stamp.wording
        row["unchecked"] = talk.stamp.unchecked
    return row


def _read_protection(row: dict[str, Any]) -> Protection:
    return Protection(
        name=str(row.get("name", "")),
        contents=tuple(map(str, row.get("contents", ()))),
        redactions=_read_redactions(row),
        version_2_edits=str(row.get("version_2_edits", "")),
        held_since_ns=int(row.get("held_since_ns", 0)),
        held_slides=tuple(
            SlidesHold(str(kind), str(content), int(since_ns))
            for kind, content, since_ns in row.get("held_slides", ())
        ),
    )


def _protection_row(protection: Protection) -> dict[str, Any]:
    row = {
        "name": protection.name,
        "contents": protection.contents,
        "redactions": protection.redactions.to_json() if protection.redactions else None,
        "version_2_edits": protection.version_2_edits,
        "held_since_ns": protection.held_since_ns,
        "held_slides": [
            (hold.kind, hold.content, hold.since_ns) for hold in protection.held_slides
        ],
    }
    return {key: value for key, value in row.items() if value}


def read_manifest(folder: Path) -> Manifest:
    """Read a site's manifest, of any version. A folder that has none gives an empty one."""
    path = folder / SITE_FILE
    if not path.exists():
        return Manifest(folder)
    try:
        stored = json.loads(path.read_bytes())
        if stored["version"] > VERSION:
            raise InputError(f"{folder}: this site was written by a newer Pausemark")
        files = {name: str(mark) for name, mark in stored["files"].items() if _is_inside(name)}
        listed = Manifest(folder, stored["version"], str(stored.get("course", "")), files=files)
        if listed.version < VERSION:
            return migrate(listed, stored.get("talks", {}))
        return Manifest(
            folder=folder,
            course=listed.course,
            title=str(stored["title"]),
            introduction=str(stored.get("introduction", "")),
            files=files,
            talks={row["address"]: _read_talk(row, files) for row in stored["talks"]},
            protections={key: _read_protection(row) for key, row in stored["protected"].items()},
        )
    except _FAULTS as error:
        raise InputError(f"{path}: this file is damaged; publish into a new folder") from error


def manifest_bytes(manifest: Manifest) -> bytes:
    stored = {
        "version": VERSION,
        "course": manifest.course,
        "title": manifest.title,
        "introduction": manifest.introduction,
        "files": manifest.files,
        "talks": [_talk_row(slug, talk) for slug, talk in manifest.talks.items()],
        "protected": {key: _protection_row(kept) for key, kept in manifest.protections.items()},
    }
    return f"{json.dumps(stored, indent=1, sort_keys=True)}\n".encode()
