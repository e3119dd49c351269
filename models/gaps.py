"""The input of every scorer: tokens, and what was observed in the gap after each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.arrays import Flags, Floats

_PROSODY_COLUMNS = 4


def mostly_measured(pauses: Floats) -> bool:
    """Tell whether at least half of the pauses are known, and not NaN."""
    return bool(2 * np.isfinite(pauses).sum() >= max(len(pauses), 1))


@dataclass(frozen=True)
class Gaps:
    """A text as the scorers see it.

    A *gap* is the place after a token, where a mark may go. Each field has one entry for each
    token, which describes that token or its gap. NaN means that a value is not known.
    """

    tokens: Sequence[str]  # in lower case, with no punctuation
    candidates: Flags  # a sentence may end here
    pauses: Floats  # the silence after the token, in seconds
    durations: Floats  # of the token, in seconds
    prosody: Floats  # [tokens, 4]: first and last pitch (semitones), first and last level (dB)
    turns: Flags  # another speaker follows
    at_pauses: bool = False  # whether only pauses are candidates

    @classmethod
    def of_text(cls, tokens: Sequence[str]) -> Self:
        """Make the gaps of a text with no times and one speaker. Each of them is a candidate."""
        token_count = len(tokens)
        unknown = np.full(token_count, np.nan)
        return cls(
            tokens=tokens,
            candidates=np.ones(token_count, bool),
            pauses=unknown,
            durations=unknown,
            prosody=np.full((token_count, _PROSODY_COLUMNS), np.nan),
            turns=np.zeros(token_count, bool),
        )

    @property
    def timed(self) -> bool:
        """Whether at least half of the pauses were measured."""
        return mostly_measured(self.pauses)

    @property
    def condition(self) -> str:
        """The name under which a pack keeps the offsets that were tuned for this kind of input."""
        if self.at_pauses:
            return "pauses"
        return "timed" if self.timed else "text"
