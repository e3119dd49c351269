"""Comparing a course's folder with its record, to tell what is new, changed, renamed or missing."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path, PurePosixPath

from core.base.errors import InputError
from core.base.file_markers import COURSE_FILE
from core.course.following import digest_of, follow_files, measure_recording
from core.course.gathering import Gathering, by_merit
from core.course.names import lecture_key
from core.course.ordering import in_order
from core.course.record import MAX_TALKS, UNSEEN, Course, File, Lecture
from core.course.scanning import Scan, scan_course
from core.course.unused import find_loose_files
from core.transcript.document import SUFFIX, read_header

# A document and a recording whose lengths differ by more do not belong together.
_OTHER_LENGTH_S = 2.0  # decoders disagree by so much
_OTHER_LENGTH_SHARE = 0.02  # and by this share of the length


class TalkChange(Enum):
    """This says what has happened to a talk's files."""

    NEW = "new"
    CHANGED = "changed"
    RENAMED = "renamed"
    MISSING = "missing"


@dataclass(frozen=True)
class Comparison:
    """This is a course as its folder has it today, and how that differs from its record."""

    course: Course
    changes: Mapping[str, TalkChange]  # by the talk's id, since the record was last written
    unreachable: frozenset[str]  # talks with files that are there, and cannot be reached now
    doubts: tuple[str, ...]  # warnings for the lecturer
    loose_files: tuple[str, ...] = ()  # those of no talk; see `unused`

    @property
    def listed(self) -> list[Lecture]:
        """Return the talks that have not lost all their files."""
        return [
            lecture
            for lecture in self.course.lectures
            if lecture.id in self.unreachable or self.course.has_files_of(lecture)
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


def _with_files_found(
    course: Course, lecture: Lecture, found: Mapping[File, File], scan: Scan
) -> Lecture:
    """Return the talk with each of its files as it is today."""

    def today(file: File) -> File | None:
        return file if scan.cannot_reach(file.name) else found.get(file)

    def remembered(file: File) -> File | None:
        """Keep a file that is gone in mind, unless another now has its name."""
        if not course.holds(course.path_of(file)):
            return file  # a recording that is kept elsewhere
        return today(file) or (None if os.path.isfile(course.path_of(file)) else file)

    companions = sorted(filter(None, map(today, lecture.companions)), key=by_merit)
    recording = today(lecture.recording) if lecture.recording else None
    if lecture.recording and not recording:
        recording = companions.pop(0) if companions else remembered(lecture.recording)
    # A hold on slides must outlast their absence.
    slides = [today(file) if file.is_published else remembered(file) for file in lecture.slides]
    updated = replace(
        lecture,
        recording=recording,
        companions=tuple(companions),
        document=today(lecture.document) if lecture.document else None,
        captions=tuple(filter(None, map(today, lecture.captions))),
        slides=tuple(filter(None, slides)),
    )
    if not any(updated.source_files):  # it keeps a name to come back under
        return replace(updated, captions=tuple(filter(None, map(remembered, lecture.captions))))
    return updated


def _is_in_another_course(recording: Path) -> bool:
    if os.path.exists(recording.with_suffix(SUFFIX)):
        return True
    return any(os.path.exists(folder / COURSE_FILE) for folder in recording.parents)


def _with_recording_outside(course: Course, lecture: Lecture) -> Lecture:
    """Take the recording that the document names elsewhere, unless it is another course's."""
    known = lecture.recording
    if known and course.holds(course.path_of(known)):
        return lecture
    document = course.present(lecture.document)
    named = Path(str(read_header(document).get("recording") or "")) if document else Path()
    if not os.path.isfile(named) or course.holds(named) or _is_in_another_course(named):
        is_only_away = known and not course.present(known)
        return lecture if is_only_away else replace(lecture, recording=None)
    status = named.stat()
    file = File(course.name_of(named), status.st_size, status.st_mtime_ns)
    if known and known.seconds and known.stamp == file.stamp:
        return replace(lecture, recording=replace(known, name=file.name))
    return replace(lecture, recording=measure_recording(file, named))


def _is_of_another_length(course: Course, lecture: Lecture) -> bool:
    """Tell whether the document was made for a longer or shorter recording than the talk's.

    That is all that can be told of a document that the record has not seen before.
    """
    document = course.present(lecture.document)
    if not (lecture.recording and document):
        return False
    header = read_header(document)
    seconds = lecture.recording.seconds
    transcribed_seconds = header.get("duration")
    is_retimed = "shift" in header or "stretch" in header
    if is_retimed or not (seconds and isinstance(transcribed_seconds, int | float)):
        return False
    return abs(transcribed_seconds - seconds) > _OTHER_LENGTH_S + _OTHER_LENGTH_SHARE * seconds


def _with_source_of_words(course: Course, old: Lecture, new: Lecture) -> Lecture:
    """Note in `heard_from` whether its words were made for another recording than today's."""
    recording = new.recording
    if not (recording and (new.document or new.captions)):
        return replace(new, heard_from=None)
    transcribed = old.heard_from or old.recording
    was_unseen = not old.heard_from and old.recording and old.recording.size == UNSEEN
    if not transcribed or was_unseen or (new.document and not old.document):
        is_other = _is_of_another_length(course, new)
        return replace(new, heard_from=File(recording.name) if is_other else None, as_heard="")

    may_be_back = old.heard_from and recording.size == transcribed.size and not recording.digest
    path = course.present(recording) if may_be_back else None
    if path:
        recording = replace(recording, digest=digest_of(path))
        new = replace(new, recording=recording)
    old_digests = {file.digest for file in old.captions}
    has_new_captions = not new.document and any(
        file.digest not in old_digests for file in new.captions
    )
    fitting = (transcribed,) if old.heard_from else (transcribed, *old.companions)
    is_same = any(map(recording.has_content_of, fitting))
    return replace(new, heard_from=None if is_same or has_new_captions else transcribed)


def _with_best_recording(lecture: Lecture) -> Lecture:
    """Choose among a talk's recordings. Once it is online, a new file beside it changes nothing."""
    if lecture.slug or not (lecture.recording and lecture.companions) or lecture.heard_from:
        return lecture
    best, *others = sorted((lecture.recording, *lecture.companions), key=by_merit)
    return replace(lecture, recording=best, companions=tuple(others))


def _classify_change(course: Course, old: Lecture | None, new: Lecture) -> TalkChange | None:
    if not old:
        return TalkChange.NEW
    is_present = course.present(new.recording) if new.recording else course.has_files_of(new)
    if not is_present:
        return TalkChange.MISSING
    if old.recording and new.recording:
        earlier = (old.recording, *old.companions)
        if not any(map(new.recording.has_content_of, earlier)):
            return TalkChange.CHANGED
    return TalkChange.RENAMED if old.name != new.name else None


def _is_worth_keeping(lecture: Lecture) -> bool:
    """Tell whether it has a file, or something that must hold if its files come back."""
    is_protected = bool(lecture.redactions) or not lecture.is_published
    return any(lecture.source_files) or bool(lecture.slug) or is_protected


def _may_join(course: Course, lecture: Lecture, found: Mapping[File, File]) -> bool:
    """Tell whether it is a talk of its own only because its recording could not be read before."""
    recording = lecture.recording
    if not (recording and lecture == Lecture(lecture.id, recording)):
        return False
    if recording.seconds or not found.get(recording, recording).seconds:
        return False
    return any(
        other is not lecture
        and other.recording
        and other.recording.seconds
        and lecture_key(other.recording.name) == lecture_key(recording.name)
        for other in course.lectures
    )


def _gather(course: Course, scan: Scan) -> Gathering:
    """Find the known files again, and give each of the others to a talk."""
    known = [
        file
        for lecture in course.lectures
        for file in (*lecture.source_files, *lecture.slides)
        if course.holds(course.path_of(file))
    ]
    found = follow_files(course, known, scan)
    settled = [lecture for lecture in course.lectures if not _may_join(course, lecture, found)]
    claimed = {
        found[file].name
        for lecture in settled
        for file in (*lecture.source_files, *lecture.slides)
        if file in found
    }
    lectures = [_with_files_found(course, lecture, found, scan) for lecture in settled]
    gathering = Gathering(course, lectures)
    gathering.take(file for name, file in scan.files.items() if name not in claimed)
    return gathering


def compare(course: Course) -> Comparison:
    """Look through the course's folder, and return the course as it is today. Nothing is saved."""
    scan = scan_course(course.folder)
    inside = (_without_files_outside(course, lecture) for lecture in course.lectures)
    course = replace(course, lectures=tuple(inside))
    still_ignored = [
        file for file in course.ignored if scan.files.get(file.name, File("")).stamp == file.stamp
    ]
    for file in still_ignored:
        del scan.files[file.name]
    gathering = _gather(course, scan)

    recorded = {lecture.id: lecture for lecture in course.lectures}
    lectures = []
    changes = {}
    for lecture in gathering.lectures.values():
        old = recorded.get(lecture.id)
        lecture = _with_recording_outside(course, lecture)
        lecture = _with_source_of_words(course, old or Lecture(lecture.id), lecture)
        change = _classify_change(course, old, lecture)
        if change == TalkChange.CHANGED:
            lecture = replace(lecture, spoken_language="")
        if _is_worth_keeping(lecture):
            lectures.append(_with_best_recording(lecture))
            if change:
                changes[lecture.id] = change

    today = replace(
        course,
        lectures=tuple(in_order(course.lectures, lectures)),
        ignored=(*still_ignored, *gathering.ignored),
        told_unused=tuple(
            name for name in course.told_unused if os.path.lexists(course.folder / name)
        ),
    )
    comparison = Comparison(
        course=today,
        changes=changes,
        unreachable=frozenset(
            lecture.id
            for lecture in lectures
            if any(scan.cannot_reach(file.name) for file in lecture.source_files)
        ),
        doubts=tuple(gathering.doubts),
        loose_files=find_loose_files(course, today, (*scan.files, *scan.others)),
    )
    if len(comparison.listed) > MAX_TALKS:
        raise InputError(f"{course.folder}: too much at once; the limit is {MAX_TALKS} talks")
    return comparison
