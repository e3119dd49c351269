"""Playing the whole talk quickly, and keeping track of how much of it has been heard."""

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent

from core.doubts import WORDS, Doubt, run_at
from core.reviewing import listening_plan
from core.reviewing.listening_plan import Stretch
from core.writing.unspaced import whole_word
from gui.editor.open_doubts import OpenDoubts
from gui.editor.place import Place
from gui.editor.player import Player
from gui.editor.review import Review
from gui.editor.text_view import TextView
from gui.talk import Talk

_LEAD_S, _REACTION_S, _LONGEST_TICK_S, _NOTE_EVERY_S, _LEAST_JUMP_S = 1.0, 0.3, 1.0, 3.0, 0.15
_HINT = "Tab stops at the word that sounded wrong · F8 pauses · Esc ends it"


class ListenThrough(QObject):
    changed = Signal()  # whether it is on, or how much is left

    def __init__(self, view: TextView, player: Player, review: Review, doubts: OpenDoubts) -> None:
        super().__init__(view)
        self._view, self._player, self._review, self._doubts = view, player, review, doubts
        self.talk: Talk | None = None
        self.is_on = False
        self._plan: list[Stretch] = []
        self._planned_for: object = None
        self._hearing: tuple[float, float] | None = None  # not yet noted in the talk
        player.moved.connect(self._follow)
        player.state_changed.connect(self._note_if_paused)
        player.reached_end.connect(self.stop)
        review.resumed.connect(self._go_on_from)
        review.opened.connect(lambda _: self.stop())

    @property
    def plan(self) -> list[Stretch]:
        """Typing hardly changes it, so it is made again only for new words or times."""
        transcript = self._view.transcript
        basis = self.talk, self.talk and self.talk.revision, transcript.shift, transcript.stretch
        if basis != self._planned_for:
            self._planned_for, self._plan = basis, listening_plan.plan_for(transcript.words)
        return self._plan

    @property
    def left(self) -> list[Stretch]:
        return listening_plan.unheard(self.plan, self.talk.listened if self.talk else ())

    def toggle(self) -> None:
        """It starts where the unheard part does, or over again."""
        if self.is_on:
            self.stop()
        elif self.plan and self._player.can_play:
            self._planned_for = None
            self._start(left[0].start - _LEAD_S if (left := self.left) else 0.0)

    def stop(self) -> None:
        if self.is_on:
            self.is_on = False
            if not self._player.plays_excerpt:
                self._player.pause()
            self._player.set_pace(1.0)
            if not self._review.is_active:
                self._review.chooser.hide()
            self.changed.emit()

    def take_key(self, event: QKeyEvent) -> bool:
        key = event.key()
        if not self.is_on:
            return False
        if key in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab):
            self._open_likeliest_error()
        elif key == Qt.Key.Key_Escape:
            self.stop()
        elif key not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            return False
        elif not self._player.is_playing:
            self._player.play()
        return True

    def note(self) -> None:
        """Hand what was just heard to the talk."""
        hearing, self._hearing = self._hearing, None
        if hearing and self.talk and hearing[1] > hearing[0]:
            self.talk.note_listened(*hearing)
            self.changed.emit()

    def _start(self, seconds: float) -> None:
        self._review.leave()
        self.is_on = True
        self._view.select(self._view.textCursor().selectionEnd(), reveal=False)
        self._review.chooser.offer("Listening through.", (), None, _HINT)
        self._player.play(seconds)
        self.changed.emit()

    def _go_on_from(self, place: Place) -> None:
        words, span = self._view.transcript.words, place.words(self._view.map)
        if words:
            self._start((words[min(span.start, len(words) - 1)].start or 0.0) - _LEAD_S)

    def _open_likeliest_error(self) -> None:
        transcript = self._view.transcript
        index = listening_plan.likeliest_error(
            transcript.words, self._player.position - _REACTION_S
        )
        if index is None:
            return
        span = run_at(transcript.words, index)
        span = (
            span if transcript.words[index].alternatives else whole_word(transcript, index) or span
        )
        known = (d for d in self._doubts.all if d.kind == WORDS and d.start <= index < d.stop)
        self.stop()
        self._review.open_at(next(known, Doubt(span.start, WORDS, span.stop)), is_interrupting=True)

    def _note_if_paused(self) -> None:
        if not self._player.is_playing:
            self.note()

    def _follow(self, seconds: float) -> None:
        if not self._player.is_playing or self._player.plays_excerpt:
            return
        start, until = self._hearing or (seconds, seconds)
        if not until - _LEAST_JUMP_S <= seconds <= until + _LONGEST_TICK_S:
            self.note()
            start = seconds
        self._hearing = start, seconds
        if seconds - start > _NOTE_EVERY_S:
            self.note()
            self._hearing = seconds, seconds
        if self.is_on:
            self._keep_to_plan(seconds)

    def _keep_to_plan(self, seconds: float) -> None:
        stretch = listening_plan.stretch_from(self.plan, seconds)
        if stretch is None:
            self.stop()
            return
        self._player.set_pace(stretch.speed)
        if stretch.start - seconds > _LEAST_JUMP_S:
            self._hearing = (self._hearing or (seconds,))[0], stretch.start
            self._player.seek(stretch.start)
