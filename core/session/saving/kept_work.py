"""Keeping a lecture off its site while the library has newer work on it, which may hold a cut."""

from core.base.errors import InputError
from core.course.record import Course, Lecture
from core.course.site.planning import NotReady
from core.course.words import has_corrections
from core.importers import readers
from core.session import library

_CAUSE = "the window has work on it that is not in the course’s folder yet; open it there first"


def check_kept_work(course: Course, lecture: Lecture) -> NotReady | None:
    """Return why the lecture's files may not be published, or None if they are its last state."""
    kept = library.of_lecture(course, lecture)
    if not kept:
        return None
    try:
        transcript = readers.read(kept.file).transcript
    except InputError:
        return NotReady(_CAUSE, None)
    return NotReady(_CAUSE, transcript) if kept.document or has_corrections(transcript) else None
