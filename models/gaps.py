"""A scorer's input: tokens, and what was observed in the gap after each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.arrays import Flags, Floats


def mostly_measured(pauses: Floats) -> bool:
    return bool(2 * np.isfinite(pauses).sum() >= max(len(pauses), 1))


@dataclass(frozen=True)
class Gaps:
    """One entry for each token. NaN means not known."""

    tokens: Sequence[str]
    candidates: Flags  # where a sentence may end
    pauses: Floats  # seconds
    durations: Floats  # of the token, in seconds
    prosody: Floats  # columns: first and last pitch (semitones), first and last level (dB)
    turns: Flags  # another speaker follows
    at_pauses: bool = False  # whether only pauses are candidates

    @classmethod
    def of_text(cls, tokens: Sequence[str]) -> Self:
        size = len(tokens)
        unknown = np.full(size, np.nan)
        prosody = np.full((size, 4), np.nan)
        return cls(tokens, np.ones(size, bool), unknown, unknown, prosody, np.zeros(size, bool))

    @property
    def timed(self) -> bool:
        return mostly_measured(self.pauses)

    @property
    def condition(self) -> str:
        """The name under which a pack keeps the offsets tuned for this kind of input."""
        return "pauses" if self.at_pauses else "timed" if self.timed else "text"
