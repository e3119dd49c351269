"""One recording or transcript in the window: its state, its history and its re-votes."""

import time
from dataclasses import replace
from enum import Enum
from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from core.errors import explain
from core.history import History
from core.punctuation import decide, punctuate
from core.transcript import Transcript, Tuning, Word
from gui.background import Background
from models.catalogue import SCORERS

_numbers = count(1)


class State(Enum):
    WAITING = "Waiting"
    LISTENING = "Transcribing"
    PUNCTUATING = "Finding sentences"
    READY = "Ready"
    CANCELLED = "Cancelled"
    FAILED = "Failed"


class Talk(QObject):
    progressed = Signal()
    changed = Signal()  # the transcript, or whether it is saved
    problem = Signal(str)

    def __init__(self, source: Path, voting: Background) -> None:
        super().__init__()
        self.number = next(_numbers)
        self.source, self.title = source, source.stem
        self.recording: Path | None = None  # dropped together with a transcript
        self.language: str | None = None  # if not the one in the settings
        self.track: int | None = None
        self.state, self.message = State.WAITING, ""
        self.heard: list[Word] = []
        self.share_done: float | None = None
        self.seconds_left: float | None = None
        self.history = History(Transcript(()))
        self.saved_as: Path | None = None
        self._saved: Transcript | None = None
        self._voting = voting
        self._wanted: Tuning | None = None
        self._pace: list[tuple[float, float]] = []

    @property
    def transcript(self) -> Transcript:
        return self.history.current

    @property
    def tuning(self) -> Tuning:
        return self._wanted or self.transcript.tuning

    @property
    def is_working(self) -> bool:
        return self.state in (State.WAITING, State.LISTENING, State.PUNCTUATING)

    @property
    def is_voting(self) -> bool:
        return self._wanted is not None

    @property
    def is_unsaved(self) -> bool:
        has_content = bool(self.transcript.words) or self.history.can_undo
        return self.state == State.READY and has_content and self.transcript is not self._saved

    def set_state(self, state: State, message: str = "") -> None:
        self.state, self.message = state, message
        if state != State.PUNCTUATING:
            self.heard, self._pace, self.share_done, self.seconds_left = [], [], None, None
        self.progressed.emit()

    def advance(self, seconds: float, duration: float, words: tuple[Word, ...]) -> None:
        self.heard += words
        now = time.monotonic()
        # Only the recent pace counts: loading the model and resuming say nothing of it.
        self._pace = [*(point for point in self._pace if now - point[0] < 20), (now, seconds)]
        then, before = self._pace[0]
        if duration:
            self.share_done = min(seconds / duration, 1.0)
            if now - then > 1 and seconds > before:
                self.seconds_left = max(duration - seconds, 0) * (now - then) / (seconds - before)
        self.progressed.emit()

    def begin_editing(self, transcript: Transcript, saved_as: Path | None = None) -> None:
        self.history, self.saved_as = History(transcript), saved_as
        self._saved = transcript if saved_as else None
        self.set_state(State.READY)
        self.changed.emit()

    def mark_saved(self, path: Path) -> None:
        self.saved_as, self.title, self._saved = path, path.stem, self.transcript
        self.changed.emit()

    def edit(self, transcript: Transcript, gesture: str | None = None) -> None:
        self.history.apply(transcript, gesture)
        self.changed.emit()

    def undo(self) -> None:
        self._wanted = None
        self.history.undo()
        self.changed.emit()

    def redo(self) -> None:
        self.history.redo()
        self.changed.emit()

    def tune(self, tuning: Tuning) -> None:
        """A new bias shows at once; anything that needs a new vote follows when that is done."""
        before = self.tuning
        only_bias = replace(before, bias=tuning.bias) == tuning
        if only_bias:
            biased = replace(self.transcript.tuning, bias=tuning.bias)
            self.history.apply(decide(replace(self.transcript, tuning=biased)), "bias")
        if self.is_voting:
            self._wanted = tuning
        elif not only_bias or SCORERS[tuning.scorer].searches:
            self._wanted = tuning
            self._vote(tuning, "bias" if only_bias else None)
        self.changed.emit()

    def _vote(self, tuning: Tuning, gesture: str | None) -> None:
        basis = self.transcript

        def done(voted: Transcript) -> None:
            if self._wanted and (self.transcript is not basis or self._wanted != tuning):
                self._vote(self._wanted, gesture)  # the user went on meanwhile
            elif self._wanted:
                self._wanted = None
                self.edit(voted, gesture)

        def failed(error: BaseException) -> None:
            self._wanted = None
            self.problem.emit(explain(error))
            self.changed.emit()

        self._voting.run(lambda: punctuate(replace(basis, tuning=tuning)), done, failed)
