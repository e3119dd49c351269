"""Turning keystrokes into edits of the talk, grouped into undo steps."""

import time
from dataclasses import dataclass
from itertools import count

from core.session.editor.page import Page
from core.session.editor.page_map import characters, units
from core.session.events import Event
from core.session.loop import Loop, Timer
from core.session.talk import Talk
from core.transcript.changes import common_edges
from core.transcript.editing.rewriting import rewrite
from core.transcript.model import Transcript

_BURST_PAUSE_S = 2.0  # a longer pause begins a new step of the history
_SETTLED_S = 2.5  # after so long, what was typed counts as a correction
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


class Typist:
    def __init__(self, talk: Talk, page: Page, loop: Loop) -> None:
        self._talk, self._page = talk, page
        self.began = Event[()]()
        self.corrected = Event[str, str]()  # the words that stood there, and those that now do
        self.selection: tuple[int, int] | None = None  # while a key is applied: where that ends up
        self._spot: _Spot | None = None
        self._burst, self._last_key = "", 0.0
        self._settled = Timer(loop, _SETTLED_S, self._tell_correction)
        self._gesture: str | None = None

    def use_gesture(self, gesture: str | None) -> None:
        """A place of the review is undone as one, and tells of its own corrections."""
        self.leave()
        self._gesture = gesture

    def leave(self) -> None:
        """The next key starts afresh."""
        if self._settled.is_active:
            self._tell_correction()
        self._spot = None

    def forget(self) -> None:
        self._settled.stop()
        self._spot = None

    def take(self, start: int, stop: int, text: str, selection: tuple[int, int]) -> None:
        spot, now = self._spot, time.monotonic()
        is_new = not (spot and spot.result is self._talk.transcript and spot.takes(start, stop))
        if is_new or now - self._last_key > _BURST_PAUSE_S:
            self._burst = f"typing {next(_bursts)}"
        if is_new or not spot:
            self.leave()
            spot = self._spot = self._spot_at(start, stop)
        spot.take(start, stop, text)
        typed = range(len(spot.head), len(spot.head) + len(spot.typed))
        edited = rewrite(spot.before, spot.span, spot.head + spot.typed + spot.tail, typed)
        self._last_key, self.selection = now, selection
        try:
            self._talk.edit(self._page.transcript, edited, self._gesture or self._burst)
        finally:
            self.selection = None
        spot.result = self._talk.transcript
        if (self._page.anchor, self._page.caret) != selection:  # no word changed
            self._page.select(*selection, reveal=False)
        if not self._gesture:
            self._settled.start()
        self.began.emit()

    def _spot_at(self, start: int, stop: int) -> _Spot:
        page = self._page.map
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
