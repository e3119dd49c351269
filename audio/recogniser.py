"""The interface of a speech recogniser, and the timed word that it returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from audio.signal import Samples


@dataclass(slots=True)
class HeardWord:
    text: str  # with the recogniser's own marks and capitals, if it gives any
    start: float
    end: float
    confidence: float
    end_odds: float | None = None  # its own log-odds that a sentence ends here
    pause: float | None = None
    prosody: tuple[float, float, float, float] | None = None
    is_spaced: bool = True  # whether a space came before it, which matters in Thai and its like
    runners_up: tuple[str, ...] = ()  # other words that it might be, the likeliest first
    runner_chances: tuple[float, ...] = ()
    comma_odds: float | None = None  # its own log-odds of a comma, if the sentence goes on


class Recogniser(Protocol):
    can_derail: bool  # whether it may loop or skip speech, so that a second try can help

    def detect_language(self, samples: Samples) -> str | None:
        """The language spoken, if the model knows several."""

    def recognise(
        self, samples: Samples, language: str, terms: Sequence[str], retry: bool = False
    ) -> list[HeardWord]:
        """The words in up to 30 s, timed from its start. Safe to call from several threads."""
