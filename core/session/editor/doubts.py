"""The places that are left to check in a talk."""

from core.doubts import THOROUGHNESS, Doubt, Limits
from core.reviewing.places import open_places
from core.session.editor.page import Page
from core.session.talk import Talk
from core.settings import load_settings


def chosen_level() -> str:
    level = load_settings().thoroughness
    return level if level in THOROUGHNESS else "usual"


class OpenDoubts:
    def __init__(self, talk: Talk, page: Page) -> None:
        self._talk, self._page = talk, page
        self.level = chosen_level()
        self._found: tuple[object, object, list[Doubt]] = None, None, []

    @property
    def limits(self) -> Limits:
        return self._talk.limits(self.level)

    @property
    def all(self) -> list[Doubt]:
        transcript, limits = self._page.transcript, self.limits
        if self._found[0] is not transcript or self._found[1] != limits:
            self._found = transcript, limits, open_places(transcript, limits)
        return self._found[2]
