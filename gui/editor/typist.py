"""From what the user typed to edits of the talk, undone a burst at a time."""

import time
from dataclasses import dataclass
from itertools import count

from PySide6.QtCore import QObject, QTimer, Signal

from core.changes import common_edges
from core.transcript import Transcript
from core.writing.rewriting import rewrite
from gui.editor.page_map import characters, units
from gui.editor.text_view import TextView
from gui.talk import Talk

_BURST_PAUSE_S, _SETTLED_MS = 2.0, 2500
_bursts = count()


@dataclass
class _Spot:
    """Keys at one place. Each is worked out from the words as they were before the first.

    A word that is typed over and comes back the same therefore keeps its times and evidence.
    """

    before: Transcript
    span: range
    position: int  # of the span's text
    head: str
    typed: str
    tail: str
    result: Transcript | None = None

    def takes(self, start: int, stop: int) -> bool:
        end = self.position + units(self.head) + units(self.typed)
        return (
            start <= end <= stop
            and start >= self.position
            and stop < end + units(self.tail) + self._is_last
        )

    @property
    def _is_last(self) -> bool:
        return self.span.stop == len(self.before.words)

    def take(self, start: int, stop: int, text: str) -> None:
        whole = self.head + self.typed + self.tail
        a, b = (characters(whole, at - self.position) for at in (start, stop))
        head, tail = min(len(self.head), a), max(len(self.head) + len(self.typed), b)
        self.head, self.typed, self.tail = (
            whole[:head],
            whole[head:a] + text + whole[b:tail],
            whole[tail:],
        )


class Typist(QObject):
    began = Signal()
    corrected = Signal(str, str)  # the words that stood there, and those that now do

    def __init__(self, view: TextView) -> None:
        super().__init__(view)
        self._view = view
        self.talk: Talk | None = None
        self.is_applying = False
        self._spot: _Spot | None = None
        self._burst, self._last_key = "", 0.0
        self._settled = QTimer(self, interval=_SETTLED_MS, singleShot=True)
        self._settled.timeout.connect(self._tell_correction)
        self._gesture: str | None = None

    def use_gesture(self, gesture: str | None) -> None:
        """A place of the review is undone as one, and tells of its own corrections."""
        self.leave()
        self._gesture = gesture

    def leave(self) -> None:
        """The next key starts afresh."""
        if self._settled.isActive():
            self._tell_correction()
        self._spot = None

    def forget(self) -> None:
        self._settled.stop()
        self._spot = None

    def take(self, start: int, stop: int, text: str) -> None:
        if not self.talk:
            return
        spot, now = self._spot, time.monotonic()
        is_new = not (spot and spot.result is self.talk.transcript and spot.takes(start, stop))
        if is_new or now - self._last_key > _BURST_PAUSE_S:
            self._burst = f"typing {next(_bursts)}"
        if is_new or not spot:
            self.leave()
            spot = self._spot = self._spot_at(start, stop)
        spot.take(start, stop, text)
        typed = range(len(spot.head), len(spot.head) + len(spot.typed))
        edited = rewrite(spot.before, spot.span, spot.head + spot.typed + spot.tail, typed)
        self._last_key, self.is_applying = now, True
        self._view.show_transcript(edited, is_typed=True)
        self.talk.edit(edited, self._gesture or self._burst)
        spot.result, self.is_applying = self.talk.transcript, False
        if not self._gesture:
            self._settled.start()
        self.began.emit()

    def _spot_at(self, start: int, stop: int) -> _Spot:
        page = self._view.map
        paragraphs = range(page.paragraph_at(start), page.paragraph_at(stop) + 1)
        text, position = page.text(paragraphs), page.positions[paragraphs.start]
        span, cut = (
            range(page.firsts[paragraphs.start], page.firsts[paragraphs.stop]),
            characters(text, start - position),
        )
        return _Spot(page.transcript, span, position, text[:cut], "", text[cut:])

    def _tell_correction(self) -> None:
        self._settled.stop()
        if self._spot and self._spot.result:
            states = self._spot.before, self._spot.result
            span, growth = self._spot.span, len(states[1].words) - len(states[0].words)
            old, new = (
                [word.form or word.text for word in state.words[span.start : span.stop + more]]
                for state, more in zip(states, (0, growth), strict=True)
            )
            head, tail = common_edges(old, new, str.__ne__)
            self.corrected.emit(
                " ".join(old[head : len(old) - tail]), " ".join(new[head : len(new) - tail])
            )
