"""Writing a copy of unsaved work as earlier releases did. The next window takes it over."""

import json
from pathlib import Path

from core.base.files import write_atomically
from core.transcript.document import SUFFIX, to_document
from core.transcript.model import Transcript


def keep(
    folder: Path,
    number: int,
    transcript: Transcript,
    title: str,
    saved_as: Path | None,
    saved_print: str | None = None,
) -> None:
    """Write a talk's copy and its label. The last three arguments are those of `Leftover`."""
    label = {
        "version": 1,
        "title": title,
        "saved_as": str(saved_as) if saved_as else None,
        "saved_print": saved_print,
    }
    file = folder / f"{number}{SUFFIX}"
    write_atomically(file, to_document(transcript), make_folder=True)
    write_atomically(file.with_suffix(".json"), json.dumps(label).encode())
