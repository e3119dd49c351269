"""After a correction: offering it for the places that sound like it, and for other talks.

A replacement can be remembered as a rule of the glossary, unless it replaces everyday language.
That is replaced only where the user has seen it, and only the new spelling is remembered.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from core.base.errors import InputError
from core.course.record import Course
from core.review.sound_alikes import find_sound_alikes, with_alternative
from core.session.changes.kinds import ProposedReplacement
from core.session.course_edits import CourseEdits
from core.session.events import Event
from core.session.playback import Playback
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
from core.transcript.step_names import name_replacing, quoted

_MAX_WORDS = 4  # a longer correction is no term
_SURROUNDING_PUNCTUATION = '"“”()[] .,'
_Actions = dict[str, Callable[[], None]]  # each button's title, and what it does


class Offer(NamedTuple):
    """A question to the user, with a button for each answer."""

    question: str
    answers: _Actions


def _unsettled_occurrences(transcript: Transcript, phrase: str) -> list[range]:
    """Return the runs of words that say the phrase, but for those that the user spelled."""
    spans = word_edits.find_phrase(transcript, phrase)
    return [span for span in spans if not transcript.words[span.start].spelled]


def _with_term_replaced(old: str, new: str, transcript: Transcript) -> Transcript:
    edited = word_edits.replace_all(transcript, _unsettled_occurrences(transcript, old), new)
    edited, _count = replace_in_headings(edited, compile_search(old, False, True), new)
    return edited


def _set_course_line(line: str, is_wanted: bool, course: Course) -> Course:
    return course.with_term(line, is_wanted)


class TermOffers:
    """Makes an offer for one correction at a time.

    The talk keeps the unanswered corrections, also while it is not shown.
    """

    def __init__(self, talk: Talk, course_edits: CourseEdits, playback: Playback) -> None:
        self._talk = talk
        self._notes = talk.document.checking
        self._course_edits = course_edits
        self._playback = playback
        self.changed = Event[()]()
        self.uses_wanted = Event[ProposedReplacement]()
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
        answers: _Actions = {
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

    def _question_and_actions(self, old: str, new: str) -> tuple[str, _Actions]:
        transcript = self._talk.transcript
        actions: _Actions = {}
        changes_only_case = old.lower() == new.lower()
        alike_count = 0 if changes_only_case else len(find_sound_alikes(transcript, old, new))
        alike_notice = f"{format_count(alike_count, 'other place')} may be “{new}” too"
        if alike_count:
            title = "Check Those" if alike_count > 1 else "Check It"
            actions[title] = partial(self._review_sound_alikes, old, new)
        if not looks_like_term(old, new, transcript.language):
            return alike_notice, actions

        same_count = len(_unsettled_occurrences(transcript, old))
        if is_everyday(old, transcript.language):
            question, more_actions = self._offer_for_everyday_words(old, new, same_count)
        else:
            question, more_actions = self._offer_for_rare_words(old, new, same_count)
        if not more_actions:
            return alike_notice, actions
        return f"{question} {alike_notice}." if alike_count else question, actions | more_actions

    def _offer_for_everyday_words(
        self, old: str, new: str, same_count: int
    ) -> tuple[str, _Actions]:
        actions: _Actions = {}
        question = f"Remember “{new}” as a term, for future talks?"
        if same_count or self._talk.course:
            actions["Show Its Uses…"] = partial(self._show_uses, old, new)
            question = f"“{old}” is everyday language. Should it be “{new}” in other places too?"
        if not is_everyday(new, self._talk.transcript.language):
            actions["Remember the Term"] = partial(self._remember_term, new)
        return question, actions

    def _offer_for_rare_words(self, old: str, new: str, same_count: int) -> tuple[str, _Actions]:
        actions: _Actions = {}
        scope = "in the rest of the course" if self._talk.course else "in future talks"
        if same_count:
            actions["Only in This Talk"] = partial(self._replace_in_talk, old, new)
            scope = f"in {format_count(same_count, 'more place')}, and {scope}"
        title = "Replace and Remember" if same_count or self._talk.course else "Remember"
        actions[title] = partial(self._replace_and_remember, old, new)
        return f"Write “{new}” for “{old}” {scope}?", actions

    def _review_sound_alikes(self, old: str, new: str) -> None:
        transcript = self._talk.transcript
        if spans := find_sound_alikes(transcript, old, new):
            self._talk.edit(
                transcript, with_alternative(transcript, spans, new), name="Marking Places"
            )
            self.places_added.emit(spans[0])

    def _show_uses(self, old: str, new: str) -> None:
        replace_all = partial(_with_term_replaced, old, new)
        self.uses_wanted.emit(
            ProposedReplacement(self._talk, old, replace_all, self._course_edits, self._playback)
        )

    def _replace_in_talk(self, old: str, new: str) -> None:
        transcript = self._talk.transcript
        replaced = _with_term_replaced(old, new, transcript)
        if replaced != transcript:
            self._talk.change(transcript, replaced, name_replacing(old))
            self._talk.announce_changes(f"“{old}” was replaced")

    def _replace_and_remember(self, old: str, new: str) -> None:
        """Replace the term, and add a rule to the course's or the user's glossary until an undo."""
        rule = f"{old} {glossary.ARROW} {new}"
        if self._talk.course:
            replace_all = partial(_with_term_replaced, old, new)
            set_rule = partial(_set_course_line, rule)
            self._course_edits.apply(self._talk, replace_all, name_replacing(old), set_rule)
        else:
            self._replace_in_talk(old, new)
            self._set_glossary_line(rule, is_wanted=True)
            self._talk.follow_step(partial(self._set_glossary_line, rule))

    def _remember_term(self, term: str) -> None:
        """Add a term to the course's or the user's glossary, as a step that changes no words."""
        self._talk.document.add_empty_step(f"Remembering {quoted(term)}")
        self._set_glossary_line(term, is_wanted=True)
        self._talk.follow_step(partial(self._set_glossary_line, term))

    def _set_glossary_line(self, line: str, is_wanted: bool) -> None:
        if course := self._talk.course:
            course.update(partial(_set_course_line, line, is_wanted))
            return
        try:
            glossary.set_user_glossary_rule(line, is_wanted)
        except InputError as error:
            self._talk.problem.emit(str(error))
