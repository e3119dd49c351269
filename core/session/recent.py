"""The talks and courses that the user can go back to, with the names that they are shown by."""

import os
from pathlib import Path

from core.base.text_files import clean_to_one_line
from core.session import library
from core.settings.store import get_settings
from core.transcript.document import read_header


def list_recent() -> list[Path]:
    """Return the documents and the courses' folders that were last open, the newest first."""
    return [Path(name) for name in get_settings().recent if os.path.exists(name)]


def list_older() -> list[Path]:
    """Return the library's other talks, which the user could not find in any folder of theirs."""
    recent = list_recent()
    return [file for file in library.list_files() if file not in recent]


def title_of(path: Path) -> str:
    if path.is_dir():
        return f"Course: {path.name}"
    return clean_to_one_line(str(read_header(path).get("title") or path.stem))


def describe(path: Path) -> str:
    """Return what tells an entry from its namesakes: its path, or that of what it was made from."""
    if not library.holds(path):
        return str(path)
    kept = library.read_label(path)
    origin = kept.document or kept.source
    return f"{title_of(path)} – {origin}" if origin else title_of(path)
