"""Noting a talk's saved document in its course's record."""

from dataclasses import replace
from pathlib import Path

from core.base.files import is_same_file
from core.course.following import measure_recording
from core.course.record import Course, File
from core.course.words import with_document, wording_digest
from core.session.talk import Talk


def record_document(talk: Talk, path: Path) -> None:
    """Note that the talk was saved at this path, if that tells its course anything new."""
    lecture = talk.lecture
    if not (talk.course and lecture):
        return
    record = talk.course.record
    recording = talk.transcript.recording
    # A renamed document is found again by the recording that it names, or else by its date.
    is_known = (
        record.present(lecture.document) == path
        and recording
        and recording == record.recording_path(lecture)
    )
    if is_known and not talk.source.transcribed_from:
        return
    replaced_recording = talk.source.transcribed_from if talk.is_outdated else None

    def with_saved_talk(course: Course) -> Course:
        if talk.source.transcribed_from:  # this is the first save of these words
            original_digest = wording_digest(talk.document.original)
            course = with_document(course, talk.lecture_id, path, original_digest)
            course = course.with_lecture(talk.lecture_id, heard_from=replaced_recording)
        else:
            course = with_document(course, talk.lecture_id, path, None)
        return _with_recording_of(course, talk)

    if path.exists():  # else it was moved at once, and the next comparison finds it
        talk.course.update(with_saved_talk)


def _with_recording_of(course: Course, talk: Talk) -> Course:
    """Return the record with the recording that the user gave the talk, such as a trimmed one."""
    lecture = course.lecture(talk.lecture_id)
    path = talk.transcript.recording
    if not (lecture and path and path.is_file()):
        return course
    old_recording = lecture.recording
    if old_recording and is_same_file(course.path_of(old_recording), path):
        return course
    # The course may have listed the new file as a lecture of its own. Unless that has a document,
    # it gives way.
    name = course.name_of(path)
    rival = next(
        (other for other in course.lectures if other.recording and other.recording.name == name),
        None,
    )
    if rival and rival.document:
        return course
    lectures = tuple(
        replace(other, companions=tuple(file for file in other.companions if file.name != name))
        for other in course.lectures
        if other is not rival
    )
    course = replace(course, lectures=lectures)
    if old_recording and course.present(old_recording):
        # It is no talk any more, and must not be published in the new one's place.
        course = replace(course, ignored=(*course.ignored, old_recording))
    status = path.stat()
    new_recording = measure_recording(File(name, status.st_size, status.st_mtime_ns), path)
    return course.with_lecture(lecture.id, recording=new_recording, heard_from=None)
