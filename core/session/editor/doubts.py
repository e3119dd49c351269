"""The places that are left to check in a talk."""

from core.review.doubts import THOROUGHNESS, ReviewItem, ReviewThresholds
from core.review.places import find_review_stops
from core.review.terms import UncertainTerm
from core.session.editor.text_buffer import TextBuffer
from core.session.talk import Talk
from core.settings.store import get_settings
from core.transcript.model import Transcript

_DEFAULT_THOROUGHNESS = "usual"


def chosen_thoroughness() -> str:
    """Return the name of the thoroughness that the user has chosen for the review."""
    thoroughness = get_settings().thoroughness
    return thoroughness if thoroughness in THOROUGHNESS else _DEFAULT_THOROUGHNESS


class OpenDoubts:
    """Finds the doubts that are left, both terms and review items, once for each text."""

    def __init__(self, talk: Talk, buffer: TextBuffer) -> None:
        self._talk = talk
        self._buffer = buffer
        self.thoroughness = chosen_thoroughness()
        self._searched_transcript: Transcript | None = None
        self._searched_thresholds: ReviewThresholds | None = None
        self._terms: list[UncertainTerm] = []
        self._doubts: list[ReviewItem] = []
        # When each occurrence of a term starts, as of the last search. Drawing reads this, so
        # that a keystroke never waits for a new search.
        self.term_start_times: set[float | None] = set()

    @property
    def thresholds(self) -> ReviewThresholds:
        """The thresholds beyond which a word or a gap is in doubt."""
        return self._talk.doubt_limits(self.thoroughness)

    @property
    def terms(self) -> list[UncertainTerm]:
        """The recurring words whose spelling is asked once for the whole talk."""
        self._search_if_stale()
        return self._terms

    @property
    def all(self) -> list[ReviewItem]:
        """The review items other than the terms, in the order of the text."""
        self._search_if_stale()
        return self._doubts

    def _search_if_stale(self) -> None:
        transcript = self._buffer.transcript
        thresholds = self.thresholds
        if transcript is self._searched_transcript and thresholds == self._searched_thresholds:
            return
        self._terms, self._doubts = find_review_stops(transcript, thresholds)
        self._searched_transcript = transcript
        self._searched_thresholds = thresholds
        self.term_start_times = {
            transcript.words[index].start for term in self._terms for index in term.word_indices
        }
