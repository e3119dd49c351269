"""Comparing a course's folder with its record."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum
from itertools import pairwise
from pathlib import Path, PurePosixPath

from core.base.errors import InputError
from core.base.file_markers import COURSE_FILE
from core.course.following import digest_of, follow, measured
from core.course.gathering import Gathering, by_merit
from core.course.names import natural_order
from core.course.record import MAX_TALKS, UNSEEN, Course, File, Lecture
from core.course.scanning import Scan, scan_course
from core.transcript.document import SUFFIX, header_of

# A document and a recording whose lengths differ by more do not belong together.
_OTHER_LENGTH_S = 2.0  # decoders disagree by so much
_OTHER_LENGTH_SHARE = 0.02  # and by this share of the length


class News(Enum):
    NEW = "new"
    CHANGED = "changed"
    RENAMED = "renamed"
    MISSING = "missing"


@dataclass(frozen=True)
class Comparison:
    course: Course  # as it is today
    news: Mapping[str, News]  # by talk, since the record was last written
    unreachable: frozenset[str]  # talks with files that are there, and cannot be reached now
    doubts: tuple[str, ...]

    @property
    def listed(self) -> list[Lecture]:
        """Those that have not lost all their files."""
        course = self.course
        return [
            one for one in course.lectures if one.id in self.unreachable or course.has_files_of(one)
        ]


def _without_files_outside(course: Course, lecture: Lecture) -> Lecture:
    """Drop what the record names outside its course, or in a place that no scan would reach.

    Only a recording may lie outside, and `_with_recording_outside` finds that by the document.
    """

    def is_inside(file: File) -> bool:
        path = PurePosixPath(file.name)
        is_hidden = any(part.startswith(".") for part in path.parts)  # ".." too
        return not (is_hidden or path.is_absolute()) and course.holds(course.path_of(file))

    document = lecture.document
    return replace(
        lecture,
        companions=tuple(filter(is_inside, lecture.companions)),
        document=document if document and is_inside(document) else None,
        captions=tuple(filter(is_inside, lecture.captions)),
        slides=tuple(filter(is_inside, lecture.slides)),
    )


def _followed(course: Course, lecture: Lecture, found: Mapping[File, File], scan: Scan) -> Lecture:
    def today(file: File) -> File | None:
        return file if scan.cannot_reach(file.name) else found.get(file)

    def remembered(file: File) -> File | None:
        """A file that is gone is kept in mind, unless another now has its name."""
        if not course.holds(course.path_of(file)):
            return file  # a recording that is kept elsewhere
        return today(file) or (None if os.path.isfile(course.path_of(file)) else file)

    old = lecture.recording
    companions = sorted(filter(None, map(today, lecture.companions)), key=by_merit)
    recording = old and (today(old) or (companions.pop(0) if companions else remembered(old)))
    followed = replace(
        lecture,
        recording=recording,
        companions=tuple(companions),
        document=lecture.document and today(lecture.document),
        captions=tuple(filter(None, map(today, lecture.captions))),
        slides=tuple(
            filter(None, ((today if f.is_published else remembered)(f) for f in lecture.slides))
        ),
    )
    if not any(followed.own_files):  # it keeps a name to come back under
        return replace(followed, captions=tuple(filter(None, map(remembered, lecture.captions))))
    return followed


def _is_in_another_course(recording: Path) -> bool:
    has_own_document = os.path.exists(recording.with_suffix(SUFFIX))
    return has_own_document or any(os.path.exists(up / COURSE_FILE) for up in recording.parents)


def _with_recording_outside(course: Course, lecture: Lecture) -> Lecture:
    """A document may name a recording that is kept elsewhere, but not last year's course's."""
    own, document = lecture.recording, course.present(lecture.document)
    if own and course.holds(course.path_of(own)):
        return lecture
    named = Path(str(header_of(document).get("recording") or "")) if document else Path()
    if not os.path.isfile(named) or course.holds(named) or _is_in_another_course(named):
        is_only_away = own and not course.present(own)
        return lecture if is_only_away else replace(lecture, recording=None)
    status = named.stat()
    file = File(course.name_of(named), status.st_size, status.st_mtime_ns)
    is_known = own and own.stamp == file.stamp
    return replace(
        lecture,
        recording=replace(own, name=file.name) if own and is_known else measured(file, named),
    )


def _is_of_another_length(course: Course, lecture: Lecture) -> bool:
    """All that can be told of a document that the record has not seen before."""
    if not (lecture.recording and (document := course.present(lecture.document))):
        return False
    header, seconds = header_of(document), lecture.recording.seconds
    heard = header.get("duration")
    if not (seconds and isinstance(heard, int | float)) or {"shift", "stretch"} & header.keys():
        return False
    return abs(heard - seconds) > _OTHER_LENGTH_S + _OTHER_LENGTH_SHARE * seconds


def _with_source_of_words(course: Course, old: Lecture, new: Lecture) -> Lecture:
    """Note whether its words were made for another recording than today's."""
    recording, heard = new.recording, old.heard_from or old.recording
    if not (recording and (new.document or new.captions)):
        return replace(new, heard_from=None)
    was_unseen = not old.heard_from and old.recording and old.recording.size == UNSEEN
    if not heard or was_unseen or (new.document and not old.document):
        is_other = _is_of_another_length(course, new)
        return replace(new, heard_from=File(recording.name) if is_other else None, as_heard="")
    is_back = old.heard_from and recording.size == heard.size and not recording.digest
    if is_back and (path := course.present(recording)):  # the earlier one, perhaps
        new = replace(new, recording=(recording := replace(recording, digest=digest_of(path))))
    digests = {file.digest for file in old.captions}
    has_new_captions = not new.document and any(f.digest not in digests for f in new.captions)
    is_same = any(
        map(recording.has_content_of, (heard, *(() if old.heard_from else old.companions)))
    )
    return replace(new, heard_from=None if is_same or has_new_captions else heard)


def _with_best_recording(lecture: Lecture) -> Lecture:
    """Once it is online, a new file beside it changes nothing."""
    if lecture.slug or not (lecture.recording and lecture.companions) or lecture.heard_from:
        return lecture
    best, *others = sorted((lecture.recording, *lecture.companions), key=by_merit)
    return replace(lecture, recording=best, companions=tuple(others))


def _news(course: Course, old: Lecture | None, new: Lecture) -> News | None:
    if not old:
        return News.NEW
    if not (course.present(new.recording) if new.recording else course.has_files_of(new)):
        return News.MISSING
    before, now = old.recording, new.recording
    if before and now and not any(map(now.has_content_of, (before, *old.companions))):
        return News.CHANGED
    return News.RENAMED if old.name != new.name else None


def _in_order(old: tuple[Lecture, ...], lectures: list[Lecture]) -> list[Lecture]:
    """In the lecturer's order, if they gave one. A new talk follows the one it naturally does."""
    natural = sorted(lectures, key=lambda one: (natural_order(one.name), one.name))
    if all(natural_order(a.name) <= natural_order(b.name) for a, b in pairwise(old)):
        return natural
    ranks = {one.id: at for at, one in enumerate(old)}
    last = max((at for at, one in enumerate(natural) if one.id in ranks), default=-1)
    rank, ranked = -1, []
    for at, one in enumerate(natural):
        rank = ranks.get(one.id, len(ranks) if at > last else rank)
        ranked.append((rank, at, one))
    return [one for *_, one in sorted(ranked, key=lambda row: row[:2])]


def compare(course: Course) -> Comparison:
    scan = scan_course(course.folder)
    inside = (_without_files_outside(course, lecture) for lecture in course.lectures)
    course = replace(course, lectures=tuple(inside))
    known = [file for one in course.lectures for file in (*one.own_files, *one.slides)]
    ignored = [f for f in course.ignored if scan.files.get(f.name, File("")).stamp == f.stamp]
    for file in ignored:
        del scan.files[file.name]
    found = follow(course, [file for file in known if course.holds(course.path_of(file))], scan)
    claimed = {file.name for file in found.values()}
    gathering = Gathering(course, (_followed(course, one, found, scan) for one in course.lectures))
    gathering.take(file for name, file in scan.files.items() if name not in claimed)

    before, lectures, news = {one.id: one for one in course.lectures}, [], dict[str, News]()
    for lecture in gathering.lectures.values():
        old = before.get(lecture.id)
        was = old or Lecture(lecture.id)
        lecture = _with_source_of_words(course, was, _with_recording_outside(course, lecture))
        if (told := _news(course, old, lecture)) == News.CHANGED:
            lecture = replace(lecture, spoken_language="")
        if any(lecture.own_files) or lecture.slug or lecture.redactions or not lecture.is_published:
            lectures.append(_with_best_recording(lecture))
            news |= {lecture.id: told} if told else {}
    today = replace(
        course,
        lectures=tuple(_in_order(course.lectures, lectures)),
        ignored=(*ignored, *gathering.ignored),
    )
    unreachable = (
        one.id for one in lectures if any(scan.cannot_reach(f.name) for f in one.own_files)
    )
    comparison = Comparison(today, news, frozenset(unreachable), tuple(gathering.doubts))
    if len(comparison.listed) > MAX_TALKS:
        raise InputError(f"{course.folder}: too much at once; the limit is {MAX_TALKS} talks")
    return comparison
