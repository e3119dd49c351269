"""Copies of unsaved work, one folder for each running window."""

import json
import secrets
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from core import folders
from core.files import write_atomically
from core.formats.document import SUFFIX, to_document
from core.transcript import Transcript

_VERSION = 1


@dataclass(frozen=True)
class Leftover:
    file: Path
    title: str
    saved_as: Path | None  # the user's own document, of which this is a newer state


def new_folder() -> Path:
    return folders.autosaves() / secrets.token_hex(6)


def other_folders(own: Path) -> list[Path]:
    return [folder for folder in sorted(own.parent.glob("*/")) if folder != own]


def keep(
    folder: Path, number: int, transcript: Transcript, title: str, saved_as: Path | None
) -> None:
    label = {"version": _VERSION, "title": title, "saved_as": saved_as and str(saved_as)}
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
            leftover = Leftover(
                file, str(label["title"]), label["saved_as"] and Path(label["saved_as"])
            )
        found.append(leftover)
    return found


def remove_if_empty(folder: Path) -> None:
    if not leftovers(folder):
        shutil.rmtree(folder, ignore_errors=True)
