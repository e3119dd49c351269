"""Where a course's site is, and how the window asks for it to be written."""

import hashlib
import logging
import os
from contextlib import suppress
from pathlib import Path

from core.base import folders
from core.base.errors import InputError
from core.base.files import write_atomically
from core.course.record import Course
from core.course.site.plan import Request
from core.exporters.writers import ExportOptions
from core.settings.store import get_settings

logger = logging.getLogger(__name__)


def remember_site(course: Course, site: Path) -> None:
    """Note the site's folder on this computer, since the record names only one that is near."""
    try:
        write_atomically(_site_note_path(course), os.fsencode(site), make_folder=True)
    except (InputError, OSError) as error:  # then the lecturer chooses it again
        logger.warning("a site's folder cannot be noted: %s", type(error).__name__)


def site_folder(course: Course) -> Path:
    """Return the folder that the course was last published to, or else the usual one."""
    if course.id and not course.site:
        with suppress(OSError):  # there is no note of it
            return Path(os.fsdecode(_site_note_path(course).read_bytes()))
    return Path(os.path.normpath(course.folder / (course.site or "site")))


def request_by_settings(site: Path) -> Request:
    """Return a request to publish with the export settings, which transcribes nothing itself."""
    settings = get_settings()
    options = ExportOptions(
        cues=settings.cues,
        timestamps=settings.timestamps,
        remove_fillers=settings.remove_fillers,
        names=settings.names,
        verbatim=settings.verbatim,
    )
    return Request(site, options, can_transcribe=False)


def _site_note_path(course: Course) -> Path:
    name = hashlib.sha256(course.id.encode(errors="replace")).hexdigest()[:24]
    return folders.courses() / f"{name}.site"
