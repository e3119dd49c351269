"""Finding the talk or slides that a lecturer means by a name, and holding them back."""

import os
import time
import unicodedata
from dataclasses import replace
from pathlib import Path, PurePosixPath

from core.base.errors import InputError
from core.course.record import Course, File, Lecture

_Match = tuple[Lecture, File | None]


def _fold_case(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def find_talk(course: Course, name: str) -> tuple[Lecture, File | None]:
    """Return the talk with this file, title or slug, and its slides if those are what is named."""
    wanted = _fold_case(name)
    as_paths = {
        _fold_case(Path(name).as_posix()),
        _fold_case(course.name_of(Path(os.path.abspath(name)))),
    }
    by_path: list[_Match] = []
    by_file_name: list[_Match] = []
    by_stem: list[_Match] = []
    by_title: list[_Match] = []
    for lecture in course.lectures:
        for file in (*lecture.source_files, *lecture.slides):
            path = PurePosixPath(_fold_case(file.name))
            slides = file if file in lecture.slides else None
            if str(path) in as_paths:
                by_path.append((lecture, slides))
            if path.name == wanted:
                by_file_name.append((lecture, slides))
            if wanted in (path.stem, str(path.with_suffix(""))):
                by_stem.append((lecture, None))
        if name and wanted in (_fold_case(lecture.title), lecture.slug):
            by_title.append((lecture, None))

    matches = list(dict.fromkeys(by_path or by_file_name or by_stem or by_title))
    if not matches:
        raise InputError(f"{course.folder}: no talk or slides here are called “{name}”")
    if len(matches) > 1:
        names = " or ".join((slides or lecture).name for lecture, slides in matches[:2])
        raise InputError(f"{course.folder}: “{name}” may be {names}; give the file's path")
    return matches[0]


def with_tick(course: Course, lecture_id: str, slides: str | None, is_published: bool) -> Course:
    """Hold back or release the talk, or its slides of that name.

    To release is the lecturer's explicit choice, so it also overrules a hold that a site remembers.
    """
    lecture = course.lecture(lecture_id)
    if not lecture:
        return course

    def decided_ns(earlier_ns: int) -> int:
        return max(time.time_ns(), earlier_ns + 1) if is_published else earlier_ns

    if slides is None:
        return course.with_lecture(
            lecture_id, is_published=is_published, decided_ns=decided_ns(lecture.decided_ns)
        )
    files = (
        replace(file, is_published=is_published, decided_ns=decided_ns(file.decided_ns))
        if file.name == slides
        else file
        for file in lecture.slides
    )
    return course.with_lecture(lecture_id, slides=tuple(files))
