"""After a correction: offering it for the places that sound like it, and for future talks."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from core import editing, glossary
from core.course.course import Course
from core.errors import InputError
from core.reviewing.sound_alikes import sound_alikes, with_offer
from core.writing.choices import is_everyday, looks_like_term, pattern_for, with_headings_replaced
from gui.banner import Banner
from gui.talk import Talk
from gui.widgets import counted
from models.text import join_words

_TOPIC, _MAX_WORDS = "term", 4
_OF_THE_COURSE = -1  # in place of a step


class _Correction(NamedTuple):
    old: str
    new: str
    step: int  # of the history


class TermOffers(QObject):
    """One is shown at a time, and the others wait their turn."""

    places_added = Signal(range)  # the first of them

    def __init__(self, parent: QObject, banner: Banner) -> None:
        super().__init__(parent)
        self._banner = banner
        self._talk: Talk | None = None
        self._waiting: list[_Correction] = []
        self._was_partial = False  # when the shown offer's places were counted

    def set_talk(self, talk: Talk | None) -> None:
        self._talk, self._waiting = talk, []

    def offer_those_of_the_course(self) -> None:
        if not ((talk := self._talk) and talk.course):
            return
        known = {one[:2] for one in self._waiting} | talk.terms_declined
        rules = (rule for rule in talk.course.glossary().entries if rule not in known)
        self._waiting += (_Correction(old, new, _OF_THE_COURSE) for old, new in rules)
        self._show_first()

    def offer(self, old: str, new: str) -> None:
        old, new = (text.strip('"“”()[] .,') for text in (old, new))
        is_short = 0 < len(old.split()) <= _MAX_WORDS and 0 < len(new.split()) <= _MAX_WORDS
        is_known = any(one[:2] == (old, new) for one in self._waiting)
        if (
            self._talk
            and is_short
            and old != new
            and not is_known
            and glossary.ARROW not in old + new
        ):
            self._waiting.append(_Correction(old, new, self._talk.history.step))
            if len(self._waiting) == 1:
                self._show_first()

    def withdraw(self, step: int) -> None:
        """Those of a step that was undone."""
        if any(one.step == step for one in self._waiting):
            self._waiting = [one for one in self._waiting if one.step != step]
            self._show_first()

    def recount_once_heard(self) -> None:
        """Not after each chunk: the buttons would move under the pointer."""
        if self._was_partial and self._talk and not self._talk.is_partial:
            self._show_first()

    def _show_first(self) -> None:
        self._banner.withdraw(_TOPIC)
        self._was_partial = bool(self._talk and self._talk.is_partial)
        while self._talk and self._waiting:
            old, new, step = self._waiting[0]
            ask = self._course_question if step == _OF_THE_COURSE else self._question
            question, actions = ask(self._talk, old, new)
            if actions:
                answers = {
                    title: partial(self._answer, action)
                    for title, action in (actions | {"Dismiss": int}).items()
                }
                self._banner.tell(question, answers, _TOPIC, of_talk=True)
                return
            del self._waiting[0]

    def _answer(self, action: Callable[[], object]) -> None:
        if self._talk:
            self._talk.terms_declined.update(one[:2] for one in self._waiting[:1])
        del self._waiting[:1]
        action()
        self._show_first()

    def _course_question(
        self, talk: Talk, old: str, new: str
    ) -> tuple[str, dict[str, Callable[[], object]]]:
        words = talk.transcript.words
        texts = (
            [w.form or w.text for w in words[s.start : s.stop]] for s in _same_places(talk, old)
        )
        same = sum(join_words(text) != new for text in texts)
        question = f"This course writes “{new}”. Replace “{old}” in {counted(same, 'place')} here?"
        return question, {"Replace": partial(self._adopt, talk, old, new, False)} if same else {}

    def _question(
        self, talk: Talk, old: str, new: str
    ) -> tuple[str, dict[str, Callable[[], object]]]:
        language, same = talk.transcript.language, len(_same_places(talk, old))
        actions: dict[str, Callable[[], object]] = {}
        is_term = looks_like_term(old, new, language)
        alike = len(sound_alikes(talk.transcript, old, new)) if old.lower() != new.lower() else 0
        if alike:
            actions[f"Check {counted(alike, 'Like Place')}"] = partial(self._flag, talk, old, new)
        if not is_term:
            return f"{counted(alike, 'other place')} may be “{new}” too", actions
        if same:
            actions["Only in This Talk"] = partial(self._adopt, talk, old, new, False)
        scope = "the rest of the course" if talk.course else "future talks"
        where = f"in {counted(same, 'more place')}, and " if same else ""
        question = f"Write “{new}” for “{old}” {where}in {scope}?"
        title = "Replace and Remember" if same else "Remember"
        if is_everyday(old, language):
            question += f" Careful: “{old}” is everyday language, and would be changed everywhere"
            title += " Anyway"
        return question, actions | {title: partial(self._adopt, talk, old, new, True)}

    def _flag(self, talk: Talk, old: str, new: str) -> None:
        if runs := sound_alikes(talk.transcript, old, new):
            talk.edit(with_offer(talk.transcript, runs, new))
            self.places_added.emit(runs[0])

    def _adopt(self, talk: Talk, old: str, new: str, remembers: bool) -> None:
        edited = editing.replace_all(talk.transcript, _same_places(talk, old), new)
        talk.edit(with_headings_replaced(edited, pattern_for(old, False, True), new)[0])
        if remembers:
            change = partial(self._change_glossary, talk.course, f"{old} {glossary.ARROW} {new}")
            change(True)
            talk.follow_step(change)

    def _change_glossary(self, course: Course | None, rule: str, is_wanted: bool) -> None:
        try:
            if course:
                course.terms = [*(own for own in course.terms if own != rule), *[rule] * is_wanted]
                course.save()
            else:
                glossary.set_own_rule(rule, is_wanted)
        except InputError as error:
            self._banner.tell(str(error))


def _same_places(talk: Talk, old: str) -> list[range]:
    words = talk.transcript.words
    return [span for span in editing.find(talk.transcript, old) if not words[span.start].spelled]
