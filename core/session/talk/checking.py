"""What is known of the user's checking of a talk. None of it is a step of the talk's history."""

from dataclasses import replace
from typing import NamedTuple

from core.base.intervals import Intervals, merge_intervals
from core.review.doubts import THOROUGHNESS, ReviewThresholds, compute_thresholds, stored_thresholds
from core.transcript.model import Transcript


class Correction(NamedTuple):
    """A phrase that the user changed in one place, and may want changed in others."""

    old: str
    new: str
    step: int  # the step of the history that made it


class Viewpoint(NamedTuple):
    """Where the user is in a talk."""

    caret: int = 0  # the index of a word
    top_word: int = 0  # the index of the first word in view
    playhead: float = 0.0  # in seconds, on the recording's clock
    shows_subtitles: bool = False


def _evidence_of(transcript: Transcript, revision_count: int) -> object:
    """Return a value that changes with what the machine knows, and not with the user's edits."""
    return transcript.cutoff, transcript.tuning, transcript.terms, revision_count


class CheckingNotes:
    """Where the user was, what they have listened to, and which places are marked for them."""

    def __init__(self) -> None:
        self.viewpoint: Viewpoint | None = None  # at which the user left it in this window
        self.corrections: list[Correction] = []  # that are still to be offered for other places
        # On the words' first clock, so that these follow when the words are shifted or stretched.
        self.stored_listened: Intervals = ()
        self._limits_by_level: dict[str, ReviewThresholds] = {}
        self._limits_evidence: object = None

    def load(self, transcript: Transcript, revision_count: int) -> None:
        """Take the notes that a document stores."""
        self.stored_listened = transcript.listened
        self._limits_by_level = stored_thresholds(transcript)
        self._limits_evidence = _evidence_of(transcript, revision_count)

    def stored_in(self, transcript: Transcript, revision_count: int) -> Transcript:
        """Return the transcript with the notes that a document stores."""
        is_current = self._limits_evidence == _evidence_of(transcript, revision_count)
        limits_by_level = self._limits_by_level if is_current else {}
        return replace(
            transcript,
            listened=self.stored_listened,
            doubt_limits=tuple((level, *limits[:3]) for level, limits in limits_by_level.items()),
        )

    def limits(self, level: str, transcript: Transcript, revision_count: int) -> ReviewThresholds:
        """Return the thresholds by which places are marked, at a level of thoroughness.

        They follow new evidence, and not the user's answers: settling a place marks no other.
        """
        evidence = _evidence_of(transcript, revision_count)
        if evidence != self._limits_evidence:
            self._limits_by_level = {}
            self._limits_evidence = evidence
        if level not in self._limits_by_level:
            self._limits_by_level[level] = compute_thresholds(transcript, THOROUGHNESS[level])
        return self._limits_by_level[level]

    def listened(self, transcript: Transcript) -> Intervals:
        """Return what the user has listened to, on the present clock of the transcript's words."""
        shift = transcript.shift
        stretch = transcript.stretch
        return tuple(
            (start * stretch + shift, end * stretch + shift) for start, end in self.stored_listened
        )

    def add_listened(self, start: float, end: float, transcript: Transcript) -> None:
        """Add a stretch, which is given on the present clock of the transcript's words."""
        stored_start = round((start - transcript.shift) / transcript.stretch, 2)
        stored_end = round((end - transcript.shift) / transcript.stretch, 2)
        self.stored_listened = merge_intervals([*self.stored_listened, (stored_start, stored_end)])

    def leave_at(self, viewpoint: Viewpoint) -> None:
        self.viewpoint = viewpoint

    def add_correction(self, correction: Correction) -> None:
        self.corrections.append(correction)

    def drop_correction(self, correction: Correction) -> None:
        if correction in self.corrections:
            self.corrections.remove(correction)

    def drop_corrections_of(self, step: int) -> None:
        """Forget the corrections of a step that was undone."""
        self.corrections = [
            correction for correction in self.corrections if correction.step != step
        ]
