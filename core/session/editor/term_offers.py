"""After a correction: offering it for the places that sound like it, and for other talks."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from core.base.errors import InputError
from core.course.record import Course
from core.review.sound_alikes import find_sound_alikes, with_alternative
from core.session.course_edits import CourseEdits
from core.session.events import Event
from core.session.talk import Correction, Talk
from core.transcript import glossary
from core.transcript.editing import word_edits
from core.transcript.editing.replacing import (
    compile_search,
    is_everyday,
    looks_like_term,
    replace_in_headings,
)
from core.transcript.model import Transcript
from core.transcript.prose import format_count

_MAX_WORDS = 4  # a longer correction is no term
_SURROUNDING_PUNCTUATION = '"“”()[] .,'


class Offer(NamedTuple):
    """A question to the user, with a button for each answer."""

    question: str
    answers: dict[str, Callable[[], None]]  # each button's title, and what it does


def _unsettled_occurrences(transcript: Transcript, phrase: str) -> list[range]:
    """Return the runs of words that say the phrase, but for those that the user spelled."""
    spans = word_edits.find_phrase(transcript, phrase)
    return [span for span in spans if not transcript.words[span.start].spelled]


def _with_term_replaced(old: str, new: str, transcript: Transcript) -> Transcript:
    edited = word_edits.replace_all(transcript, _unsettled_occurrences(transcript, old), new)
    edited, _count = replace_in_headings(edited, compile_search(old, False, True), new)
    return edited


class TermOffers:
    """Makes an offer for one correction at a time.

    The talk keeps the unanswered corrections, also while it is not shown.
    """

    def __init__(self, talk: Talk, course_edits: CourseEdits) -> None:
        self._talk = talk
        self._notes = talk.document.checking
        self._course_edits = course_edits
        self.changed = Event[()]()
        self.places_added = Event[range]()  # to the review; with the words of the first
        self.offer: Offer | None = None
        self._offer_inputs: tuple[Correction | None, bool] = (None, False)
        self.refresh()

    def add(self, old: str, new: str) -> None:
        """Queue a correction that the user made, if it may be a term."""
        old = old.strip(_SURROUNDING_PUNCTUATION)
        new = new.strip(_SURROUNDING_PUNCTUATION)
        waiting = self._notes.corrections
        is_short = all(0 < len(text.split()) <= _MAX_WORDS for text in (old, new))
        is_queued = any((queued.old, queued.new) == (old, new) for queued in waiting)
        if is_short and old != new and not is_queued and glossary.is_rule(old, new):
            self._notes.add_correction(Correction(old, new, self._talk.history.step))
            self.refresh()

    def refresh(self) -> None:
        """Make the offer for the first waiting correction that has anything to offer.

        An offer is made again only once the talk is fully transcribed, since its buttons must not
        move under the pointer each time that words arrive.
        """
        if self._current_inputs() == self._offer_inputs:
            return
        self.offer = None
        while self._notes.corrections and not self.offer:
            correction = self._notes.corrections[0]
            self.offer = self._offer_for(correction)
            if not self.offer:
                self._notes.drop_correction(correction)
        self._offer_inputs = self._current_inputs()
        self.changed.emit()

    def _current_inputs(self) -> tuple[Correction | None, bool]:
        waiting = self._notes.corrections
        return waiting[0] if waiting else None, self._talk.is_partial

    def _offer_for(self, correction: Correction) -> Offer | None:
        question, actions = self._question_and_actions(correction.old, correction.new)
        if not actions:
            return None
        answers: dict[str, Callable[[], None]] = {
            title: partial(self._answer, correction, action) for title, action in actions.items()
        }
        answers["Dismiss"] = partial(self._answer, correction, None)
        return Offer(question, answers)

    def _answer(self, correction: Correction, action: Callable[[], None] | None) -> None:
        if correction in self._notes.corrections:
            self._notes.drop_correction(correction)
            if action:
                action()
        self.refresh()

    def _question_and_actions(
        self, old: str, new: str
    ) -> tuple[str, dict[str, Callable[[], None]]]:
        transcript = self._talk.transcript
        actions: dict[str, Callable[[], None]] = {}
        changes_only_case = old.lower() == new.lower()
        alike_count = 0 if changes_only_case else len(find_sound_alikes(transcript, old, new))
        alike_notice = f"{format_count(alike_count, 'other place')} may be “{new}” too"
        if alike_count:
            title = "Check Those" if alike_count > 1 else "Check It"
            actions[title] = partial(self._review_sound_alikes, old, new)
        if not looks_like_term(old, new, transcript.language):
            return alike_notice, actions

        same_count = len(_unsettled_occurrences(transcript, old))
        scope = "in the rest of the course" if self._talk.course else "in future talks"
        if same_count:
            actions["Only in This Talk"] = partial(self._replace_in_talk, old, new)
            scope = f"in {format_count(same_count, 'more place')}, and {scope}"
        question = f"Write “{new}” for “{old}” {scope}?"
        title = "Replace and Remember" if same_count or self._talk.course else "Remember"
        if alike_count:
            question += f" {alike_notice}."
        if is_everyday(old, transcript.language):
            question += f" Careful: “{old}” is everyday language, and would be changed everywhere"
            title += " Anyway"
        actions[title] = partial(self._replace_and_remember, old, new)
        return question, actions

    def _review_sound_alikes(self, old: str, new: str) -> None:
        transcript = self._talk.transcript
        if spans := find_sound_alikes(transcript, old, new):
            self._talk.edit(transcript, with_alternative(transcript, spans, new))
            self.places_added.emit(spans[0])

    def _replace_in_talk(self, old: str, new: str) -> None:
        transcript = self._talk.transcript
        self._talk.edit(transcript, _with_term_replaced(old, new, transcript))

    def _replace_and_remember(self, old: str, new: str) -> None:
        """Replace the term, and add a rule to the course's or the user's glossary until an undo."""
        rule = f"{old} {glossary.ARROW} {new}"

        def set_course_rule(is_wanted: bool, course: Course) -> Course:
            return course.with_term(rule, is_wanted)

        def set_personal_rule(is_wanted: bool) -> None:
            try:
                glossary.set_user_glossary_rule(rule, is_wanted)
            except InputError as error:
                self._talk.problem.emit(str(error))

        if self._talk.course:
            replace_term = partial(_with_term_replaced, old, new)
            self._course_edits.apply(self._talk, replace_term, set_course_rule)
        else:
            self._replace_in_talk(old, new)
            set_personal_rule(True)
            self._talk.follow_step(set_personal_rule)
