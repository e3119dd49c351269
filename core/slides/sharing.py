"""What students get of a file of slides or notes, and when the lecturer must be asked first."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from core.base.errors import InputError
from core.base.file_types import POWERPOINT_SUFFIXES, extension
from core.slides import reading
from core.slides.deck import read_pages
from core.slides.page_references import withheld_pages
from core.slides.pdf.cleaning import cleaned_pdf, hazard_in
from core.slides.powerpoint.cleaning import CleanedDeck
from core.slides.powerpoint.visibility import hide_slides
from core.transcript.model import PageReference

# Raise it when a shared copy loses something more, so that copies online are made again.
CLEANING_VERSION = 3

_HOW_SHARED = {
    **dict.fromkeys(
        POWERPOINT_SUFFIXES,
        "only what its slides show: no notes, comments, hidden things, sound or video",
    ),
    "pdf": "without comments, attachments and Beamer's notes",
}
_NEVER_CLEANED = {
    "odp": "it would be shared as it is, with any notes, comments, hidden slides and narration",
    "docx": "it would be shared as it is, with any comments, and may be a private script",
}
_MAX_NAMED_LOSSES = 3


def how_shared(path: Path) -> str:
    """Return a phrase that tells the lecturer what a shared copy of this kind of file holds."""
    return _HOW_SHARED.get(extension(path), "as it is")


def reason_to_hold_back(path: Path) -> str:
    """Return why this file should be shared only if the lecturer ticks it, or "" if it is safe.

    A file that cannot be read has no such reason: `shared_copy` refuses it, and tells why.
    """
    if extension(path) not in _HOW_SHARED:
        return _NEVER_CLEANED.get(extension(path), "it would be shared as it is")
    try:
        status = path.stat()
        return _inspect(path, (status.st_size, status.st_mtime_ns))
    except (InputError, OSError):
        return ""


@lru_cache(maxsize=1024)
def _inspect(path: Path, _size_and_date: tuple[int, int]) -> str:
    """Find the reason. The second argument only keeps a changed file from being found cached."""
    data = reading.read_within_limit(path)
    if extension(path) == "pdf":
        with reading.opened_pdf(data) as document:
            return hazard_in(document)
    with reading.opened_powerpoint(data) as presentation:
        losses = CleanedDeck(presentation).losses
    if not losses:
        return ""
    named = ", ".join(losses[:_MAX_NAMED_LOSSES])
    if len(losses) > _MAX_NAMED_LOSSES:
        named += f" and {len(losses) - _MAX_NAMED_LOSSES} more"
    return f"its copy would lack what cannot be cleaned ({named}); a PDF of it would be whole"


def shared_copy(path: Path, withheld: Sequence[PageReference] = ()) -> bytes:
    """Return the file as students get it, without the pages of dropped slides.

    Raises InputError, which names the file.
    """
    pages = read_pages([path]) if withheld else []
    numbers = {page.number for page in withheld_pages(withheld, pages)}
    with reading.naming_file_in_errors(path):
        if numbers and len(numbers) == len(pages):
            raise InputError("all of its slides are dropped, so it is not shared")
        if numbers and extension(path) not in _HOW_SHARED:
            raise InputError("dropped slides cannot be taken out of it; share a PDF of it instead")
        data = reading.read_within_limit(path)
        if extension(path) == "pdf":
            with reading.opened_pdf(data) as document:
                return cleaned_pdf(document, data, numbers)
        if extension(path) in POWERPOINT_SUFFIXES:
            with reading.opened_powerpoint(data) as presentation:
                hide_slides(presentation, numbers)
                return CleanedDeck(presentation).to_bytes()
        return data
