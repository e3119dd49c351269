"""The places that are left to check in a talk."""

from core.review.doubts import THOROUGHNESS, Doubt, Limits
from core.review.places import stops_in
from core.review.terms import Term
from core.session.editor.page import Page
from core.session.talk import Talk
from core.settings.preferences import load_settings


def chosen_level() -> str:
    level = load_settings().thoroughness
    return level if level in THOROUGHNESS else "usual"


class OpenDoubts:
    def __init__(self, talk: Talk, page: Page) -> None:
        self._talk, self._page = talk, page
        self.level = chosen_level()
        self._basis: tuple[object, object] = None, None
        self._found: tuple[list[Term], list[Doubt]] = [], []
        # When each word of a term was said, as last counted: a key must not wait for a new count.
        self.term_times: set[float | None] = set()

    @property
    def limits(self) -> Limits:
        return self._talk.limits(self.level)

    def _current(self) -> tuple[list[Term], list[Doubt]]:
        transcript, limits = self._page.transcript, self.limits
        if self._basis[0] is not transcript or self._basis[1] != limits:
            self._basis, self._found = (transcript, limits), stops_in(transcript, limits)
            places = (index for term in self._found[0] for index in term.places)
            self.term_times = {transcript.words[index].start for index in places}
        return self._found

    @property
    def terms(self) -> list[Term]:
        return self._current()[0]

    @property
    def all(self) -> list[Doubt]:
        """Besides the terms."""
        return self._current()[1]
