"""Correcting while listening: playback gives way to typing, and the text follows playback."""

from bisect import bisect_right

from PySide6.QtCore import QObject, QTimer

from core.doubts import GAP, SPEAKER, WORDS
from gui.editor.player import Player
from gui.editor.text_view import TextView

SKIP_S, _STEP_BACK_S, _REACTION_S, _TYPING_PAUSE_MS = 3.0, 1.0, 0.25, 1500
_AROUND_GAP_S, _BEFORE_WORD_S, _AFTER_WORD_S, _LONGEST_TURN_S = 2.0, 1.5, 1.0, 6.0


class Listening(QObject):
    def __init__(self, view: TextView, player: Player) -> None:
        super().__init__(view)
        self._view, self._player = view, player
        self.resuming = QTimer(self, interval=_TYPING_PAUSE_MS, singleShot=True)
        self.resuming.timeout.connect(self._resume)
        player.moved.connect(self._follow)
        view.word_clicked.connect(self._clicked)

    def give_way(self) -> None:
        """To a key that was typed."""
        if self.resuming.isActive() or (self._player.is_playing and not self._player.plays_excerpt):
            self._player.pause()
            self.resuming.start()

    def play_place(self) -> None:
        """The open place, or else the word at the caret."""
        view, place, words = self._view, self._view.open_place, self._view.transcript.words
        if not view.transcript.timed:
            return
        kind, span = (place.kind, place.words(view.map)) if place else (WORDS, view.selection)
        first, last = words[min(span.start, len(words) - 1)], words[max(span.stop - 1, 0)]
        start = (first.spoken_at or (first.start or 0.0,))[0]
        end = max((last.spoken_at or (last.end or 0.0,))[-1], start)
        self.resuming.stop()
        if kind == GAP:
            resumes = words[min(span.stop, len(words) - 1)].start or 0.0
            until = max(min(resumes, end + _AROUND_GAP_S), end) + _AROUND_GAP_S
            self._player.play(end - _AROUND_GAP_S, until)
        else:
            after = _LONGEST_TURN_S if kind == SPEAKER else _AFTER_WORD_S
            self._player.play(start - _BEFORE_WORD_S, end + after)

    def stop_excerpt(self) -> None:
        if self._player.plays_excerpt:
            self._player.pause()

    def toggle(self) -> None:
        if self.resuming.isActive():  # it counts as playing
            self.resuming.stop()
        else:
            self._player.toggle()

    def skip(self, seconds: float) -> None:
        self._player.seek(self._player.position + seconds)

    def go_to_heard(self) -> None:
        """Put the caret after the word just heard."""
        lag = _REACTION_S * self._player.is_playing
        if (index := self._word_at(self._player.position - lag)) is not None:
            self._view.select(self._view.map.place(index).letters_end)

    def _resume(self) -> None:
        if not self._player.is_playing:
            self._player.play(self._player.position - _STEP_BACK_S)

    def _word_at(self, seconds: float) -> int | None:
        transcript = self._view.transcript
        count = bisect_right(transcript.words, seconds + 0.001, key=lambda word: word.start or 0.0)
        return count - 1 if transcript.timed and count else None

    def _follow(self, seconds: float) -> None:
        self._view.set_spoken(self._word_at(seconds), follow=not self._player.plays_excerpt)

    def _clicked(self, index: int, with_modifier: bool) -> None:
        start, player = self._view.transcript.words[index].start, self._player
        is_listening = self.resuming.isActive() or (player.is_playing and not player.plays_excerpt)
        if start is not None and (with_modifier or is_listening):
            self.resuming.stop()
            scrolled = self._view.verticalScrollBar().value()
            player.play(start)
            self._view.verticalScrollBar().setValue(scrolled)  # the word stays under the pointer
