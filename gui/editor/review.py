"""Going through the doubtful words, gaps and turns, in order, on one key each."""

import unicodedata
from bisect import bisect_left, bisect_right
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent

from core import editing
from core.doubts import GAP, SPEAKER, THOROUGHNESS, WORDS, Doubt, doubts, limits_for
from core.languages import written_marks
from core.speakers import naming
from core.transcript import Transcript
from core.writing import choices
from gui.editor.chooser import Answer, Chooser
from gui.editor.player import Player
from gui.editor.text_view import TextView
from gui.talk import Talk
from models.text import COMMA, NONE, PERIOD, QUESTION, is_mark, mark_kind

Key = Qt.Key
_AROUND_GAP_S, _BEFORE_WORD_S, _AFTER_WORD_S, _LONGEST_TURN_S = 2.0, 1.5, 1.0, 6.0
_RECOUNT_MS = 250
_MARK_NAMES = {PERIOD: "Period", QUESTION: "Question", COMMA: "Comma", NONE: "Nothing"}
_COMMAND_KEYS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.MetaModifier


class Review(QObject):
    counted = Signal()
    corrected = Signal(str, str)
    moving_on = Signal()

    def __init__(self, view: TextView, player: Player, level: str) -> None:
        super().__init__(view)
        self._view, self._player, self._level = view, player, level
        self.talk: Talk | None = None
        self.chooser = Chooser(view.viewport())
        self.place: Doubt | None = None  # the one that the chooser is on
        self._typing_from: int | None = None  # the first word of a place that is being typed over
        self._doubts: list[Doubt] | None = None
        self._basis: tuple[object, ...] = ()
        self.recount = QTimer(self, interval=_RECOUNT_MS, singleShot=True)
        self.recount.timeout.connect(self.counted)
        view.intercept = self._take_key
        view.verticalScrollBar().valueChanged.connect(self._place_chooser)
        view.word_clicked.connect(self.leave)
        view.typed.connect(self._typed)

    @property
    def doubts(self) -> list[Doubt]:
        if self._doubts is None:
            self._doubts = doubts(self._view.transcript.words, self._view.limits)
        return self._doubts

    def set_level(self, level: str) -> None:
        self._level = level
        self.refresh()
        self._view.viewport().update()

    def refresh(self, is_typed: bool = False) -> None:
        """Limits follow new evidence, not the user's answers: settling a place brings up none."""
        transcript, talk = self._view.transcript, self.talk
        basis = (
            talk,
            self._level,
            transcript.cutoff,
            transcript.tuning,
            transcript.terms,
            talk and talk.revision,
        )
        if basis != self._basis:
            self._basis, self._view.limits = (
                basis,
                limits_for(transcript, THOROUGHNESS[self._level]),
            )
        self._doubts = None
        if is_typed:  # counting a long talk would slow each key
            self.recount.start()
            return
        self.counted.emit()
        if self.place:  # words before it may have come or gone
            here = [
                d
                for d in self.doubts
                if d.kind == self.place.kind
                and self._view.selection.start in range(d.start, d.stop)
            ]
            self.leave()
            if here:
                self._show(here[0])

    def leave(self) -> None:
        self.place = self._typing_from = None
        self.chooser.hide()

    def go(self, forward: bool = True) -> None:
        self._accept_typing()
        self._go_from(self.place or self._at_caret(), forward)

    def _at_caret(self) -> Doubt:
        """Between two places, in the order of the text."""
        view = self._view
        if not view.transcript.words:
            return Doubt(0, -1, 0)
        is_past = (
            view.textCursor().selectionStart() > view.map.place(index := view.selection.start).start
        )
        return Doubt(index, WORDS, 1 << 30) if is_past else Doubt(index, -1, 0)

    def _go_from(self, here: Doubt, forward: bool = True) -> None:
        self.moving_on.emit()
        if not (found := self.doubts):
            self.leave()
            if self._player.plays_excerpt:
                self._player.pause()
            return
        place = found[
            (bisect_right(found, here) if forward else bisect_left(found, here) - 1) % len(found)
        ]
        self._show(place)
        self._view.reveal(place.start)
        self.listen_again()

    def _show(self, place: Doubt) -> None:
        view = self._view
        first, last = view.map.place(place.start), view.map.place(place.stop - 1)
        start, stop = {
            SPEAKER: (first.start,) * 2,
            WORDS: (first.start, last.letters_end),
            GAP: last[1:],
        }[place.kind]
        view.select(start, stop, reveal=False)
        self.place, self._typing_from = place, None
        answers = {SPEAKER: self._speakers, WORDS: self._words, GAP: self._marks}[place.kind](place)
        is_lacking = place.kind == GAP and view.transcript.words[place.start].suspect
        self.chooser.offer(
            answers, "or type" if place.kind == WORDS else "words may be missing" * is_lacking
        )
        self._place_chooser()

    def _place_chooser(self) -> None:
        if self.place:
            rect = self._view.gap_rect if self.place.kind == GAP else self._view.word_rect
            self.chooser.stand_under(rect(self.place.start))

    def listen_again(self) -> None:
        transcript, place = (
            self._view.transcript,
            self.place or Doubt(self._view.current, WORDS, self._view.current + 1),
        )
        if not transcript.timed:
            return
        first, last = transcript.words[place.start], transcript.words[place.stop - 1]
        start, end = (
            (first.spoken_at or (first.start or 0.0,))[0],
            (last.spoken_at or (last.end or 0.0,))[-1],
        )
        if place.kind == GAP:
            resumes = min(
                (transcript.words[place.stop :] or [last])[0].start or 0.0, end + _AROUND_GAP_S
            )
            self._player.play(end - _AROUND_GAP_S, max(resumes, end) + _AROUND_GAP_S)
        else:
            self._player.play(
                start - _BEFORE_WORD_S,
                end + (_LONGEST_TURN_S if place.kind == SPEAKER else _AFTER_WORD_S),
            )

    def _answer(self, edited: Transcript) -> None:
        place, growth = self.place, len(edited.words) - len(self._view.transcript.words)
        if place and self.talk:
            self.leave()
            self.talk.edit(edited)
            last = place.stop - 1 + growth if place.kind == WORDS else place.start
            self._go_from(Doubt(last, place.kind, 1 << 30))

    def _words(self, place: Doubt) -> list[Answer]:
        span, transcript = range(place.start, place.stop), self._view.transcript

        def take(text: str) -> None:
            old = " ".join(
                word.form or word.text for word in transcript.words[place.start : place.stop]
            )
            self._answer(choices.with_alternative(self._view.transcript, span, text))
            self.corrected.emit(old, text)

        offers = [
            choices.as_offered(transcript, place.start, text)
            for text in transcript.words[place.start].alternatives
        ]
        keep = Answer(
            "⏎",
            "Keep",
            lambda: self._answer(choices.accepted(self._view.transcript, span)),
            stands=True,
        )
        return [
            keep,
            *(
                Answer(str(n), text or "(nothing)", partial(take, text))
                for n, text in enumerate(offers, 1)
            ),
        ]

    def _marks(self, place: Doubt) -> list[Answer]:
        transcript = self._view.transcript
        own, keys = (
            mark_kind(transcript.words[place.start].mark),
            written_marks(transcript.language),
        )
        return [
            Answer(keys.get(mark, "0").strip(), name, partial(self._mark, mark), mark == own)
            for mark, name in _MARK_NAMES.items()
        ]

    def _mark(self, mark: str) -> None:
        if self.place:
            self._answer(editing.set_mark(self._view.transcript, self.place.start, mark))

    def _speakers(self, place: Doubt) -> list[Answer]:
        transcript = self._view.transcript
        own, turn = (
            transcript.words[place.start].speaker,
            naming.turn_around(transcript, place.start),
        )
        before = transcript.words[turn.start - 1].speaker
        others = [
            name
            for name in dict.fromkeys([before, *naming.speakers_in(transcript)])
            if name not in (own, "")
        ]

        def give(name: str) -> None:
            self._answer(naming.given_to(self._view.transcript, turn, name))

        offers = (Answer(str(n), name, partial(give, name)) for n, name in enumerate(others[:3], 1))
        return [Answer("⏎", own, partial(give, own), stands=True), *offers]

    def _typed(self) -> None:
        if self.place:
            start = self.place.start if self.place.kind == WORDS else None
            self.leave()
            self._typing_from = start

    def _accept_typing(self) -> None:
        """Words that were typed just as they stood are right too."""
        start, self._typing_from = self._typing_from, None
        if start is not None and self.talk and self._view.transcript.words:
            self.moving_on.emit()
            typed = range(start, self._view.current + 1)
            if any(d.kind == WORDS and d.start in typed for d in self.doubts):
                self.talk.edit(choices.accepted(self._view.transcript, typed))

    def _take_key(self, event: QKeyEvent) -> bool:
        key, text = event.key(), unicodedata.normalize("NFKC", event.text())
        if key in (Key.Key_Shift, Key.Key_Control, Key.Key_Alt, Key.Key_AltGr, Key.Key_Meta):
            return False
        is_command = bool(event.modifiers() & _COMMAND_KEYS) and not (text and text.isprintable())
        is_enter = key in (Key.Key_Return, Key.Key_Enter)
        if key in (Key.Key_Tab, Key.Key_Backtab) and not is_command:
            self.go(
                forward=key == Key.Key_Tab
                and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            )
        elif is_enter and self._typing_from is not None:
            self.go()
        elif is_command or not (self.place and self._take_answer(self.place, key, text, is_enter)):
            is_editing = (text and text.isprintable()) or key in (Key.Key_Backspace, Key.Key_Delete)
            if self.place and self.place.kind == GAP and is_editing:  # words go after the mark
                self._view.select(self._view.textCursor().selectionEnd(), reveal=False)
            if not (is_editing or (is_command and key == Key.Key_V)):
                self.leave()
            return False
        return True

    def _take_answer(self, place: Doubt, key: int, text: str, is_enter: bool) -> bool:
        keyed = [
            answer
            for answer in self.chooser.answers
            if answer.key == text or (is_enter and answer.stands)
        ]
        if keyed:
            keyed[0].choose()
        elif place.kind == GAP and is_mark(text):
            self._mark(mark_kind(text) if text in ".,?。、،؟" else text)
        elif place.kind == WORDS and key in (Key.Key_Delete, Key.Key_Backspace):
            self._answer(
                choices.with_alternative(self._view.transcript, range(place.start, place.stop), "")
            )
        elif text == " ":
            self.listen_again()
        elif key == Key.Key_Escape:
            self.leave()
        else:
            return False
        return True
