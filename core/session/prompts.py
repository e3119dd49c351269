"""The questions that the session has for the user. The window asks them in dialogs."""

from pathlib import Path
from typing import Protocol

from core.session.talk import Talk


class Prompts(Protocol):
    """Each method waits for the user's answer, and returns None for Cancel."""

    def ask(self, question: str, *answers: str) -> str | None:
        """Return the one of the answers that the user chose."""

    def ask_where_to_save(self, talk: Talk) -> Path | None:
        """Return the path that the user chose for the talk's document."""
