"""Whether a site belongs to a course, and the slug that each talk has there."""

import os
import re
import unicodedata
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from core.base import folders
from core.base.errors import InputError
from core.base.files import is_same_file, write_atomically
from core.course.following import digest_of
from core.course.record import Course, Lecture, new_id
from core.course.site.manifest import INDEX, Manifest, Protection, protection_key
from core.course.site.migration import version_1_signatures
from core.course.site.signatures import signature_of
from core.course.store import stored_id

_MAX_SLUG = 60
_RESERVED = re.compile(r"index|files|con|prn|aux|nul|(com|lpt)\d|")


class OtherCourseError(InputError):
    """The site is another course's. The lecturer may overrule this."""


def _slugs_for(name: str) -> tuple[str, str]:
    """Return the plain slug that follows from a file's name, and one that no other name gives."""
    letters = unicodedata.normalize("NFKD", os.path.splitext(name)[0].casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    plain = "-".join(re.findall("[a-z0-9]+", bare))
    marked = f"{plain[:_MAX_SLUG] or 'lecture'}-{signature_of(name)[:6]}"
    is_whole = len(plain) <= _MAX_SLUG and not re.search(r"[^\W\x00-\x7f]", bare)
    return plain if is_whole and not _RESERVED.fullmatch(plain) else marked, marked


def _online_slugs(lecture: Lecture, site: Manifest) -> list[str]:
    """Return where a site that the record knows nothing of has this talk."""
    names = [lecture.name, *(file.name for file in lecture.companions)]
    wanted = dict.fromkeys(slug for name in names for slug in reversed(_slugs_for(name)))
    by_name = [slug for slug in wanted if slug in site.slugs]
    if by_name or not (lecture.recording and lecture.recording.digest):
        return by_name
    content = signature_of(lecture.recording.digest)
    by_content = [
        slug
        for slug in sorted(site.slugs)
        if content in site.protections.get(protection_key(slug), Protection()).contents
    ]
    return by_content[:1]


def _with_slugs(course: Course, adopted: Manifest | None) -> Course:
    """Give each talk a slug. It keeps that for good, so that nothing breaks a student's link."""
    taken = {slug for lecture in course.lectures for slug in (lecture.slug, *lecture.old_slugs)}
    for lecture in course.lectures:
        if adopted and not lecture.slug:
            online = [slug for slug in _online_slugs(lecture, adopted) if slug not in taken]
            if online:
                taken.update(online)
                course = course.with_lecture(lecture.id, slug=online[0], old_slugs=(*online[1:],))
    new = [talk for talk in course.lectures if not talk.slug and course.has_files_of(talk)]
    counts = Counter(_slugs_for(lecture.name)[0] for lecture in new)
    for lecture in new:
        if lecture.is_published:
            plain, marked = _slugs_for(lecture.name)
            choices = [plain] if counts[plain] == 1 else []
            choices += [marked, f"{marked}-{new_id()}"]
            slug = next(choice for choice in choices if choice not in taken)
            taken.add(slug)
            course = course.with_lecture(lecture.id, slug=slug)
    return course


def _seems_its_own(course: Course, site: Manifest, title: str) -> bool:
    """Guess, for a site of version 1 or for a course that has lost its record."""
    online = [
        lecture
        for lecture in course.lectures
        if lecture.slug in site.slugs or _online_slugs(lecture, site)
    ]
    contents = {content for talk in site.protections.values() for content in talk.contents}
    recorded = [lecture.recording for lecture in course.lectures if lecture.recording]
    if any(file.digest and signature_of(file.digest) in contents for file in recorded):
        return True
    recordings = list(filter(None, (course.present(lecture.recording) for lecture in online)))
    if contents and recordings:
        return any(signature_of(digest_of(path)) in contents for path in recordings)
    was_here = bool(course.site) and is_same_file(course.folder / course.site, site.folder)
    if was_here or (online and site.title in (title, course.name)):
        return True
    signatures = (signature for path in recordings for signature in version_1_signatures(path))
    return any(map(site.name_with, signatures))


def _home_file(course_id: str) -> Path:
    return folders.courses() / f"{course_id}.home"


def note_home(course: Course) -> None:
    """Remember where the course is published from, by which a copy of it is told from a move."""
    with suppress(InputError):
        write_atomically(_home_file(course.id), os.fsencode(course.folder), make_folder=True)


def _is_copy(course: Course) -> bool:
    with suppress(OSError):
        home = Path(os.fsdecode(_home_file(course.id).read_bytes()))
        return not is_same_file(home, course.folder) and stored_id(home) == course.id
    return False


def _check_place(course: Course, site: Manifest) -> None:
    real_site = Path(os.path.realpath(site.folder))
    if Path(os.path.realpath(course.folder)).is_relative_to(real_site):
        raise InputError(
            f"{site.folder}: the course itself lies here; give the site a folder of its own"
        )
    for lecture in course.lectures:
        for path in filter(None, map(course.present, (*lecture.source_files, *lecture.slides))):
            if Path(os.path.realpath(path)).is_relative_to(real_site):
                raise InputError(
                    f"{site.folder}: the course's own {path.name} lies here; "
                    "give the site a folder of its own"
                )
    site.check_is_ours(INDEX)


def claim(course: Course, site: Manifest, title: str, takes_over: bool = False) -> Course:
    """Return the course with an id and with slugs. It raises if the site is another course's."""
    _check_place(course, site)
    is_copy = bool(course.id) and _is_copy(course)
    is_known = bool(course.id) and course.id == site.course and not is_copy
    is_inside = course.holds(site.folder) and site.course in ("", course.id)
    if site.slugs and not (is_known or is_inside or takes_over):
        is_anothers = course.id and site.course
        if is_anothers or not _seems_its_own(course, site, title):
            raise OtherCourseError(
                f"{site.folder}: this is the site of another course, “{site.title}”, "
                "which publishing here would replace"
            )
    course_id = "" if is_copy else course.id or ("" if takes_over else site.course)
    adopted = site if site.slugs and not is_known else None
    return _with_slugs(replace(course, id=course_id or new_id()), adopted)
