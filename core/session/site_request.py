"""Where a course's site is, and how the window asks for it to be written."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from core.base import folders
from core.base.errors import InputError
from core.base.files import write_atomically
from core.course.record import Course
from core.course.site.plan import Request
from core.exporters.writers import ExportOptions
from core.settings.preferences import load_settings


def _note_of_site(course: Course) -> Path:
    name = hashlib.sha256(course.id.encode(errors="replace")).hexdigest()[:24]
    return folders.courses() / f"{name}.site"


def remember_site(course: Course, site: Path) -> None:
    """Note the site's folder on this computer, since the record names only one that is near."""
    with suppress(InputError, OSError):  # then the lecturer chooses it again
        write_atomically(_note_of_site(course), os.fsencode(site), make_folder=True)


def site_folder(course: Course) -> Path:
    """Return the folder that it was last published to, or else the usual one."""
    if course.id and not course.site:
        with suppress(OSError):
            return Path(os.fsdecode(_note_of_site(course).read_bytes()))
    return Path(os.path.normpath(course.folder / (course.site or "site")))


def request_by_settings(site: Path) -> Request:
    settings = load_settings()
    options = ExportOptions(
        cues=settings.cues,
        timestamps=settings.timestamps,
        remove_fillers=settings.remove_fillers,
        names=settings.names,
        verbatim=settings.verbatim,
    )
    return Request(site, options, can_hear=False)
