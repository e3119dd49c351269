"""Commas and question marks for packs with no network, from the strings around each gap."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Floats, Ints, within
from models.bidirectional import matching_strings
from models.linear import Linear

_COMMA_CAUTION = -0.85  # a gap with no known string sums to 0, and should get no comma


@dataclass(frozen=True)
class Prediction:
    """Log-odds for each token."""

    comma_odds: Floats  # if the sentence goes on
    question_odds: Floats  # if it ends
    cased: Sequence[str] = ()


def mark_features(ids: Ints) -> Array:
    no_ends = np.zeros(len(ids), bool)
    return matching_strings(ids, no_ends, no_ends)


class MarkModel:
    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self._comma, self._question = (
            Linear(within(name, arrays)) for name in ("comma", "question")
        )

    def predict(self, ids: Ints) -> Prediction:
        keys = mark_features(ids)
        return Prediction(self._comma.scores(keys) + _COMMA_CAUTION, self._question.scores(keys))
