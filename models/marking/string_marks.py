"""Commas and question marks for packs with no network, from the token strings around each gap."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Floats, Ints, select_prefix
from models.linear import LinearClassifier
from models.scorers.bidirectional import matching_strings

_COMMA_BIAS = -0.85  # a gap with no known string sums to 0, and should get no comma


@dataclass(frozen=True)
class MarkPrediction:
    """What a model predicts of marks and capitals, with one entry for each token."""

    comma_odds: Floats  # the log-odds of a comma, given that the sentence goes on
    question_odds: Floats  # the log-odds of a question mark, given that the sentence ends
    cased: Sequence[str] = ()  # the tokens as written inside a sentence; empty if not predicted


def mark_features(ids: Ints) -> Array:
    """Return the keys of the one to three tokens on each side of each gap, shaped [tokens, 6]."""
    no_ends = np.zeros(len(ids), bool)
    return matching_strings(ids, no_ends, no_ends)


class StringMarkModel:
    """Two maximum-entropy classifiers: one for commas, and one for question marks."""

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self._comma = LinearClassifier(select_prefix("comma", arrays))
        self._question = LinearClassifier(select_prefix("question", arrays))

    def predict(self, ids: Ints) -> MarkPrediction:
        """Return the log-odds of both marks after each token, from the tokens' vocabulary ids."""
        keys = mark_features(ids)
        return MarkPrediction(
            comma_odds=self._comma.scores(keys) + _COMMA_BIAS,
            question_odds=self._question.scores(keys),
        )
