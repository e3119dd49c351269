"""One edit in all talks of a course, closed ones too, which is undone and redone as one step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from rapidfuzz.distance import Levenshtein

from core.base.errors import InputError, explain
from core.base.files import write_atomically
from core.course.record import Course
from core.course.words import if_it_shows, with_document
from core.importers import readers
from core.redaction.inheriting import inherit_marks
from core.session import versions
from core.session.courses.courses import Courses
from core.session.events import Messages
from core.session.talk import Talk
from core.session.talk.open_course import OpenCourse
from core.session.talks import OpenTalks
from core.transcript.document import to_document
from core.transcript.editing.rewriting import with_gap_of
from core.transcript.model import Transcript, Word

Edit = Callable[[Transcript], Transcript]
_Run = tuple[Word, ...]


def _differences(old: Sequence[Word], new: Sequence[Word]) -> list[tuple[_Run, _Run]]:
    """Each with a neighbour where it would be empty, by which it can be found again."""
    numbers: dict[Word, int] = {}
    keys = ([numbers.setdefault(word, len(numbers)) for word in side] for side in (old, new))
    found, a, b = [], 0, 0
    for match in Levenshtein.opcodes(*keys).as_matching_blocks():
        if (a, b) != (match.a, match.b):
            is_bare = a == match.a or b == match.b
            before, after = int(is_bare and a > 0), int(is_bare and not a)
            found.append(
                (tuple(old[a - before : match.a + after]), tuple(new[b - before : match.b + after]))
            )
        a, b = match.a + match.size, match.b + match.size
    return found


def _exchanged(pairs: Sequence[tuple[_Run, _Run]], transcript: Transcript) -> Transcript:
    """Each first run gives way to its second, wherever later edits have left it alone."""

    def key(word: Word) -> object:
        return word.text, word.start, word.end, word.heading, word.spelled

    words, keys = transcript.words, [*map(key, transcript.words)]
    result, done = list[Word](), 0
    for here, instead in pairs:
        wanted = [*map(key, here)]
        starts = (at for at in range(done, len(words)) if wanted and keys[at] == wanted[0])
        at = next((at for at in starts if keys[at : at + len(wanted)] == wanted), None)
        if at is not None and instead:
            last = words[at + len(here) - 1]
            own = instead[-1] if last == here[-1] else with_gap_of(instead[-1], last)
            # What is removed is as it is now, and not as it was when the step was made.
            run = (
                word._replace(speaker=last.speaker, cut=False, muted=False)
                for word in (*instead[:-1], own)
            )
            result += (*words[done:at], *run)
            done = at + len(here)
    return inherit_marks(transcript, replace(transcript, words=(*result, *words[done:])))


@dataclass
class _Part:
    """What the step did to one lecture."""

    lecture_id: str
    differences: list[tuple[_Run, _Run]]
    talk: Talk | None  # if it was open
    step: int


class CourseEdits:
    def __init__(self, talks: OpenTalks, courses: Courses, messages: Messages) -> None:
        self._talks, self._courses, self._messages = talks, courses, messages

    def apply(
        self,
        origin: Talk,
        edit: Edit,
        change_record: Callable[[bool, Course], Course] | None = None,
    ) -> int:
        """It returns how many talks changed. `change_record` is told whether the step is done."""
        assert origin.course
        course, parts, is_done = origin.course, list[_Part](), True

        def follow(stepped: Talk, is_redone: bool) -> None:
            nonlocal is_done
            if is_redone != is_done:
                is_done = is_redone
                if change_record:
                    course.update(partial(change_record, is_done))
                for part in (part for part in parts if part.talk is not stepped):
                    self._set(course, part, is_done)

        if change_record:
            course.update(partial(change_record, True))
        for talk in self._talks.of_course(course):
            before, after = self.edit_one(talk, partial(if_it_shows, edit))
            if after is before and talk is origin:
                talk.document.add_empty_step()
            if after is not before or talk is origin:
                is_open = talk.is_editable
                differences = _differences(before.words, after.words)
                parts.append(
                    _Part(
                        talk.lecture_id, differences, talk if is_open else None, talk.history.step
                    )
                )
                if is_open:
                    talk.follow_step(partial(follow, talk))
        return sum(bool(part.differences) for part in parts)

    def _set(self, course: OpenCourse, part: _Part, is_done: bool) -> None:
        if not (talk := self._courses.talk_of(course, part.lecture_id)):
            return
        nearest = talk.history.undone_step if is_done else talk.history.step
        if talk is part.talk and nearest == part.step:
            talk.step(back=not is_done)
        elif part.differences:  # it was edited or closed since
            pairs = part.differences if is_done else [(new, old) for old, new in part.differences]
            self.edit_one(talk, partial(_exchanged, pairs))

    def edit_one(self, talk: Talk, edit: Edit) -> tuple[Transcript, Transcript]:
        """Its words before and after."""
        if talk.is_editable:
            before = talk.transcript
            talk.edit(before, edit(before))
            return before, talk.transcript
        lecture, nothing = talk.lecture, Transcript(())
        path = talk.course.record.present(lecture.document) if talk.course and lecture else None
        if (
            not (talk.course and path) or talk.source.transcribed_from
        ):  # a new hearing gets the course's terms
            return nothing, nothing
        try:
            before = readers.read(path).transcript
            if (after := edit(before)) == before:
                return before, before
            versions.keep_replaced(talk.lecture_id, path, data := to_document(after))
            write_atomically(path, data)
        except (InputError, OSError) as error:
            self._messages.problem.emit(
                f"{explain(error, path)}; so “{talk.title}” was not changed"
            )
            return nothing, nothing
        talk.course.update(
            partial(with_document, lecture_id=talk.lecture_id, path=path, as_heard=None)
        )
        if talk.is_working:  # it was just being read
            self._courses.start(talk)
        return before, after
