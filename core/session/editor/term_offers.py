"""After a correction: offering it for the places that sound like it, and for other talks."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from core.base.errors import InputError
from core.course.record import Course
from core.review.sound_alikes import sound_alikes, with_offer
from core.session.course_edits import CourseEdits
from core.session.events import Event
from core.session.talk import Correction, Talk
from core.transcript import glossary
from core.transcript.editing import word_edits
from core.transcript.editing.replacing import (
    is_everyday,
    looks_like_term,
    pattern_for,
    with_headings_replaced,
)
from core.transcript.model import Transcript
from core.transcript.prose import counted

_MAX_WORDS = 4


class Offer(NamedTuple):
    question: str
    answers: dict[str, Callable[[], None]]


def _same_places(transcript: Transcript, old: str) -> list[range]:
    words = transcript.words
    return [span for span in word_edits.find(transcript, old) if not words[span.start].spelled]


def _with_term(old: str, new: str, transcript: Transcript) -> Transcript:
    edited = word_edits.replace_all(transcript, _same_places(transcript, old), new)
    return with_headings_replaced(edited, pattern_for(old, False, True), new)[0]


class TermOffers:
    """One is shown at a time. The talk keeps the unanswered ones, also while it is not shown."""

    def __init__(self, talk: Talk, course_edits: CourseEdits) -> None:
        self._talk, self._course_edits = talk, course_edits
        self.changed = Event[()]()
        self.places_added = Event[range]()  # the first of them
        self.offer: Offer | None = None
        self._made_for: tuple[Correction | None, bool] = None, False
        self.follow()

    def add(self, old: str, new: str) -> None:
        old, new = (text.strip('"“”()[] .,') for text in (old, new))
        is_short = 0 < len(old.split()) <= _MAX_WORDS and 0 < len(new.split()) <= _MAX_WORDS
        is_known = any(one[:2] == (old, new) for one in self._talk.corrections)
        if is_short and old != new and not is_known and glossary.is_rule(old, new):
            self._talk.corrections.append(Correction(old, new, self._talk.history.step))
            self.follow()

    def follow(self) -> None:
        """Places are counted again only after the last words: the buttons must not move."""
        waiting = self._talk.corrections
        if (next(iter(waiting), None), self._talk.is_partial) == self._made_for:
            return
        self.offer = None
        while waiting and not self.offer:
            question, actions = self._question(*waiting[0][:2])
            if actions:
                answers = actions | {"Dismiss": lambda: None}
                self.offer = Offer(
                    question, {t: partial(self._answer, waiting[0], a) for t, a in answers.items()}
                )
            else:
                del waiting[0]
        self._made_for = next(iter(waiting), None), self._talk.is_partial
        self.changed.emit()

    def _answer(self, correction: Correction, action: Callable[[], None]) -> None:
        if correction in self._talk.corrections:
            self._talk.corrections.remove(correction)
            action()
        self.follow()

    def _question(self, old: str, new: str) -> tuple[str, dict[str, Callable[[], None]]]:
        talk, transcript = self._talk, self._talk.transcript
        same = len(_same_places(transcript, old))
        actions: dict[str, Callable[[], None]] = {}
        alike = len(sound_alikes(transcript, old, new)) if old.lower() != new.lower() else 0
        if alike:
            actions["Check Those" if alike > 1 else "Check It"] = partial(self._flag, old, new)
        if not looks_like_term(old, new, transcript.language):
            return f"{counted(alike, 'other place')} may be “{new}” too", actions
        if same:
            actions["Only in This Talk"] = partial(self._adopt, old, new)
        scope = "the rest of the course" if talk.course else "future talks"
        where = f"in {counted(same, 'more place')}, and " if same else ""
        question = f"Write “{new}” for “{old}” {where}in {scope}?"
        title = "Replace and Remember" if same or talk.course else "Remember"
        if alike:
            question += f" {counted(alike, 'other place')} may be “{new}” too."
        if is_everyday(old, transcript.language):
            question += f" Careful: “{old}” is everyday language, and would be changed everywhere"
            title += " Anyway"
        return question, actions | {title: partial(self._remember, old, new)}

    def _flag(self, old: str, new: str) -> None:
        basis = self._talk.transcript
        if runs := sound_alikes(basis, old, new):
            self._talk.edit(basis, with_offer(basis, runs, new))
            self.places_added.emit(runs[0])

    def _adopt(self, old: str, new: str) -> None:
        basis = self._talk.transcript
        self._talk.edit(basis, _with_term(old, new, basis))

    def _remember(self, old: str, new: str) -> None:
        rule = f"{old} {glossary.ARROW} {new}"

        def in_course(is_wanted: bool, course: Course) -> Course:
            return course.with_term(rule, is_wanted)

        def in_own_glossary(is_wanted: bool) -> None:
            try:
                glossary.set_own_rule(rule, is_wanted)
            except InputError as error:
                self._talk.problem.emit(str(error))

        if self._talk.course:
            self._course_edits.apply(self._talk, partial(_with_term, old, new), in_course)
        else:
            self._adopt(old, new)
            in_own_glossary(True)
            self._talk.follow_step(in_own_glossary)
