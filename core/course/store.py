"""Opening and changing a course's record, which several windows and commands may share."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from core.base import folders
from core.base.errors import InputError
from core.base.file_markers import COURSE_FILE
from core.base.files import is_same_file, write_atomically
from core.base.text_files import read_limited
from core.course.comparing import Comparison, compare
from core.course.course_file import Arrangement, course_bytes, parse_course
from core.course.following import digest_of
from core.course.record import Course, File, Lecture, new_id

_MAX_MEGABYTES = 20
_LOCK_WAIT_S = 10


def _read_record(folder: Path) -> bytes | None:
    try:
        with (folder / COURSE_FILE).open("rb") as file:
            return read_limited(file, _MAX_MEGABYTES)
    except FileNotFoundError:
        return None
    except InputError as error:
        raise InputError(f"{folder / COURSE_FILE}: {error}") from error


def _parse_record(data: bytes | None, folder: Path) -> tuple[Course, Arrangement | None]:
    try:
        return (Course(folder), None) if data is None else parse_course(data, folder)
    except InputError as error:
        raise InputError(f"{folder / COURSE_FILE}: {error}") from error


def _apply_arrangement(course: Course, arrangement: Arrangement) -> Course:
    """Apply the titles and the order of version 1. Talks that are away keep theirs too."""
    ids = {file.name: lecture.id for lecture in course.lectures for file in lecture.source_files}
    away = [Lecture(new_id(), File(name)) for name in arrangement.titles if name not in ids]
    ids |= {lecture.name: lecture.id for lecture in away}
    course = replace(course, lectures=(*course.lectures, *away))
    for name, title in arrangement.titles.items():
        course = course.with_lecture(ids[name], title=title)
    order = dict.fromkeys(ids[name] for name in arrangement.order if name in ids)
    return course.with_order(list(order))


def _compare_record(data: bytes | None, folder: Path) -> Comparison:
    course, arrangement = _parse_record(data, folder)
    comparison = compare(course)
    if arrangement:
        return replace(comparison, course=_apply_arrangement(comparison.course, arrangement))
    return comparison


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Hold the course's lock. It lies in the user's folder, where no cloud service copies it."""
    name = hashlib.sha256(os.fsencode(os.path.realpath(folder))).hexdigest()[:24]
    with ExitStack() as stack:
        try:
            folders.courses().mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folders.courses() / f"{name}.lock", _LOCK_WAIT_S))
        except Timeout as error:
            raise InputError(f"{folder}: another Pausemark is changing this course") from error
        except OSError:
            pass  # a user's folder that cannot be written is no reason to stop
        yield


def compare_course(folder: Path) -> Comparison:
    """Compare the folder with its record, and change nothing."""
    folder = Path(os.path.abspath(folder))
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: not a folder")
    return _compare_record(_read_record(folder), folder)


def open_course(folder: Path) -> Comparison:
    """Compare the folder with its record, and bring the record up to date."""
    folder = Path(os.path.abspath(folder))
    while True:  # comparing may take long, so it holds no lock, and starts again if need be
        data = _read_record(folder) if folder.is_dir() else None
        comparison = compare_course(folder)
        if not comparison.course.lectures:
            raise InputError(f"{folder}: there are no recordings or transcripts in this folder")
        with _locked(folder):
            if _read_record(folder) != data:
                continue
            try:
                _write_record(comparison.course, data)
            except InputError as error:
                cause = f"{error}; so renamed and replaced files will not be noticed"
                return replace(comparison, doubts=(*comparison.doubts, cause))
        return comparison


def _write_record(course: Course, old: bytes | None) -> None:
    data = course_bytes(course)
    if data != old:
        write_atomically(course.folder / COURSE_FILE, data)


def update_course(known: Course, change: Callable[[Course], Course]) -> Course:
    """Change the record as it is on the disk now, so that no other window's change is lost."""
    with _locked(known.folder):
        data = _read_record(known.folder)
        stored, arrangement = _parse_record(data, known.folder)
        course = change(known if data is None or arrangement else stored)
        _write_record(course, data)
    return course


def course_holding(path: Path) -> Path | None:
    """Return the folder of the course whose record has this file as a talk's, if there is one."""
    path = Path(os.path.abspath(path))
    for folder in path.parents:
        with suppress(InputError, OSError):
            data = _read_record(folder)
            if data is None:
                continue
            course, arrangement = _parse_record(data, folder)
            lectures = compare(course).course.lectures if arrangement else course.lectures
            name = course.name_of(path).casefold()
            for file in (file for lecture in lectures for file in lecture.source_files):
                if file.name.casefold() == name and is_same_file(course.path_of(file), path):
                    return folder
    return None


def stored_course(folder: Path) -> Course | None:
    """Return the record as it is on the disk, unless it is missing, damaged or of version 1."""
    with suppress(InputError, OSError):
        data = _read_record(folder)
        course, arrangement = _parse_record(data, folder)
        return None if data is None or arrangement else course
    return None


def stored_id(folder: Path) -> str:
    """Return the id of the course in this folder, or ""."""
    with suppress(InputError, OSError):
        return _parse_record(_read_record(folder), folder)[0].id
    return ""


def unhashed_recordings(course: Course) -> list[File]:
    """Return the recordings that are not yet known by their content."""
    recordings = (lecture.recording for lecture in course.lectures)
    return [file for file in recordings if file and not file.digest and course.present(file)]


def hash_recording(course: Course, file: File) -> Callable[[Course], Course]:
    """Read a recording whole, and return a change that notes its digest if it is unchanged."""
    digest = digest_of(course.path_of(file))
    status = course.path_of(file).stat()

    def change(today: Course) -> Course:
        for lecture in today.lectures:
            if lecture.recording == file and file.stamp == (status.st_size, status.st_mtime_ns):
                today = today.with_lecture(lecture.id, recording=replace(file, digest=digest))
        return today

    return change


def with_digests(
    course: Course, progress: Callable[[str, int, int], None], is_recorded: bool = True
) -> Course:
    """Return the course with each recording known by its content, and note that in its record."""
    files = unhashed_recordings(course)
    for number, file in enumerate(files):
        progress("Reading the new recordings", number, len(files))
        with suppress(OSError, InputError):  # an unreadable one is told when its talk's turn comes
            change = hash_recording(course, file)
            course = change(course)
            if is_recorded:
                update_course(course, change)
    return course
