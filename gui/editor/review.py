"""Going through the doubtful words, gaps and turns, in order.

One rule holds throughout: keys that edit do so as in plain text, and stay at the place. Keys that
go on never type. Only a mark at an untouched gap does both.
"""

import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent

from core.doubts import GAP, SPEAKER, WORDS, Doubt
from core.languages import written_marks
from core.reviewing.places import changed_part
from gui.editor import answers
from gui.editor.chooser import Chooser
from gui.editor.open_doubts import OpenDoubts
from gui.editor.page_map import units
from gui.editor.place import Bookmarks, Place, extent
from gui.editor.text_view import TextView
from gui.editor.typist import Typist
from gui.talk import Talk
from models.text import NONE, mark_kind

Key, Modifier = Qt.Key, Qt.KeyboardModifier
_REMEMBERED_PLACES, _AFTER_ALL = 40, 1 << 30
_QUESTIONS = {WORDS: "Which words?", GAP: "Which mark?", SPEAKER: "Who speaks?"}
_HINTS = {
    WORDS: "Type over it, or ↑ ↓ for the offers · F2 takes in the next word",
    GAP: "Press the mark, or ↑ ↓",
    SPEAKER: "↑ ↓ for the names",
}
_ONWARD = "Enter goes on · Esc ends the check"


class Review(QObject):
    opened = Signal(Place)
    ended = Signal()
    corrected = Signal(str, str)
    resumed = Signal(Place)  # in place of going on, while `is_interrupting`

    def __init__(self, view: TextView, typist: Typist, doubts: OpenDoubts) -> None:
        super().__init__(view)
        self._view, self._typist, self._doubts = view, typist, doubts
        self.talk: Talk | None = None
        self.chooser = Chooser()
        self.is_active = False  # also past the last place, when none is open
        self.is_interrupting = False  # the place was opened while listening through
        self.place: Place | None = None
        self._visited: list[Place] = []
        self._arrived_as = ""
        self.chooser.taken.connect(self._take)
        view.pressed.connect(self.leave)
        view.typed.connect(self._follow_typing)

    def leave(self) -> None:
        if self.is_active:
            self._close(settles=False)
            self.is_active = self.is_interrupting = False
            self._visited.clear()
            self.chooser.hide()
            self.ended.emit()

    def go(self, forward: bool = True, settles: bool = False) -> None:
        """A place that was changed is settled in any case."""
        place, was_open, is_new = self.place, bool(self.place), not self.is_active
        self._close(settles)
        if place and forward and self.is_interrupting:
            self._view.select(place.stop, reveal=False)
            self.leave()
            self.resumed.emit(place)
            return
        here = self._key_of(place, forward) if place else self._at_caret()
        target = self._next(here, wraps=not was_open) if forward else self._previous(here, is_new)
        if target or (place and not forward):
            self._open(target or place)
        else:
            self._show_end(place)

    def open_at(self, doubt: Doubt, is_interrupting: bool = False) -> None:
        self._close(settles=False)
        self.is_interrupting = is_interrupting
        self._open(answers.place_for(self._view, doubt))

    def answer_at(self, doubt: Doubt, text: str) -> None:
        """One of its offers, outside the review."""
        self._open(place := answers.place_for(self._view, doubt), is_quiet=True)
        self._put(place, place.offers.index(text))
        self.leave()

    def widen(self, forward: bool = True) -> None:
        if place := self.place:
            answers.widen(self._view, place, forward)
            self._arrived_as = place.offers[0] if place.kind == WORDS else ""
            self._show(place)

    def reopen_at_step(self, step: int) -> None:
        """After that step of the history was undone or redone."""
        place = next((p for p in reversed(self._visited) if step in p.steps), self.place)
        self.place = None
        if not (place and self._view.transcript.words):
            self._show_end(None)
            return
        span = place.words(self._view.map)
        for doubt in self._doubts.all:
            if (
                doubt.kind == place.kind
                and doubt.start <= max(span.start, span.stop - 1)
                and (span.start < doubt.stop)
            ):
                fresh = answers.place_for(self._view, doubt)
                place.start, place.stop, place.offers = fresh.start, fresh.stop, fresh.offers
                break
        self._open(place)

    @contextmanager
    def keeping_places(self) -> Iterator[None]:
        """Around a change that was not typed, such as words that arrive."""
        view, place, cursor = self._view, self.place, self._view.textCursor()
        if not (self.is_active and view.transcript.words):
            yield
            return
        marks, was_whole = Bookmarks(view.map), self._is_whole_selected()
        ends = [
            (marks.at(p.start, p.kind == GAP), marks.at(p.stop, p.kind == GAP or p.stop > p.start))
            for p in self._visited
        ]
        caret = [
            marks.at(p, p == cursor.selectionEnd()) for p in (cursor.anchor(), cursor.position())
        ]
        yield
        for own, (start, stop) in zip(self._visited, ends, strict=True):
            own.start, own.stop = sorted((start(), stop())) if view.transcript.words else (0, 0)
            if own.kind == GAP and not own.is_typed_in and (span := own.words(view.map)):
                own.start, own.stop = extent(view.map, Doubt(span.start, GAP, span.start + 1))
        if not view.transcript.words:
            return
        wanted = (place.start, place.stop) if place and was_whole else (caret[0](), caret[1]())
        if wanted != (view.textCursor().anchor(), view.textCursor().position()):
            view.select(*wanted, reveal=False)
        if place and place.kind == WORDS and not place.steps and (span := place.words(view.map)):
            better = answers.place_for(view, Doubt(span.start, WORDS, span.stop)).offers
            place.offers = list(dict.fromkeys([*better, *place.offers[1:]]))
            self._show_offers(place)

    def take_key(self, event: QKeyEvent) -> bool:
        """Whether the review has dealt with it. All other keys go to the text."""
        key, modifiers = event.key(), event.modifiers() & ~Modifier.KeypadModifier
        if key in (Key.Key_Tab, Key.Key_Backtab) and not modifiers & ~Modifier.ShiftModifier:
            self.go(forward=key == Key.Key_Tab and not modifiers)
        elif not self.is_active:
            return False
        elif key in (Key.Key_Return, Key.Key_Enter):
            if self.place:
                self.go(settles=True)
        elif key == Key.Key_Escape:
            self.leave()
        elif self.place and key in (Key.Key_Up, Key.Key_Down) and not modifiers:
            self._step_through_offers(self.place, 1 if key == Key.Key_Down else -1)
        else:
            return self._take_mark(key, unicodedata.normalize("NFKC", event.text()), not modifiers)
        return True

    def _take_mark(self, key: int, text: str, is_plain: bool) -> bool:
        place = self.place
        if not (
            place and place.kind == GAP and not place.is_typed_in and self._is_whole_selected()
        ):
            return False
        own = {
            mark.strip(): kind
            for kind, mark in written_marks(self._view.transcript.language).items()
        }
        if key == Key.Key_Delete and is_plain:
            self._put(place, place.offers.index(NONE))
        elif text and (text in own or text in tuple(".,?。、")):
            self._take(place.offers.index(own.get(text) or mark_kind(text)))
        else:
            return False
        return True

    def _is_whole_selected(self) -> bool:
        cursor, place = self._view.textCursor(), self.place
        return bool(
            place and (cursor.selectionStart(), cursor.selectionEnd()) == (place.start, place.stop)
        )

    def _step_through_offers(self, place: Place, step: int) -> None:
        start = (-1 if step > 0 else 1) if place.chosen is None else place.chosen
        self._put(place, (start + step) % len(place.offers))

    def _take(self, number: int) -> None:
        if self.place:
            self._put(self.place, number)
            self.go(settles=True)

    def _put(self, place: Place, number: int) -> None:
        assert self.talk
        if place.kind == WORDS:
            answers.type_over(self._view, place, place.offers[number])
        elif place.words(self._view.map):
            self.talk.edit(
                answers.with_offer(self._view, place, place.offers[number]), place.gesture
            )
            self._note_step(place)
        place.chosen = number
        self.chooser.show_chosen(number)
        if place.kind == WORDS or not place.is_typed_in:
            self._view.select(place.start, place.stop, reveal=False)

    def _follow_typing(self, start: int, stop: int, text: str) -> None:
        for place in self._visited:
            if place.follow_typing(start, stop, units(text)) and place is self.place:
                place.is_typed_in, place.chosen = True, None
                self.chooser.show_chosen(None)

    def note_typing(self) -> None:
        """Once the talk has what was typed."""
        if self.place:
            self._note_step(self.place)

    def _note_step(self, place: Place) -> None:
        if self.talk and self.talk.history.continues(place.gesture):
            place.steps.add(self.talk.history.step)

    def _close(self, settles: bool) -> None:
        place = self.place
        if not (place and self.talk):
            return
        text = self._view.text_between(place.start, place.stop)
        is_changed = place.kind == WORDS and text != self._arrived_as
        if settles or is_changed or (place.kind != WORDS and place.is_typed_in):
            self.talk.edit(answers.settled(self._view, place), place.gesture)
            self._note_step(place)
        self.place = self._view.open_place = None
        self._typist.use_gesture(None)
        self._view.viewport().update()
        if is_changed:
            self.corrected.emit(*changed_part(self._arrived_as, text))

    def _at_caret(self) -> Doubt:
        """Between two places, in the order of the text."""
        view = self._view
        if not view.transcript.words:
            return Doubt(0, -1, 0)
        index = view.selection.start
        if (
            self.is_active
            and view.textCursor().selectionStart() >= view.map.place(index).letters_end
        ):
            return Doubt(index, GAP, _AFTER_ALL)
        is_past = view.textCursor().selectionStart() > view.map.place(index).start
        return Doubt(index, WORDS, _AFTER_ALL) if is_past else Doubt(index, -1, 0)

    def _key_of(self, place: Place, is_past: bool) -> Doubt:
        span = place.words(self._view.map)
        if not span:  # deleted words stood after the gap before them
            return Doubt(span.start - 1, GAP + 1, _AFTER_ALL * is_past)
        return Doubt(
            span[-1] if place.kind == GAP else span.start, place.kind, _AFTER_ALL * is_past
        )

    def _next(self, here: Doubt, wraps: bool) -> Place | None:
        found = self._doubts.all
        at = bisect_right(found, here)
        if not found or (at == len(found) and not wraps):
            return None
        return answers.place_for(self._view, found[at % len(found)])

    def _previous(self, here: Doubt, wraps: bool) -> Place | None:
        """Whether it was answered or not."""
        found = self._doubts.all
        at = bisect_left(found, here)
        doubt = found[at - 1] if found and (at or wraps) else None
        keys = {place: self._key_of(place, False) for place in reversed(self._visited)}
        last = max((p for p in keys if keys[p] < here), key=keys.__getitem__, default=None)
        if last and (not doubt or keys[last][:2] >= doubt[:2]):
            return last
        return answers.place_for(self._view, doubt) if doubt else None

    def _open(self, place: Place | None, is_quiet: bool = False) -> None:
        assert place
        view = self._view
        others = [own for own in self._visited if own is not place]
        self._visited = [*others[-_REMEMBERED_PLACES:], place]
        self.place = place
        self.is_active, place.is_typed_in = True, False
        place.begin_visit()
        self._typist.use_gesture(place.gesture)
        span, words = place.words(view.map), view.transcript.words
        if place.kind == GAP and span:
            place.start, place.stop = extent(view.map, Doubt(span[-1], GAP, span.stop))
        own = self._arrived_as = view.text_between(place.start, place.stop)
        if place.kind != WORDS and span:
            own = mark_kind(words[span[-1]].mark) if place.kind == GAP else words[span[0]].speaker
        place.offers += [own] * (own not in place.offers)
        place.chosen = place.offers.index(own)
        self._show(place)
        if not is_quiet:
            self.opened.emit(place)

    def _show(self, place: Place) -> None:
        self._view.open_place = place
        self._show_offers(place)
        self._view.select(place.start, place.stop)
        self._view.viewport().update()

    def _show_offers(self, place: Place) -> None:
        transcript, span = self._view.transcript, place.words(self._view.map)
        is_lacking = place.kind == GAP and span and transcript.words[span.start].suspect
        self.chooser.offer(
            "Words may be missing." if is_lacking else _QUESTIONS[place.kind],
            answers.titles(place, transcript.language),
            place.chosen,
            f"{_HINTS[place.kind]} · {_ONWARD}",
        )

    def _show_end(self, last: Place | None) -> None:
        self.is_active, self._view.open_place = True, None
        self._typist.use_gesture(None)
        at = last.stop if last else self._view.textCursor().selectionEnd()
        self._view.select(at, reveal=False)
        more = "Tab goes to those that are left · " * bool(self._doubts.all)
        hint = f"{more}Shift+Tab goes back · Esc ends the check"
        self.chooser.offer(
            "That was the last place." if last else "No more places.", (), None, hint
        )
        self.ended.emit()
