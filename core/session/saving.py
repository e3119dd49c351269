"""Saving a talk without losing what was there, and bringing earlier versions back."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from core.base.errors import InputError, explain
from core.base.files import fingerprint, is_same_file, unused_name, write_atomically
from core.course.following import measured
from core.course.record import Course, File
from core.course.words import with_document, wording_digest
from core.importers import readers
from core.redaction.inheriting import carry_over
from core.redaction.redactions import with_redactions
from core.session import versions
from core.session.events import Messages
from core.session.keeping_redactions import keep_redactions_saved_elsewhere, lost_redactions
from core.session.preferences import remember_recent
from core.session.talk import Talk
from core.session.versions import Version
from core.transcript.document import SUFFIX, to_document
from core.transcript.model import Transcript
from core.transcript.prose import counted

_LEAST_SHARE_KEPT = 0.5  # of the words, by a save that the user did not ask for by name


class Prompts(Protocol):
    """Questions for the user. None stands for Cancel."""

    def ask(self, question: str, *answers: str) -> str | None: ...

    def ask_where_to_save(self, talk: Talk) -> Path | None: ...


def _lost_words(old: Transcript, new: Transcript) -> int:
    before, after = (Counter(word.text.casefold() for word in own.words) for own in (old, new))
    return (before - after).total()


def _with_own_recording(course: Course, talk: Talk) -> Course:
    """After the user has pointed a talk to another recording, such as a trimmed one."""
    lecture, path = course.lecture(talk.lecture_id), talk.transcript.recording
    if not (lecture and path and path.is_file()):
        return course
    old, name = lecture.recording, course.name_of(path)
    if old and is_same_file(course.path_of(old), path):
        return course
    rival = next(
        (one for one in course.lectures if one.recording and one.recording.name == name), None
    )
    if rival and rival.document:
        return course
    file = measured(File(name, path.stat().st_size, path.stat().st_mtime_ns), path)
    lectures = (
        replace(one, companions=tuple(own for own in one.companions if own.name != name))
        for one in course.lectures
        if one is not rival
    )
    course = replace(course, lectures=tuple(lectures))
    # The old one is no talk any more, and must not be published in the new one's place.
    ignored = (*course.ignored, old) if old and course.present(old) else course.ignored
    return replace(course, ignored=ignored).with_lecture(
        lecture.id, recording=file, heard_from=None
    )


class Saving:
    def __init__(self, prompts: Prompts, messages: Messages) -> None:
        self._prompts, self._messages = prompts, messages

    def save(self, talk: Talk, choose_name: bool = False, is_automatic: bool = False) -> bool:
        if choose_name or not (talk.saved_as or talk.lecture):
            path = self._prompts.ask_where_to_save(talk)
        else:
            path = self._own_path(talk)
        if not path or (is_automatic and not self._may_shorten(talk, path)):
            return False
        is_copy = bool(talk.course and not talk.course.record.holds(path))
        data = to_document(talk.document)
        try:
            self._write(talk, path, data)
        except (InputError, OSError) as error:
            self._messages.problem.emit(explain(error, path))
            return False
        if is_copy:
            self._messages.done.emit(f"Saved a copy as {path}; the course goes on using its own")
            return True
        is_recorded = self._record(talk, path)
        talk.mark_saved(path, fingerprint(path))
        if not talk.course:
            remember_recent(path)
        self._messages.done.emit(f"Saved {path}")
        return is_recorded

    def _write(self, talk: Talk, path: Path, data: bytes) -> None:
        """What it replaces becomes an earlier version."""
        if talk.transcript.recording and is_same_file(path, talk.transcript.recording):
            raise InputError(f"{path}: this is the recording itself; choose another name")
        lecture = talk.lecture
        is_own = (
            talk.course
            and lecture
            and is_same_file(talk.course.record.document_path(lecture), path)
        )
        try:
            versions.keep_replaced(talk.lecture_id if is_own else path, path, data)
        except (InputError, OSError) as error:
            question = f"The earlier version of “{path.name}” cannot be kept: {explain(error)}."
            if not self._prompts.ask(question, "Save Anyway"):
                raise InputError(f"{path}: it was not saved") from error
        write_atomically(path, data)

    def save_all(self, talks: Sequence[Talk]) -> bool:
        """Whether all are saved now."""
        unsaved = [talk for talk in talks if talk.is_unsaved]
        saved = sum(self.save(talk, is_automatic=True) for talk in unsaved)
        if saved == len(unsaved) > 1:
            self._messages.done.emit(f"Saved {counted(saved, 'talk')}")
        return saved == len(unsaved)

    def _own_path(self, talk: Talk) -> Path | None:
        if talk.course:
            talk.course.update(lambda record: record)  # another window may have saved this talk
        lecture = talk.lecture
        path = (
            talk.course.record.document_path(lecture) if talk.course and lecture else talk.saved_as
        )
        if not path or fingerprint(path) in (talk.saved_print, None):
            return path
        beside = unused_name(path)
        uses = ", which the course then uses" if talk.course else ""
        question = (
            f"“{path.name}” was changed elsewhere since you opened it. "
            f"To keep both, yours is saved as “{beside.name}”{uses}."
        )
        answer = self._prompts.ask(question, "Keep Both", "Replace the Other")
        if answer:
            keep_redactions_saved_elsewhere(talk, path, self._messages)
        return beside if answer == "Keep Both" else path if answer else None

    def _may_shorten(self, talk: Talk, path: Path) -> bool:
        old = talk.first_words
        with suppress(InputError, OSError):
            old = readers.read(path).transcript
        lost = _lost_words(old, talk.transcript)
        if lost <= (1 - _LEAST_SHARE_KEPT) * len(old.words):
            return True
        question = (
            f"“{talk.title}” had {counted(len(old.words), 'word')}, and {lost:,} of them are gone. "
            "Save it so? The longer text stays under File ▸ Earlier Versions."
        )
        if self._prompts.ask(question, "Don’t Save", "Save It So") != "Save It So":
            return False
        if not path.exists():
            with suppress(InputError):
                versions.keep(talk.lecture_id or path, to_document(old))
        return True

    def _record(self, talk: Talk, path: Path) -> bool:
        def change(course: Course) -> Course:
            if not talk.heard_from:
                course = with_document(course, talk.lecture_id, path, None)
                return _with_own_recording(course, talk)
            as_heard = wording_digest(talk.first_words)
            course = with_document(course, talk.lecture_id, path, as_heard)
            course = course.with_lecture(talk.lecture_id, heard_from=outdated)
            return _with_own_recording(course, talk)

        outdated = talk.heard_from if talk.is_outdated else None
        return talk.course.update(change) if talk.course else True

    def versions_of(self, talk: Talk) -> list[Version]:
        own = talk.saved_as or (talk.source if talk.source.suffix == SUFFIX else None)
        keys: tuple[Path | str | None, ...] = talk.lecture_id, own
        return versions.versions_of(*(key for key in keys if key))

    def restore(self, talk: Talk, version: Version) -> None:
        """As an edit that can be undone. A talk whose document is damaged opens with it."""
        try:
            words = version.read()
        except InputError as error:
            self._messages.problem.emit(str(error))
            return
        recording = talk.transcript.recording or talk.recording
        words = replace(words, recording=recording if talk.course or recording else words.recording)
        if talk.is_editable:
            if (kept := self._ask_about_redactions(talk, words)) is None:
                return
            talk.edit(talk.transcript, kept)
        else:
            if lecture := talk.lecture:
                words = with_redactions(words, lecture.redactions)
            if talk.source.suffix == SUFFIX:
                talk.saved_as, talk.saved_print = talk.source.absolute(), fingerprint(talk.source)
            talk.is_recovered = True
            talk.begin_editing(words)
        self._messages.done.emit("The earlier version is back. Save to keep it")

    def _ask_about_redactions(self, talk: Talk, version: Transcript) -> Transcript | None:
        """Return the version with the redactions that it is to have, or None for Cancel."""
        if not (lost := lost_redactions(talk.transcript, version)):
            return version
        question = (
            f"That version lacks {lost} that “{talk.title}” has now, so it would bring back "
            "what you removed."
        )
        answer = self._prompts.ask(question, "Keep It Removed", "Bring It Back")
        if answer == "Keep It Removed":
            return carry_over(talk.transcript, version)
        return version if answer else None
