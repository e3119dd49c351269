"""Marks for packs with no network, from the words and word classes around each gap.

Sentence ends are found first, so that commas and question marks can depend on how a sentence began.

Every array has one entry for each token. `ids` are vocabulary ids, `classes` are induced word
classes, and `ends` tells whether a sentence ends after the token. Features are hashed keys, shaped
[tokens, templates].
"""

from collections.abc import Mapping

import numpy as np

from models.arrays import Array, Flags, Floats, Ints, select_prefix, shifted
from models.linear import LinearClassifier, hash_features, window_templates
from models.marking.string_marks import MarkPrediction

# These are added to each classifier's log-odds, so that its F1 peaks at 0.
_END_BIAS = 1.1
_COMMA_BIAS = -0.05
_QUESTION_BIAS = 0.4

_OPENING_WORDS = 6  # so many of a sentence's first words help to tell a question
# Tokens further than these from their sentence's start share one distance feature.
_MAX_COMMA_DISTANCE = 8
_MAX_QUESTION_DISTANCE = 12


def _context_templates(ids: Ints, classes: Ints) -> list[list[Array]]:
    """Return the templates for the words and classes from three before a gap to three after it."""
    unigrams = [[offset] for offset in range(-2, 4)]
    ngrams = ([-1, 0], [0, 1], [1, 2], [-2, -1, 0], [-1, 0, 1], [0, 1, 2], [1, 2, 3])
    return [
        *window_templates(ids, *unigrams, *ngrams),
        *window_templates(classes, [0], [1], *ngrams, [-2, -1], [2, 3], [-1, 1], [0, 2]),
        [ids, shifted(classes, 1)],
        [classes, shifted(ids, 1)],
        [classes, shifted(ids, 1), shifted(ids, 2)],
        [shifted(ids, 1), shifted(classes, 2)],
        [shifted(classes, -1), ids],
    ]


def _sentence_starts(ends: Flags) -> Ints:
    """Return, for each token, the index of its sentence's first token."""
    opens_sentence = shifted(ends, -1)
    return np.maximum.accumulate(np.where(opens_sentence, np.arange(len(ends)), 0))


def end_features(ids: Ints, classes: Ints) -> Array:
    """Return the features for a sentence end: the context of the gap."""
    return hash_features(_context_templates(ids, classes))


def comma_features(ids: Ints, classes: Ints, ends: Flags) -> Array:
    """Return the features for a comma: the context, and how and how long ago the sentence began."""
    starts = _sentence_starts(ends)
    distances = np.minimum(np.arange(len(ids)) - starts, _MAX_COMMA_DISTANCE)
    return hash_features(
        [
            *_context_templates(ids, classes),
            [distances, ids[starts]],
            [distances, ids],
            [distances, shifted(classes, 1)],
            [classes[starts], shifted(classes, 1)],
        ]
    )


def question_features(ids: Ints, classes: Ints, ends: Flags) -> Array:
    """Return the features for a question mark: the sentence's opening, length and last words."""
    starts = _sentence_starts(ends)
    positions = np.arange(len(ids))
    opening_positions = [np.minimum(starts + offset, positions) for offset in range(_OPENING_WORDS)]
    first, second, third = opening_positions[:3]
    return hash_features(
        [
            *([ids[position]] for position in opening_positions),
            [ids[first], ids[second]],
            [ids[second], ids[third]],
            [classes[first], classes[second]],
            [classes[first], classes[second], classes[third]],
            [np.minimum(positions - starts, _MAX_QUESTION_DISTANCE)],
            *window_templates(ids, [-1], [0], [1], [-1, 0], [1, 2]),
        ]
    )


class ContextMarkModel:
    """Three logistic classifiers: for sentence ends, for commas and for question marks."""

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self._end = LinearClassifier(select_prefix("end", arrays))
        self._comma = LinearClassifier(select_prefix("comma", arrays))
        self._question = LinearClassifier(select_prefix("question", arrays))

    def end_odds(self, ids: Ints, classes: Ints) -> Floats:
        """Return the log-odds of a sentence end after each token. Above 0 means one."""
        return self._end.scores(end_features(ids, classes)) + _END_BIAS

    def predict(self, ids: Ints, classes: Ints, ends: Flags) -> MarkPrediction:
        """Return the log-odds of commas and question marks, once the sentence ends are known."""
        comma_scores = self._comma.scores(comma_features(ids, classes, ends))
        question_scores = self._question.scores(question_features(ids, classes, ends))
        return MarkPrediction(
            comma_odds=comma_scores + _COMMA_BIAS,
            question_odds=question_scores + _QUESTION_BIAS,
        )
