"""One edit in all talks of a course, closed ones too, which is undone and redone as one step.

An open talk gets the edit as a step of its own history, and a closed one in its document. Undoing
the step in any open talk undoes it in all. Where a talk has been edited or closed since, its
history cannot do that, and the changed runs of words are found again and exchanged instead.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from core.base.errors import InputError, explain_error
from core.base.files import write_atomically
from core.course.record import Course
from core.course.words import edit_if_visible, with_document
from core.importers import readers
from core.redaction.inheriting import inherit_marks
from core.review.unseen import note_changes
from core.session import versions
from core.session.courses.courses import Courses
from core.session.events import Messages
from core.session.talk import Talk
from core.session.talk.open_course import OpenCourse
from core.session.talks import OpenTalks
from core.transcript.document import to_document
from core.transcript.editing.rewriting import with_gap_of
from core.transcript.model import Transcript, Word
from core.transcript.prose import format_count

TranscriptChange = Callable[[Transcript], Transcript]
TalkChange = Callable[[Talk, Transcript], Transcript]
RecordChange = Callable[[bool, Course], Course]  # gets whether the step is done, or undone
_NO_WORDS = Transcript(())


class _Replacement(NamedTuple):
    """A run of words, and the run that took its place."""

    old: tuple[Word, ...]
    new: tuple[Word, ...]


@dataclass(frozen=True)
class _LectureChange:
    """What a course-wide step did to one lecture."""

    lecture_id: str
    replacements: list[_Replacement]
    talk: Talk | None  # if it was open
    step: int  # of that talk's history


class CourseEdits:
    """Edits the talks of a course, whether they are open or closed."""

    def __init__(self, talks: OpenTalks, courses: Courses, messages: Messages) -> None:
        self._talks = talks
        self._courses = courses
        self._messages = messages

    def talks_with(self, origin: Talk) -> list[Talk]:
        """Return the talks of the origin's course, or the origin alone if it is in none."""
        return self._talks.of_course(origin.course) if origin.course else [origin]

    def read_talks(self, talks: Sequence[Talk]) -> dict[Talk, Transcript]:
        """Return the words of those talks that can be edited, also of closed ones."""
        transcripts = {}
        for talk in talks:
            if talk.is_editable:
                transcripts[talk] = talk.transcript
            elif path := _editable_document(talk):
                try:
                    transcripts[talk] = readers.read(path).transcript
                except (InputError, OSError) as error:
                    self._messages.problem.emit(explain_error(error, path))
        return transcripts

    def apply(
        self,
        origin: Talk,
        edit: TranscriptChange,
        name: str,
        change_record: RecordChange | None = None,
    ) -> int:
        """Make an edit in all talks of the origin's course, and return how many it changed.

        The user has not seen its places, so they are noted and announced.
        """

        def edit_and_note(_talk: Talk, transcript: Transcript) -> Transcript:
            return note_changes(transcript, edit_if_visible(edit, transcript))

        changed_talks = self.apply_to_each(origin, edit_and_note, name, change_record)
        if changed_talks:
            talks = format_count(len(changed_talks), "talk")
            self._talks.changes_announced.emit(f"Words were changed in {talks}", changed_talks)
        return len(changed_talks)

    def apply_to_each(
        self, origin: Talk, edit: TalkChange, name: str, change_record: RecordChange | None = None
    ) -> list[Talk]:
        """Edit the origin and the other talks of its course, and return those that changed.

        The origin gets a step even if its words stay, so that the edit can be undone from there.
        """
        course = origin.course
        if not course:
            before, after = self.edit_talk(origin, partial(edit, origin), name)
            return [] if after is before else [origin]
        changed_talks = []
        changes: list[_LectureChange] = []
        is_done = True

        def follow_step(stepped_talk: Talk, is_redone: bool) -> None:
            nonlocal is_done
            if is_redone == is_done:  # this talk is itself following another
                return
            is_done = is_redone
            if change_record:
                course.update(partial(change_record, is_done))
            for change in changes:
                if change.talk is not stepped_talk:
                    self._undo_or_redo(course, change, is_done)

        if change_record:
            course.update(partial(change_record, True))
        for talk in self._talks.of_course(course):
            before, after = self.edit_talk(talk, partial(edit, talk), name)
            if after is not before:
                changed_talks.append(talk)
            elif talk is origin:
                talk.document.add_empty_step(name)
            else:
                continue
            changes.append(
                _LectureChange(
                    lecture_id=talk.lecture_id,
                    replacements=_find_replacements(before.words, after.words),
                    talk=talk if talk.is_editable else None,
                    step=talk.history.step,
                )
            )
            if talk.is_editable:
                talk.follow_step(partial(follow_step, talk))
        return changed_talks

    def edit_talk(
        self, talk: Talk, edit: TranscriptChange, name: str = ""
    ) -> tuple[Transcript, Transcript]:
        """Edit one talk, and return its words before and after: the same object if unchanged."""
        if not talk.is_editable:
            return self._edit_saved_document(talk, edit)
        before = talk.transcript
        talk.edit(before, edit(before), name=name)
        return before, talk.transcript

    def _edit_saved_document(
        self, talk: Talk, edit: TranscriptChange
    ) -> tuple[Transcript, Transcript]:
        path = _editable_document(talk)
        if not (talk.course and path):
            return _NO_WORDS, _NO_WORDS
        try:
            before = readers.read(path).transcript
            after = edit(before)
            if after == before:
                return before, before
            data = to_document(after)
            versions.keep_replaced(talk.lecture_id, path, data)
            write_atomically(path, data)
        except (InputError, OSError) as error:
            self._messages.problem.emit(
                f"{explain_error(error, path)}; so “{talk.title}” was not changed"
            )
            return _NO_WORDS, _NO_WORDS
        talk.course.update(lambda record: with_document(record, talk.lecture_id, path, None))
        if talk.is_working:  # it was just being read
            self._courses.start(talk)
        return before, after

    def _undo_or_redo(self, course: OpenCourse, change: _LectureChange, is_redo: bool) -> None:
        talk = self._courses.talk_of(course, change.lecture_id)
        if not talk:
            return
        nearest_step = talk.history.undone_step if is_redo else talk.history.step
        if talk is change.talk and nearest_step == change.step:
            talk.step(back=not is_redo)
        elif change.replacements:  # it was edited or closed since
            replacements = change.replacements
            if not is_redo:
                replacements = [_Replacement(old=new, new=old) for old, new in replacements]
            self.edit_talk(talk, partial(_apply_replacements, replacements))


def _editable_document(talk: Talk) -> Path | None:
    """Return a closed talk's document, unless new words are to replace it.

    Those get the course's terms in any case.
    """
    return None if talk.source.transcribed_from else talk.source.course_document


def _find_replacements(old: Sequence[Word], new: Sequence[Word]) -> list[_Replacement]:
    """Return the runs in which the words differ.

    An insertion or a deletion takes in a neighbouring word, by which it can be found again.
    """
    word_ids: dict[Word, int] = {}
    old_ids = [word_ids.setdefault(word, len(word_ids)) for word in old]
    new_ids = [word_ids.setdefault(word, len(word_ids)) for word in new]
    replacements = []
    old_start = 0
    new_start = 0
    for match in Levenshtein.opcodes(old_ids, new_ids).as_matching_blocks():
        if (old_start, new_start) != (match.a, match.b):
            has_empty_side = old_start == match.a or new_start == match.b
            words_before = 1 if has_empty_side and old_start > 0 else 0
            words_after = 1 if has_empty_side and old_start == 0 else 0
            replacements.append(
                _Replacement(
                    old=tuple(old[old_start - words_before : match.a + words_after]),
                    new=tuple(new[new_start - words_before : match.b + words_after]),
                )
            )
        old_start = match.a + match.size
        new_start = match.b + match.size
    return replacements


def _apply_replacements(replacements: Sequence[_Replacement], transcript: Transcript) -> Transcript:
    """Make each replacement, in order, wherever later edits have left its old run alone."""
    words = transcript.words
    keys = [_matching_key(word) for word in words]
    result: list[Word] = []
    copied_until = 0
    for old, new in replacements:
        start = _find_run(keys, [_matching_key(word) for word in old], copied_until)
        if start is None or not new:
            continue
        last_word = words[start + len(old) - 1]
        new_last_word = new[-1] if last_word == old[-1] else with_gap_of(new[-1], last_word)
        result += words[copied_until:start]
        # What is cut or muted is as it is now, and not as it was when the step was made.
        result += (
            word._replace(speaker=last_word.speaker, cut=False, muted=False)
            for word in (*new[:-1], new_last_word)
        )
        copied_until = start + len(old)
    return inherit_marks(transcript, replace(transcript, words=(*result, *words[copied_until:])))


def _matching_key(word: Word) -> object:
    """Return what must be unchanged in a word for it to be found again."""
    return word.text, word.start, word.end, word.heading, word.spelled


def _find_run(keys: list[object], run: list[object], from_index: int) -> int | None:
    if not run:
        return None
    for index in range(from_index, len(keys)):
        if keys[index] == run[0] and keys[index : index + len(run)] == run:
            return index
    return None
