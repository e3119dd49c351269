"""What students get of a file of slides or notes, and when the lecturer must be asked first."""

from pathlib import Path

from core.formats.kinds import extension
from core.slides.cleaning import cleaned_deck

# Raise it when a shared copy loses something more, so that copies online are made again.
CLEANING_VERSION = 2

_HOW_SHARED = {
    "pptx": "only what its slides show: no notes, comments, hidden things, sound or video",
    "pdf": "without comments, attachments and Beamer's notes",
}
_NEVER_CLEANED = {
    "odp": "it would be shared as it is, with any notes, comments, hidden slides and narration",
    "docx": "it would be shared as it is, with any comments, and may be a private script",
}


def how_shared(path: Path) -> str:
    """Return a phrase that tells the lecturer what a shared copy of this kind of file holds."""
    return _HOW_SHARED.get(extension(path), "as it is")


def reason_to_hold_back(path: Path) -> str:
    """Return why this file should be shared only if the lecturer ticks it, or "" if it is safe."""
    return _NEVER_CLEANED.get(extension(path), "")


def shared_copy(path: Path) -> bytes:
    """Return the file as students get it. Raises InputError, which names the file."""
    return cleaned_deck(path) if extension(path) == "pptx" else path.read_bytes()
