"""The talks and slides that a lecturer means by a name."""

import os
import time
import unicodedata
from dataclasses import replace
from pathlib import Path, PurePosixPath

from core.base.errors import InputError
from core.course.record import Course, File, Lecture


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def find(course: Course, name: str) -> tuple[Lecture, File | None]:
    """A talk by its file, title or address; with its slides, if those are meant."""
    paths = {_folded(Path(name).as_posix()), _folded(course.name_of(Path(os.path.abspath(name))))}
    files: list[tuple[PurePosixPath, Lecture, File | None]] = [
        (PurePosixPath(_folded(file.name)), one, file if file in one.slides else None)
        for one in course.lectures
        for file in (*one.own_files, *one.slides)
    ]
    wanted = _folded(name)
    for found in (
        [(one, slides) for path, one, slides in files if str(path) in paths],
        [(one, slides) for path, one, slides in files if path.name == wanted],
        [(one, None) for path, one, _ in files if wanted in (path.stem, str(path.with_suffix("")))],
        [
            (one, None)
            for one in course.lectures
            if name and wanted in (_folded(one.title), one.slug)
        ],
    ):
        if len(distinct := list(dict.fromkeys(found))) == 1:
            return distinct[0]
        if distinct:
            names = " or ".join((slides or one).name for one, slides in distinct[:2])
            raise InputError(f"{course.folder}: “{name}” may be {names}; give the file's path")
    raise InputError(f"{course.folder}: no talk or slides here are called “{name}”")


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
