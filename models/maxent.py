"""The features of Liu et al.'s maximum-entropy model."""

import numpy as np

from models.arrays import Array, Flags, Floats, Ints, logit, shifted, sigmoid
from models.linear import features, windows
from models.prosody import USUAL_END_RATE

_CONTEXTS = ((0,), (1,), (0, 1), (-1, 0), (-2, -1, 0), (0, 1, 2))
_THRESHOLDS = (0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9)


def _cumulative(posteriors: Floats) -> list[list[Array]]:
    unknown = np.isnan(posteriors)
    return [[np.where(unknown, 2, posteriors > threshold)] for threshold in _THRESHOLDS]


def maxent_features(
    words: Ints,
    classes: Ints,
    syntax: tuple[Ints, Ints] | None,
    turns: Flags,
    prosodic_evidence: Floats,
    language_model_odds: Floats,
) -> Array:
    """`syntax` holds each token's part of speech and chunk tag, where the pack has a tagger."""
    tags, chunks = syntax or (np.zeros_like(words), np.zeros_like(words))
    prosody = sigmoid(prosodic_evidence + logit(np.array(USUAL_END_RATE)))
    verdict = np.where(np.isnan(prosody), 3, np.searchsorted((0.1, 0.5), prosody))
    return features(
        [
            *(t for row in (words, tags, chunks, classes) for t in windows(row + 1, *_CONTEXTS)),
            [turns],
            *_cumulative(prosody),
            *_cumulative(sigmoid(language_model_odds)),
            [verdict, tags],
            [verdict, shifted(tags, 1)],
        ]
    )
