"""Moving a talk's sentence ends for a new tuning, or punctuating it for a new language."""

from dataclasses import replace
from itertools import count

from core.base.errors import explain_error
from core.punctuation.sentence_ends import needs_scoring, punctuate, retune
from core.session.background import Lanes
from core.session.events import Event
from core.session.talk.document import TalkDocument
from core.transcript.model import Transcript, Tuning

_change_numbers = count(1)


def _gesture_of(old: Tuning, new: Tuning) -> str:
    """Name a change. Steps in a row of the slider, or of the pause, are undone as one."""
    if replace(old, bias=new.bias) == new:
        return "bias"
    if replace(old, pause_ms=new.pause_ms) == new:
        return "pause"
    return f"scorer {next(_change_numbers)}"


class Repunctuation:
    """Runs at most one punctuation of a document at a time, always for the latest tuning."""

    def __init__(self, document: TalkDocument, lanes: Lanes, lane: object) -> None:
        self.failed = Event[str]()
        self._document = document
        self._lanes = lanes
        self._lane = lane
        self._pending_tuning: Tuning | None = None
        self._is_language_new = False  # so the words must be punctuated afresh
        self._gesture = ""

    @property
    def is_running(self) -> bool:
        return self._pending_tuning is not None

    @property
    def tuning(self) -> Tuning:
        """The tuning that the user last chose, even if the text does not show it yet."""
        return self._pending_tuning or self._document.transcript.tuning

    def tune(self, tuning: Tuning) -> None:
        """Take a new tuning. It shows at once, unless it needs new scores."""
        if tuning == self.tuning:
            return
        transcript = self._document.transcript
        if self.is_running:
            self._pending_tuning = tuning
        else:
            self._gesture = _gesture_of(transcript.tuning, tuning)
            self._is_language_new = False
            if needs_scoring(transcript, tuning):
                self._start(tuning)
            else:
                self._document.apply(retune(transcript, tuning), self._gesture)
        self._document.changed.emit()

    def change_language(self, language: str) -> None:
        """Set the language, and punctuate by it. Both are undone as one."""
        transcript = self._document.transcript
        tuning = replace(transcript.tuning, scorer="auto")
        self._gesture = f"language {next(_change_numbers)}"
        self._is_language_new = True
        changed = replace(transcript, language=language, variant="", tuning=tuning)
        self._document.apply(changed, self._gesture)
        self._start(tuning)
        self._document.changed.emit()

    def abandon(self) -> None:
        """Drop the result of the punctuation that is running."""
        self._pending_tuning = None

    def _start(self, tuning: Tuning) -> None:
        self._pending_tuning = tuning
        basis = self._document.transcript
        is_afresh = self._is_language_new

        def run() -> Transcript:
            return punctuate(replace(basis, tuning=tuning)) if is_afresh else retune(basis, tuning)

        def finish(punctuated: Transcript) -> None:
            if self._pending_tuning is None:
                return
            if self._document.transcript is not basis or self._pending_tuning != tuning:
                self._start(self._pending_tuning)  # the user went on meanwhile
                return
            self._pending_tuning = None
            self._document.apply(punctuated, self._gesture)
            self._document.changed.emit()

        def fail(error: BaseException) -> None:
            self._pending_tuning = None
            self.failed.emit(explain_error(error))
            self._document.changed.emit()

        self._lanes.run(self._lane, run, finish, fail)
