"""Copies of unsaved work, one folder for each running window."""

import json
import secrets
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from core.base import folders
from core.base.files import fingerprint, write_atomically
from core.transcript.document import SUFFIX, to_document
from core.transcript.model import Transcript

_VERSION = 1  # of a label
_QUEUE_FILE = "queue"


@dataclass(frozen=True)
class Leftover:
    file: Path
    title: str
    saved_as: Path | None  # the user's own document, of which this is a newer state
    saved_print: str | None = None  # of that document, as it was when this state began


@dataclass(frozen=True)
class Unfinished:
    """A file that was waiting in the queue, or being transcribed."""

    source: Path
    recording: Path | None = None
    language: str | None = None
    track: int | None = None
    terms: tuple[str, ...] = ()


def new_folder() -> Path:
    return folders.autosaves() / secrets.token_hex(6)


def other_folders(own: Path) -> list[Path]:
    return [folder for folder in sorted(own.parent.glob("*/")) if folder != own]


def keep(
    folder: Path,
    number: int,
    transcript: Transcript,
    title: str,
    saved_as: Path | None,
    saved_print: str | None = None,
) -> None:
    label = {"version": _VERSION, "title": title, "saved_as": saved_as and str(saved_as)}
    label["saved_print"] = saved_print
    write_atomically(folder / f"{number}{SUFFIX}", to_document(transcript), make_folder=True)
    write_atomically(folder / f"{number}.json", json.dumps(label).encode())


def drop(file: Path) -> None:
    with suppress(OSError):
        file.unlink(missing_ok=True)
        file.with_suffix(".json").unlink(missing_ok=True)


def leftovers(folder: Path) -> list[Leftover]:
    found = []
    for file in sorted(folder.glob(f"*{SUFFIX}"), key=lambda file: (len(file.name), file.name)):
        leftover = Leftover(file, "Recovered transcript", None)
        with suppress(OSError, ValueError, KeyError, TypeError):
            label = json.loads(file.with_suffix(".json").read_text("utf-8"))
            saved_as = label["saved_as"] and Path(label["saved_as"])
            leftover = Leftover(file, str(label["title"]), saved_as, label.get("saved_print"))
            if (
                saved_as
                and "saved_print" not in label
                and saved_as.stat().st_mtime < file.stat().st_mtime
            ):
                leftover = replace(leftover, saved_print=fingerprint(saved_as))  # untouched since
        found.append(leftover)
    return found


def keep_queue(folder: Path, files: Sequence[Unfinished]) -> None:
    if not files:
        (folder / _QUEUE_FILE).unlink(missing_ok=True)
        return
    stored = {"version": _VERSION, "files": [asdict(file) for file in files]}
    write_atomically(
        folder / _QUEUE_FILE, json.dumps(stored, default=str).encode(), make_folder=True
    )


def unfinished(folder: Path) -> list[Unfinished]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        return [
            Unfinished(
                Path(row["source"]),
                row["recording"] and Path(row["recording"]),
                row["language"],
                row["track"],
                tuple(row["terms"]),
            )
            for row in json.loads((folder / _QUEUE_FILE).read_bytes())["files"]
        ]
    return []


def remove_if_empty(folder: Path) -> None:
    if not (leftovers(folder) or unfinished(folder)):
        shutil.rmtree(folder, ignore_errors=True)
