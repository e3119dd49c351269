"""Punctuating a talk again in the background, after its tuning or its language was changed."""

from dataclasses import replace
from itertools import count

from core.base.errors import explain_error
from core.punctuation.sentence_ends import decide_marks, punctuate
from core.session.background import Lanes
from core.session.events import Event
from core.session.talk.document import TalkDocument
from core.transcript.model import Transcript, Tuning
from models.scorers.catalogue import SCORERS

# Edits in a row with the same gesture are undone as one.
_BIAS_GESTURE = "bias"
_language_change_numbers = count(1)


class Repunctuation:
    """Runs at most one punctuation of a document at a time, always for the latest tuning."""

    def __init__(self, document: TalkDocument, lanes: Lanes, lane: object) -> None:
        self.failed = Event[str]()
        self._document = document
        self._lanes = lanes
        self._lane = lane
        self._pending_tuning: Tuning | None = None

    @property
    def is_running(self) -> bool:
        return self._pending_tuning is not None

    @property
    def tuning(self) -> Tuning:
        """The tuning that the user last chose, even if the text does not show it yet."""
        return self._pending_tuning or self._document.transcript.tuning

    def tune(self, tuning: Tuning) -> None:
        """Take a new tuning. A new bias shows at once; what needs new scores follows later."""
        is_only_bias = replace(self.tuning, bias=tuning.bias) == tuning
        if is_only_bias:
            transcript = self._document.transcript
            biased = replace(transcript, tuning=replace(transcript.tuning, bias=tuning.bias))
            self._document.apply(decide_marks(biased), _BIAS_GESTURE)
        if self.is_running:
            self._pending_tuning = tuning
        elif not is_only_bias or SCORERS[tuning.scorer].searches:
            self._start(tuning, _BIAS_GESTURE if is_only_bias else None)
        self._document.changed.emit()

    def change_language(self, language: str) -> None:
        """Set the language, and punctuate by it. Both are undone as one."""
        transcript = self._document.transcript
        tuning = replace(transcript.tuning, scorer="auto")
        gesture = f"language {next(_language_change_numbers)}"
        changed = replace(transcript, language=language, variant="", tuning=tuning)
        self._document.apply(changed, gesture)
        self._start(tuning, gesture)
        self._document.changed.emit()

    def abandon(self) -> None:
        """Drop the result of the punctuation that is running."""
        self._pending_tuning = None

    def _start(self, tuning: Tuning, gesture: str | None) -> None:
        self._pending_tuning = tuning
        basis = self._document.transcript

        def finish(punctuated: Transcript) -> None:
            if self._pending_tuning is None:
                return
            if self._document.transcript is not basis or self._pending_tuning != tuning:
                self._start(self._pending_tuning, gesture)  # the user went on meanwhile
                return
            self._pending_tuning = None
            self._document.apply(punctuated, gesture)
            self._document.changed.emit()

        def fail(error: BaseException) -> None:
            self._pending_tuning = None
            self.failed.emit(explain_error(error))
            self._document.changed.emit()

        self._lanes.run(self._lane, lambda: punctuate(replace(basis, tuning=tuning)), finish, fail)
