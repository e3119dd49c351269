"""Writing one state of a talk into its document, or else into the library. Any thread may do it."""

import hashlib
import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock

from core.base import folders
from core.base.errors import InputError, explain_error
from core.base.files import write_atomically
from core.course.record import Course
from core.course.store import compare_course, stored_course
from core.session import library, versions
from core.transcript.document import to_document
from core.transcript.model import Transcript

_LOCK_WAIT_S = 10
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Write:
    """All that is needed to save a talk, taken from it at one moment."""

    transcript: Transcript
    title: str
    source: Path | None  # None for pasted text
    source_key: str | None
    path: Path | None  # of its document, if it has one yet
    checksum: str | None  # of that, when it was last read or written
    kept_file: Path | None  # in the library, which has earlier words of it that wait
    course: Course | None
    lecture_id: str
    # The words as they were opened, if this is the first write since. They become a version.
    original: Transcript | None


@dataclass(frozen=True)
class Outcome:
    """Where the words of a `Write` are. If they have a `problem`, that is only in `kept_file`."""

    path: Path | None  # of the document
    checksum: str | None = None  # that it now has
    kept_file: Path | None = None
    problem: str = ""
    is_changed_elsewhere: bool = False


class _ChangedElsewhereError(InputError):
    """The document holds something that the talk has not seen."""


def write_talk(write: Write) -> Outcome:
    """Put the words into the talk's document. If that may not or cannot be done, they wait."""
    data = to_document(write.transcript)
    path = write.path
    with _locked():
        try:
            path = _choose_path(write)
            _replace_document(write, path, data)
        except (InputError, OSError) as error:
            is_changed = isinstance(error, _ChangedElsewhereError)
            problem = explain_error(error, path or write.title)
            outcome = Outcome(path, problem=problem, is_changed_elsewhere=is_changed)
            return replace(outcome, kept_file=_keep_waiting(write, path, data))
        if write.kept_file:
            release(write.kept_file, path, write.lecture_id or path)
    return Outcome(path, hashlib.sha256(data).hexdigest())


def release(kept_file: Path, document: Path, key: versions.TalkKey) -> None:
    """Let go of a talk's file in the library. Its versions follow the talk, to this key."""
    try:
        versions.move(kept_file, key)
        library.release(kept_file, document)
    except (InputError, OSError) as error:
        logger.warning("a kept talk cannot be deleted: %s", type(error).__name__)


@contextmanager
def _locked() -> Iterator[None]:
    """Keep other windows from writing between our look at a document and our replacing it."""
    with ExitStack() as stack:
        with suppress(OSError):  # a data folder that cannot be written is no reason to stop
            folders.talks().mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folders.talks() / "lock", _LOCK_WAIT_S))
        yield


def _choose_path(write: Write) -> Path:
    if not write.course:
        return write.path or library.add_lone(write.source, write.title, write.source_key).file
    course = stored_course(write.course.folder) or write.course  # another window may have saved
    path = _document_in(course, write.lecture_id)
    if not (path and path.exists()):  # its files may have been renamed since the last comparison
        with suppress(InputError, OSError):
            path = _document_in(compare_course(course.folder).course, write.lecture_id) or path
    path = path or _document_in(write.course, write.lecture_id)
    assert path
    return path


def _document_in(course: Course, lecture_id: str) -> Path | None:
    lecture = course.lecture(lecture_id)
    return course.document_path(lecture) if lecture else None


def _replace_document(write: Write, path: Path, data: bytes) -> None:
    try:
        old_data = path.read_bytes()
    except FileNotFoundError:
        old_data = None
    if old_data == data:
        return
    if old_data is not None and hashlib.sha256(old_data).hexdigest() != write.checksum:
        raise _ChangedElsewhereError(f"{path}: it was changed elsewhere")
    key = write.lecture_id or path
    try:
        if old_data is not None and (write.original or versions.is_due(key, old_data, data)):
            versions.keep(key, old_data, path.stat().st_mtime)
        elif old_data is None and (original := _original_if_edited(write)):
            versions.keep(key, to_document(original))
    except (InputError, OSError) as error:  # the newest words matter more
        logger.warning("an earlier version cannot be kept: %s", type(error).__name__)
    write_atomically(path, data, make_folder=library.holds(path))


def _original_if_edited(write: Write) -> Transcript | None:
    """Return the words as they were imported or transcribed, if no file will ever have had them."""
    original = write.original
    is_whole = original and original.words and original.heard_until is None
    return original if original and is_whole and original.words != write.transcript.words else None


def _keep_waiting(write: Write, path: Path | None, data: bytes) -> Path | None:
    """Return the file in the library that now has the words, or None if that failed too."""
    if not path:
        return None
    try:
        file = library.keep_waiting(path, write.checksum, write.source, data)
    except (InputError, OSError) as error:
        logger.warning("a talk cannot be kept in the library: %s", type(error).__name__)
        return None
    if write.kept_file and write.kept_file != file:
        release(write.kept_file, path, write.lecture_id or path)
    return file
