"""The places that are left to check in a talk."""

from core.review.doubts import THOROUGHNESS, Doubt, Limits
from core.review.places import stops_in
from core.review.terms import Term
from core.session.editor.text_buffer import Page
from core.session.talk import Talk
from core.settings.store import get_settings
from core.transcript.model import Transcript

_DEFAULT_THOROUGHNESS = "usual"


def chosen_level() -> str:
    """Return the name of the thoroughness that the user has chosen for the review."""
    thoroughness = get_settings().thoroughness
    return thoroughness if thoroughness in THOROUGHNESS else _DEFAULT_THOROUGHNESS


class OpenDoubts:
    """Finds the terms and the other doubts that are left, and keeps them until the text changes."""

    def __init__(self, talk: Talk, buffer: Page) -> None:
        self._talk = talk
        self._buffer = buffer
        self.thoroughness = chosen_level()
        self._searched_transcript: Transcript | None = None
        self._searched_limits: Limits | None = None
        self._terms: list[Term] = []
        self._doubts: list[Doubt] = []
        # When each occurrence of a term starts, as of the last search. Drawing reads this, so
        # that a keystroke never waits for a new search.
        self.term_start_times: set[float | None] = set()

    @property
    def limits(self) -> Limits:
        """The thresholds beyond which a word or a gap is in doubt."""
        return self._talk.limits(self.thoroughness)

    @property
    def terms(self) -> list[Term]:
        """The recurring words whose spelling is asked once for the whole talk."""
        self._search_if_stale()
        return self._terms

    @property
    def all(self) -> list[Doubt]:
        """The doubts other than the terms, in the order of the text."""
        self._search_if_stale()
        return self._doubts

    def _search_if_stale(self) -> None:
        transcript = self._buffer.transcript
        limits = self.limits
        if transcript is self._searched_transcript and limits == self._searched_limits:
            return
        self._terms, self._doubts = stops_in(transcript, limits)
        self._searched_transcript = transcript
        self._searched_limits = limits
        self.term_start_times = {
            transcript.words[index].start for term in self._terms for index in term.places
        }
