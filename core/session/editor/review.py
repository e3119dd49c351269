"""Going through the doubtful words, gaps and turns, in order.

Only Enter and Tab move on. At an untouched place Space plays, a mark goes after the word, and only
a letter, a digit, Backspace or Delete changes it. After that, keys edit as in plain text.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from core.review.doubts import GAP, SPEAKER, WORDS, Doubt
from core.review.places import changed_part
from core.session.editor import answers
from core.session.editor.answers import Typing
from core.session.editor.doubts import OpenDoubts
from core.session.editor.keys import Key, Press
from core.session.editor.page import Page
from core.session.editor.page_map import units
from core.session.editor.place import Bookmarks, Place, extent
from core.session.editor.route import Route
from core.session.editor.typist import Typist
from core.session.events import Event
from core.session.talk import Talk
from models.text import NONE, is_mark, mark_kind

_QUESTIONS = {WORDS: "Which words?", GAP: "Which mark?", SPEAKER: "Who speaks?"}
_HINTS = {
    WORDS: "Type over it, or ↑ ↓ for the offers · F2 takes in the next word",
    GAP: "Press the mark, or ↑ ↓",
    SPEAKER: "↑ ↓ for the names",
}
_SOUND_HINT = "↑ ↓ for the offers, or type its name in [ ]"
_TERM_HINT = (
    "Type over it, or ↑ ↓ for the offers · Space plays the next example · "
    "Enter writes it so everywhere · Tab leaves it"
)
_ONWARD = "Space plays · Enter goes on · Esc ends the check"


class Prompt(NamedTuple):
    """What the bar under the text says."""

    question: str
    hint: str
    offers: tuple[str, ...] = ()
    chosen: int | None = None
    has_examples: bool = False


class Review:
    def __init__(self, talk: Talk, page: Page, typist: Typist, doubts: OpenDoubts) -> None:
        self._talk, self._page, self._typist, self._doubts = talk, page, typist, doubts
        self.changed = Event[()]()
        self.opened = Event[()]()
        self.ended = Event[()]()
        self.play_wanted = Event[()]()
        self.corrected = Event[str, str]()
        self.terms_given = Event[Sequence[str]]()  # the spellings that the user answered with
        self.resumed = Event[Place]()  # in place of going on, while `is_interrupting`
        self.is_active = False  # also past the last place, when none is open
        self.is_interrupting = False  # the place was opened while listening
        self.place: Place | None = None
        self._route = Route(page, doubts)
        self._arrived_as = ""
        self._is_browsing = False  # an offer is in the text, and was not confirmed
        self._marked: Place | None = None  # the words whose mark is open in their stead
        self._was_last = False
        self._before_terms = Doubt(0, -1, 0)
        self._given_terms: list[str] = []

    @property
    def prompt(self) -> Prompt | None:
        if not self.is_active:
            return None
        if not (place := self.place):
            more = (
                "Tab goes to those that are left · "
                if self._doubts.all or self._doubts.terms
                else ""
            )
            question = "That was the last place." if self._was_last else "No more places."
            return Prompt(question, f"{more}Shift+Tab goes back · Esc ends the check")
        transcript, span = self._page.transcript, place.words(self._page.map)
        if place.examples:
            times = f"{len(place.examples) + 1} times" if place.examples[1:] else "twice"
            question = f"How is this written? It is said {times}."
            return Prompt(
                question, _TERM_HINT, tuple(answers.titles(place, "")), place.chosen, True
            )
        is_lacking = place.kind == GAP and span and transcript.words[span.start].suspect
        question = "Words may be missing." if is_lacking else _QUESTIONS[place.kind]
        return Prompt(
            "What is this sound?" if place.sound else question,
            f"{_SOUND_HINT if place.sound else _HINTS[place.kind]} · {_ONWARD}",
            tuple(answers.titles(place, transcript.language)),
            place.chosen,
        )

    @property
    def is_untouched(self) -> bool:
        place = self.place
        return bool(place and not place.is_typed_in and self._is_whole_selected)

    @property
    def _is_whole_selected(self) -> bool:
        page, place = self._page, self.place
        return bool(place and (page.start, page.stop) == (place.start, place.stop))

    def leave(self) -> None:
        if not self.is_active:
            return
        if self._is_whole_selected:  # or the next key, even Space, would replace the word
            self._page.select(self._page.stop, reveal=False)
        self._close(settles=False)
        self.is_active = self.is_interrupting = False
        self._route.visited.clear()
        self._tell_terms()
        self.changed.emit()
        self.ended.emit()

    def go(self, forward: bool = True, settles: bool = False) -> None:
        """A place that was changed is settled in any case."""
        place, is_new = self.place, not self.is_active
        self._close(settles)
        if place and forward and self.is_interrupting:
            self._page.select(place.stop, reveal=False)
            self.leave()
            self.resumed.emit(place)
            return
        if target := self._onward(place) if forward else self._back(place, is_new):
            self._open(target)
        else:
            self._show_end(place)
        if not (target and target.examples):
            self._tell_terms()

    def _onward(self, place: Place | None) -> Place | None:
        """The terms come first, and then the review goes on from where it was."""
        route = self._route
        if not (place and place.examples):
            self._before_terms = (
                route.at_place(place, True) if place else route.at_caret(self.is_active)
            )
        wraps = not place or bool(place.examples)
        target = (route.next_term() if wraps else None) or route.next(self._before_terms, wraps)
        return target or route.next_term(again=not place)

    def _back(self, place: Place | None, is_new: bool) -> Place | None:
        route = self._route
        if place and place.examples:
            return route.term_before(place) or place
        here = route.at_place(place, False) if place else route.at_caret(self.is_active)
        return route.previous(here, is_new) or place

    def _tell_terms(self) -> None:
        if given := self._given_terms:
            self._given_terms = []
            self.terms_given.emit(given)

    def open_at(self, doubt: Doubt, is_interrupting: bool = False) -> None:
        self.leave()
        if doubt.stop <= len(self._page.transcript.words):
            self.is_interrupting = is_interrupting
            self._open(answers.place_for(self._page, doubt))

    def answer_at(self, doubt: Doubt, text: str) -> None:
        """One of its offers, outside the review."""
        self._open(place := answers.place_for(self._page, doubt), is_quiet=True)
        self.take_offer(place.offers.index(text))
        self.leave()

    def widen(self, forward: bool = True) -> None:
        if place := self.place:
            answers.widen(self._page, place, forward)
            self._arrived_as = place.offers[0] if place.kind == WORDS else ""
            self._select(place, reveal=True)

    def reopen_at_step(self, step: int) -> None:
        """After that step of the history was undone or redone."""
        place = next((p for p in reversed(self._route.visited) if step in p.steps), self.place)
        self.place = self._marked = None
        if place and self._page.transcript.words:
            self._route.renew(place)
            self._open(place)
        else:
            self._show_end(None)

    def bookmarked(self, marks: Bookmarks) -> Callable[[], tuple[int, int] | None]:
        """Call the result after a change that was not typed. It gives the selected place."""
        place, was_whole, restore = (
            self.place,
            self._is_whole_selected,
            self._route.bookmarked(marks),
        )

        def follow() -> tuple[int, int] | None:
            restore()
            is_fresh = (
                place and place.kind == WORDS and not (place.steps or place.sound or place.examples)
            )
            if place and is_fresh and (span := place.words(self._page.map)):
                better = answers.place_for(self._page, Doubt(span.start, WORDS, span.stop)).offers
                place.offers = list(dict.fromkeys([*better, *place.offers[1:]]))
                self._arrived_as = self._page.text_between(place.start, place.stop)
            return (place.start, place.stop) if place and was_whole else None

        return follow

    def press(self, key: Press) -> bool:
        """Whether the review has dealt with it. All other keys go to the text."""
        place = self.place
        if key in (Key.TAB, Key.BACK_TAB):
            self.go(forward=key == Key.TAB)
        elif not self.is_active:
            return False
        elif key == Key.ENTER:
            if place:
                self.go(settles=True)
        elif key == Key.ESCAPE:
            self._drop_offer()
            self.leave()
        elif place and key in (Key.UP, Key.DOWN):
            self._browse(place, 1 if key == Key.DOWN else -1)
        elif isinstance(key, str) and key.isspace() and (self.is_untouched or not place):
            self.play_wanted.emit()
        elif not (place and self.is_untouched and self._page.transcript.words):
            return False
        elif isinstance(key, str):
            self._type_first(place, key)
        else:
            return key in (Key.BACKSPACE, Key.DELETE) and self._delete(place, key == Key.DELETE)
        return True

    def _type_first(self, place: Place, text: str) -> None:
        page, span = self._page, place.words(self._page.map)
        index = max(span.stop - 1, 0)
        if is_mark(text):
            self._set_mark(place if place.kind == GAP else self._open_gap_after(place, index), text)
            return
        is_word = any(map(str.isalnum, text))
        if place.kind == GAP and (is_word or answers.opens_phrase(text)):
            typing = answers.typed_after(page, index, text)
        elif is_word or (place.sound and answers.opens_phrase(text)):
            is_word = True
            typing = answers.typed_over(page, place.start, place.stop, text)
        else:
            at = place.start if answers.opens_phrase(text) else place.stop
            typing = Typing(at, at, text)
        self._type(typing, typing.text_stop)
        if place.kind == WORDS and is_word:
            place.start, place.stop = typing.text_start, typing.text_stop
        else:
            place.stop = max(place.stop, typing.text_stop)
        place.is_typed_in, place.chosen = True, None
        self.changed.emit()

    def _open_gap_after(self, place: Place, index: int) -> Place:
        """What is typed next then follows the mark, and leaves the word alone."""
        self._close(settles=False)
        gap = answers.place_for(self._page, Doubt(index, GAP, index + 1))
        self._open(gap, is_quiet=True)
        self._marked = place
        return gap

    def _set_mark(self, place: Place, text: str) -> None:
        if kind := answers.mark_typed_as(text, self._page.transcript.language):
            self.take_offer(place.offers.index(kind))
        else:
            self._type(Typing(place.start, place.stop, text), place.start + units(text))
            place.chosen = None
            self._select(place)

    def _delete(self, place: Place, forward: bool) -> bool:
        if place.kind == GAP:
            if not forward and place.start == place.stop and place.steps:
                return False  # the mark is gone, and the user goes on into the word
            self.take_offer(place.offers.index(NONE))
        elif place.stop > place.start:
            self._put_text(place, "", forward)
            place.chosen, self._is_browsing = (
                place.offers.index("") if "" in place.offers else None,
                False,
            )
            self._select(place)
        else:
            return place.kind == SPEAKER  # it would join two speakers' turns
        return True

    def _browse(self, place: Place, step: int) -> None:
        if not self._is_browsing:  # a step of its own, which Escape takes back
            place.begin_visit()
            self._typist.use_gesture(place.gesture)
        start = (-1 if step > 0 else 1) if place.chosen is None else place.chosen
        self.take_offer((start + step) % len(place.offers))
        self._is_browsing = True

    def _drop_offer(self) -> None:
        if not ((place := self.place) and self._is_browsing):
            return
        if self._talk.history.continues(place.gesture):
            self._page.select(place.stop, reveal=False)
            self.place = None
            self._talk.retract()
        elif place.chosen:  # another edit came in between
            self.take_offer(0)

    def take_offer(self, number: int) -> None:
        if not ((place := self.place) and number < len(place.offers)):
            return
        offer, basis = place.offers[number], self._page.transcript
        if place.kind == WORDS:
            self._put_text(place, offer)
        elif place.words(self._page.map):
            self._talk.edit(basis, answers.with_offer(self._page, place, offer), place.gesture)
            self._note_step(place)
        place.chosen, self._is_browsing = number, False
        if place.kind == WORDS or not place.is_typed_in:
            self._select(place, reveal=True)
        self.changed.emit()

    def _put_text(self, place: Place, text: str, forward: bool = False) -> None:
        page = self._page
        typing = (
            answers.typed_over(page, place.start, place.stop, text)
            if text
            else answers.deletion(page, place.start, place.stop, forward)
        )
        self._type(typing, typing.text_stop)
        place.start, place.stop = typing.text_start, typing.text_stop

    def _type(self, typing: Typing, caret: int) -> None:
        if typing.whole != self._page.text_between(typing.start, typing.stop):
            self.type(typing.start, typing.stop, typing.whole, (caret, caret))
        self._page.select(caret)

    def type(self, start: int, stop: int, text: str, selection: tuple[int, int]) -> None:
        """All typing comes through here, so that the places stay on their words."""
        for place in self._route.visited:
            if place.follow_typing(start, stop, units(text)) and place is self.place:
                place.is_typed_in, place.chosen = True, None
        self._is_browsing = False
        self._typist.take(start, stop, text, selection)
        if self.place:
            self._note_step(self.place)
            self.changed.emit()

    def _note_step(self, place: Place) -> None:
        if self._talk.history.continues(place.gesture):
            place.steps.add(self._talk.history.step)

    def _close(self, settles: bool) -> None:
        page, marked, self._marked = self._page, self._marked, None
        if not (place := self.place):
            self._typist.use_gesture(None)
            return
        for typing in answers.leftovers(page, place) if place.is_typed_in else ():
            shrink = typing.stop - typing.start
            caret = (
                page.caret if page.caret <= typing.start else max(page.caret - shrink, typing.start)
            )
            if shrink:
                self.type(typing.start, typing.stop, "", (caret, caret))
        text = page.text_between(place.start, place.stop)
        is_changed, arrived_as = place.kind == WORDS and text != self._arrived_as, self._arrived_as
        if settles or is_changed or (place.kind != WORDS and place.is_typed_in):
            self._given_terms += filter(None, [answers.term_answer(page, place)])
            for own in (place, marked) if marked and settles else (place,):
                self._talk.edit(page.transcript, answers.settled(page, own), place.gesture)
            self._note_step(place)
        self.place = None
        self._typist.use_gesture(None)
        if is_changed and not place.sound:
            self.corrected.emit(*changed_part(arrived_as, text))

    def _open(self, place: Place, is_quiet: bool = False) -> None:
        page = self._page
        self._route.visit(place)
        self.place, self.is_active, self._is_browsing = place, True, False
        place.begin_visit()
        self._typist.use_gesture(place.gesture)
        span, words = place.words(page.map), page.transcript.words
        if place.kind == GAP and span:
            place.start, place.stop = extent(page.map, Doubt(span[-1], GAP, span.stop))
        own = self._arrived_as = page.text_between(place.start, place.stop)
        if place.kind != WORDS and span:
            own = mark_kind(words[span[-1]].mark) if place.kind == GAP else words[span[0]].speaker
        if place.kind == GAP and not span:
            own = NONE
        if own not in place.offers:
            place.offers.append(own)
        place.chosen = place.offers.index(own)
        self._select(place, reveal=True)
        if not is_quiet:
            self.opened.emit()

    def _select(self, place: Place, reveal: bool = False) -> None:
        place.is_typed_in = False
        self._page.select(place.start, place.stop, reveal)
        self.changed.emit()

    def _show_end(self, last: Place | None) -> None:
        self.is_active, self._was_last = True, bool(last)
        self._typist.use_gesture(None)
        self._page.select(last.stop if last else self._page.stop, reveal=False)
        self.changed.emit()
        self.ended.emit()
