"""Whether a site belongs to a course, and the address that each talk has there."""

import hashlib
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from core import folders
from core.course.following import digest_of
from core.course.record import Course, Lecture, new_id
from core.course.store import stored_id
from core.errors import InputError
from core.files import is_same_file, write_atomically
from core.site.manifest import INDEX, Manifest, signature_of

_MAX_ADDRESS = 60
_RESERVED = re.compile(r"index|files|con|prn|aux|nul|(com|lpt)\d|")
_SAMPLES = 16  # by which version 1 knew a recording
_SAMPLE_BYTES = 1 << 16  # of each
_TRACKS_TRIED = ((), (1,), (2,), (1, 2))


class OtherCourseError(InputError):
    """The lecturer may overrule it."""


def _addresses_for(name: str) -> tuple[str, str]:
    """The plain one that follows from a file's name, and one that no other name gives."""
    letters = unicodedata.normalize("NFKD", os.path.splitext(name)[0].casefold())
    bare = "".join(c for c in letters if not unicodedata.combining(c))
    plain = "-".join(re.findall("[a-z0-9]+", bare))
    marked = f"{plain[:_MAX_ADDRESS] or 'lecture'}-{signature_of(name)[:6]}"
    is_whole = len(plain) <= _MAX_ADDRESS and not re.search(r"[^\W\x00-\x7f]", bare)
    return plain if is_whole and not _RESERVED.fullmatch(plain) else marked, marked


def _online_addresses(lecture: Lecture, site: Manifest) -> list[str]:
    """Where a site that the record knows nothing of has this talk."""
    names = [lecture.name, *(file.name for file in lecture.companions)]
    wanted = [own for name in names for own in reversed(_addresses_for(name))]
    if lecture.recording and lecture.recording.digest:
        content = signature_of(lecture.recording.digest)
        same = [own for own, made in site.talks.items() if made.recording == content]
        wanted = wanted if set(wanted) & site.addresses else same[:1]
    return [own for own in dict.fromkeys(wanted) if own in site.addresses]


def _with_addresses(course: Course, adopted: Manifest | None) -> Course:
    """A talk keeps its address for good, so that nothing breaks a student's link."""
    taken = {own for one in course.lectures for own in (one.slug, *one.old_slugs)}
    for one in course.lectures:
        online = (
            [own for own in _online_addresses(one, adopted) if own not in taken] if adopted else []
        )
        if online and not one.slug:
            taken.update(online)
            course = course.with_lecture(one.id, slug=online[0], old_slugs=tuple(online[1:]))
    new = [one for one in course.lectures if not one.slug and course.has_files_of(one)]
    counts = Counter(_addresses_for(one.name)[0] for one in new)
    for one in (one for one in new if one.is_published):
        plain, marked = _addresses_for(one.name)
        choices = [plain] if counts[plain] == 1 else []
        address = next(
            own for own in (*choices, marked, f"{marked}-{new_id()}") if own not in taken
        )
        taken.add(address)
        course = course.with_lecture(one.id, slug=address)
    return course


def _signatures_of_version_1(recording: Path) -> Iterator[str]:
    size, digest = recording.stat().st_size, hashlib.sha256()
    with recording.open("rb") as file:
        for number in range(_SAMPLES + 1):
            file.seek(max(size - _SAMPLE_BYTES, 0) * number // _SAMPLES)
            digest.update(file.read(_SAMPLE_BYTES))
    return (signature_of(f"{size}-{digest.hexdigest()}", tracks) for tracks in _TRACKS_TRIED)


def _seems_its_own(course: Course, site: Manifest, title: str) -> bool:
    """For a site of version 1, or a course that has lost its file."""
    online = [
        one for one in course.lectures if one.slug in site.addresses or _online_addresses(one, site)
    ]
    recordings = [path for one in online if (path := course.present(one.recording))]
    has_title = site.title_of(INDEX) in (title, course.name)
    if contents := {made.recording for made in site.talks.values() if made.recording}:
        return any(signature_of(digest_of(path)) in contents for path in recordings)
    was_here = bool(course.site) and is_same_file(course.folder / course.site, site.folder)
    if was_here or (online and has_title):
        return True
    return any(site.name_with(own) for path in recordings for own in _signatures_of_version_1(path))


def _home_file(course_id: str) -> Path:
    return folders.courses() / f"{course_id}.home"


def note_home(course: Course) -> None:
    """Where it is published from, by which a copy of it is told from a move."""
    with suppress(InputError):
        write_atomically(_home_file(course.id), os.fsencode(course.folder), make_folder=True)


def _is_copy(course: Course) -> bool:
    with suppress(OSError):
        home = Path(os.fsdecode(_home_file(course.id).read_bytes()))
        return not is_same_file(home, course.folder) and stored_id(home) == course.id
    return False


def _check_place(course: Course, site: Manifest) -> None:
    real = Path(os.path.realpath(site.folder))
    if Path(os.path.realpath(course.folder)).is_relative_to(real):
        raise InputError(
            f"{site.folder}: the course itself lies here; give the site a folder of its own"
        )
    for one in course.lectures:
        for path in filter(None, map(course.present, (*one.own_files, *one.slides))):
            if Path(os.path.realpath(path)).is_relative_to(real):
                raise InputError(
                    f"{site.folder}: the course's own {path.name} lies here; "
                    "give the site a folder of its own"
                )
    site.check_is_ours(INDEX)


def claim(course: Course, site: Manifest, title: str, takes_over: bool = False) -> Course:
    """With an id, and an address for each talk. It raises if the site is another course's."""
    _check_place(course, site)
    is_copy = bool(course.id) and _is_copy(course)
    is_known = bool(course.id) and course.id == site.course and not is_copy
    is_inside = course.holds(site.folder) and site.course in ("", course.id)
    if site.addresses and not (is_known or is_inside or takes_over):
        is_anothers = course.id and site.course
        if is_anothers or not _seems_its_own(course, site, title):
            raise OtherCourseError(
                f"{site.folder}: this is the site of another course, “{site.title_of(INDEX)}”, "
                "which publishing here would replace"
            )
    own_id = "" if is_copy else course.id or ("" if takes_over else site.course)
    adopted = site if site.addresses and not is_known else None
    return _with_addresses(replace(course, id=own_id or new_id()), adopted)
