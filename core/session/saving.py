"""Saving a talk without losing what was there, and bringing earlier versions back."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from core.base.errors import InputError, explain_error
from core.base.files import compute_checksum, find_unused_name, is_same_file, write_atomically
from core.course.following import measure_recording
from core.course.record import Course, File
from core.course.words import with_document, wording_digest
from core.importers import readers
from core.redaction.inheriting import carry_over
from core.redaction.redactions import with_redactions
from core.session import versions
from core.session.events import Messages
from core.session.keeping_redactions import (
    describe_lost_redactions,
    keep_redactions_saved_elsewhere,
)
from core.session.prompts import Prompts
from core.session.talk import Talk
from core.session.versions import TalkKey, Version
from core.settings.store import remember_recent
from core.transcript.document import to_document
from core.transcript.model import Transcript
from core.transcript.prose import format_count

# A save that the user did not ask for by name may drop this share of the words without asking.
_MAX_SHARE_LOST = 0.5
logger = logging.getLogger(__name__)


class Saving:
    """Writes talks' documents, and asks the user first wherever something could be lost."""

    def __init__(self, prompts: Prompts, messages: Messages) -> None:
        self._prompts = prompts
        self._messages = messages

    def save(self, talk: Talk, choose_name: bool = False, is_automatic: bool = False) -> bool:
        """Save a talk, and return whether that was done.

        A save `is_automatic` if it is part of something else, such as publishing or quitting.
        """
        if choose_name or not (talk.document.path or talk.lecture):
            path = self._prompts.ask_where_to_save(talk)
        else:
            path = self._choose_usual_path(talk)
        if not path or (is_automatic and not self._confirm_lost_words(talk, path)):
            return False
        is_copy = talk.course and not talk.course.record.holds(path)
        try:
            self._write(talk, path)
        except (InputError, OSError) as error:
            self._messages.problem.emit(explain_error(error, path))
            return False
        if is_copy:
            self._messages.done.emit(f"Saved a copy as {path}; the course goes on using its own")
            return True
        is_recorded = _record_in_course(talk, path)
        talk.document.mark_saved(path, compute_checksum(path))
        if not talk.course:
            remember_recent(path)
        self._messages.done.emit(f"Saved {path}")
        return is_recorded

    def save_all(self, talks: Sequence[Talk]) -> bool:
        """Save those of the talks that need it, and return whether all are saved now."""
        unsaved = [talk for talk in talks if talk.is_unsaved]
        outcomes = [self.save(talk, is_automatic=True) for talk in unsaved]
        if all(outcomes) and len(unsaved) > 1:
            self._messages.done.emit(f"Saved {format_count(len(unsaved), 'talk')}")
        return all(outcomes)

    def _choose_usual_path(self, talk: Talk) -> Path | None:
        """Return the talk's own file. If that was changed elsewhere, ask; None is for Cancel."""
        if talk.course:
            talk.course.reload()  # another window may have saved this talk
        path = _path_in_course(talk) or talk.document.path
        if not path or compute_checksum(path) in (talk.document.checksum, None):
            return path
        path_beside = find_unused_name(path)
        consequence = ", which the course then uses" if talk.course else ""
        question = (
            f"“{path.name}” was changed elsewhere since you opened it. "
            f"To keep both, yours is saved as “{path_beside.name}”{consequence}."
        )
        answer = self._prompts.ask(question, "Keep Both", "Replace the Other")
        if not answer:
            return None
        keep_redactions_saved_elsewhere(talk, path, self._messages)
        return path_beside if answer == "Keep Both" else path

    def _confirm_lost_words(self, talk: Talk, path: Path) -> bool:
        """Return whether to go on. The user is asked only if most of the words are gone."""
        try:
            old = readers.read(path).transcript
        except (InputError, OSError):  # as before its first save
            old = talk.document.original
        lost_count = _count_lost_words(old, talk.transcript)
        if lost_count <= _MAX_SHARE_LOST * len(old.words):
            return True
        question = (
            f"“{talk.title}” had {format_count(len(old.words), 'word')}, "
            f"and {lost_count:,} of them are gone. Save it so? "
            "The longer text stays under File ▸ Earlier Versions."
        )
        if self._prompts.ask(question, "Don’t Save", "Save It So") != "Save It So":
            return False
        if not path.exists():  # so the save itself will keep no earlier version
            try:
                versions.keep(talk.lecture_id or path, to_document(old))
            except InputError as error:
                logger.warning("the longer text cannot be kept: %s", type(error).__name__)
        return True

    def _write(self, talk: Talk, path: Path) -> None:
        """Write the document. What it replaces becomes an earlier version."""
        recording = talk.transcript.recording
        if recording and is_same_file(path, recording):
            raise InputError(f"{path}: this is the recording itself; choose another name")
        data = to_document(talk.document.snapshot())
        course_path = _path_in_course(talk)
        is_course_document = course_path and is_same_file(course_path, path)
        try:
            versions.keep_replaced(talk.lecture_id if is_course_document else path, path, data)
        except (InputError, OSError) as error:
            question = (
                f"The earlier version of “{path.name}” cannot be kept: {explain_error(error)}."
            )
            if not self._prompts.ask(question, "Save Anyway"):
                raise InputError(f"{path}: it was not saved") from error
        write_atomically(path, data)

    def versions_of(self, talk: Talk) -> list[Version]:
        """Return the talk's earlier versions, the newest first."""
        keys: list[TalkKey] = [talk.lecture_id] if talk.lecture_id else []
        if talk.document.path:
            keys.append(talk.document.path)
        elif talk.source.is_document:  # which could not be opened
            keys.append(talk.source.path)
        return versions.versions_of(*keys)

    def restore(self, talk: Talk, version: Version) -> None:
        """Bring a version back, as an edit. A talk whose document is damaged opens with it."""
        try:
            transcript = version.read()
        except InputError as error:
            self._messages.problem.emit(str(error))
            return
        recording = talk.transcript.recording or talk.source.recording
        if talk.course or recording:
            transcript = replace(transcript, recording=recording)
        if talk.is_editable:
            agreed = self._ask_about_redactions(talk, transcript)
            if agreed is None:
                return
            talk.edit(talk.transcript, agreed)
        else:
            _open_with_version(talk, transcript)
        self._messages.done.emit("The earlier version is back. Save to keep it")

    def _ask_about_redactions(self, talk: Talk, version: Transcript) -> Transcript | None:
        """Return the version with the redactions that it is to have, or None for Cancel."""
        lost = describe_lost_redactions(talk.transcript, version)
        if not lost:
            return version
        question = (
            f"That version lacks {lost} that “{talk.title}” has now, so it would bring back "
            "what you removed."
        )
        answer = self._prompts.ask(question, "Keep It Removed", "Bring It Back")
        if answer == "Keep It Removed":
            return carry_over(talk.transcript, version)
        return version if answer else None


def _open_with_version(talk: Talk, version: Transcript) -> None:
    """Give a talk with no words an earlier version's, without what its site has removed."""
    if lecture := talk.lecture:
        version = with_redactions(version, lecture.redactions)
    if talk.source.is_document:
        talk.document.set_file(talk.source.path.absolute(), compute_checksum(talk.source.path))
    talk.document.mark_recovered()
    talk.begin_editing(version)


def _count_lost_words(old: Transcript, new: Transcript) -> int:
    old_counts = Counter(word.text.casefold() for word in old.words)
    new_counts = Counter(word.text.casefold() for word in new.words)
    return (old_counts - new_counts).total()


def _path_in_course(talk: Talk) -> Path | None:
    """Return where the talk's course keeps, or would keep, its document."""
    lecture = talk.lecture
    return talk.course.record.document_path(lecture) if talk.course and lecture else None


def _record_in_course(talk: Talk, path: Path) -> bool:
    """Note a saved document in the course's record. Return False if that cannot be stored."""
    replaced_recording = talk.source.transcribed_from if talk.is_outdated else None

    def with_saved_talk(course: Course) -> Course:
        if talk.source.transcribed_from:  # this is the first save of these words
            original_digest = wording_digest(talk.document.original)
            course = with_document(course, talk.lecture_id, path, original_digest)
            course = course.with_lecture(talk.lecture_id, heard_from=replaced_recording)
        else:
            course = with_document(course, talk.lecture_id, path, None)
        return _with_recording_of(course, talk)

    return talk.course.update(with_saved_talk) if talk.course else True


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
