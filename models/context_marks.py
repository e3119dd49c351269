"""Marks for packs with no network, from the words and word classes around each gap.

Sentence ends are found first, so that commas and question marks can depend on how a sentence began.
"""

from collections.abc import Mapping

import numpy as np

from models.arrays import Array, Flags, Floats, Ints, shifted, within
from models.linear import Linear, features, windows
from models.marks import Prediction

_END_FAVOUR = 1.1  # in log-odds, where F1 peaks
_COMMA_FAVOUR = -0.05  # likewise
_QUESTION_FAVOUR = 0.4  # likewise
_OPENING_WORDS = 6


def _around(ids: Ints, classes: Ints) -> list[list[Array]]:
    singles = [[offset] for offset in range(-2, 4)]
    runs = ([-1, 0], [0, 1], [1, 2], [-2, -1, 0], [-1, 0, 1], [0, 1, 2], [1, 2, 3])
    return [
        *windows(ids, *singles, *runs),
        *windows(classes, [0], [1], *runs, [-2, -1], [2, 3], [-1, 1], [0, 2]),
        [ids, shifted(classes, 1)],
        [classes, shifted(ids, 1)],
        [classes, shifted(ids, 1), shifted(ids, 2)],
        [shifted(ids, 1), shifted(classes, 2)],
        [shifted(classes, -1), ids],
    ]


def _sentence_starts(ends: Flags) -> Ints:
    """For each token, where its sentence began."""
    return np.maximum.accumulate(np.arange(len(ends)) * shifted(ends, -1))


def end_features(ids: Ints, classes: Ints) -> Array:
    return features(_around(ids, classes))


def comma_features(ids: Ints, classes: Ints, ends: Flags) -> Array:
    starts = _sentence_starts(ends)
    depth = np.minimum(np.arange(len(ids)) - starts, 8)
    return features(
        [
            *_around(ids, classes),
            [depth, ids[starts]],
            [depth, ids],
            [depth, shifted(classes, 1)],
            [classes[starts], shifted(classes, 1)],
        ]
    )


def question_features(ids: Ints, classes: Ints, ends: Flags) -> Array:
    starts, here = _sentence_starts(ends), np.arange(len(ids))
    places = [np.minimum(starts + number, here) for number in range(_OPENING_WORDS)]
    first, second, third = places[:3]
    return features(
        [
            *([ids[place]] for place in places),
            [ids[first], ids[second]],
            [ids[second], ids[third]],
            [classes[first], classes[second]],
            [classes[first], classes[second], classes[third]],
            [np.minimum(here - starts, 12)],
            *windows(ids, [-1], [0], [1], [-1, 0], [1, 2]),
        ]
    )


class ContextMarks:
    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self._end, self._comma, self._question = (
            Linear(within(name, arrays)) for name in ("end", "comma", "question")
        )

    def end_odds(self, ids: Ints, classes: Ints) -> Floats:
        """Above 0 means a sentence end."""
        return self._end.scores(end_features(ids, classes)) + _END_FAVOUR

    def predict(self, ids: Ints, classes: Ints, ends: Flags) -> Prediction:
        return Prediction(
            self._comma.scores(comma_features(ids, classes, ends)) + _COMMA_FAVOUR,
            self._question.scores(question_features(ids, classes, ends)) + _QUESTION_FAVOUR,
        )
