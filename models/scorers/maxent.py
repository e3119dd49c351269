"""The features of the maximum-entropy (maxent) model of sentence boundaries.

Liu, Stolcke, Shriberg and Harper (2004), "Comparing and Combining Generative and Posterior
Probability Models: Some Advances in Sentence Boundary Detection in Speech".

The model estimates the posterior of a boundary directly, from n-grams of words, parts of speech,
chunks and word classes. Its features are binary, so the posteriors of the prosody model and of an
auxiliary language model enter through cumulative thresholds: one feature for each threshold, which
tells whether the posterior is above it.
"""

import numpy as np

from models.arrays import Array, Flags, Floats, Ints, logit, shifted, sigmoid
from models.linear import hash_features, window_templates
from models.scorers.prosody import PRIOR_END_PROBABILITY

_NGRAM_OFFSETS = ((0,), (1,), (0, 1), (-1, 0), (-2, -1, 0), (0, 1, 2))  # 0 precedes the gap
_CUMULATIVE_THRESHOLDS = (0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9)
_UNKNOWN_POSTERIOR = 2  # a third value, beside 0 for below and 1 for above a threshold
_PROSODY_BIN_EDGES = (0.1, 0.5)  # three bins of the prosodic posterior, to be paired with tags
_UNKNOWN_PROSODY_BIN = 3


def _threshold_templates(posteriors: Floats) -> list[list[Array]]:
    is_unknown = np.isnan(posteriors)
    return [
        [np.where(is_unknown, _UNKNOWN_POSTERIOR, posteriors > threshold)]
        for threshold in _CUMULATIVE_THRESHOLDS
    ]


def maxent_features(
    words: Ints,
    classes: Ints,
    syntax: tuple[Ints, Ints] | None,
    turns: Flags,
    prosodic_evidence: Floats,
    language_model_odds: Floats,
) -> Array:
    """Return the hashed features of the gap after each token, shaped [tokens, templates].

    `words` are vocabulary ids, and `classes` their induced classes. `syntax` holds each token's
    part of speech and chunk tag, where the pack has a tagger. `turns` marks changes of speaker.
    `prosodic_evidence` is a log likelihood ratio, or NaN where nothing was measured.
    """
    tags, chunks = syntax or (np.zeros_like(words), np.zeros_like(words))
    prosody_posteriors = sigmoid(prosodic_evidence + logit(np.array(PRIOR_END_PROBABILITY)))
    prosody_bins = np.where(
        np.isnan(prosody_posteriors),
        _UNKNOWN_PROSODY_BIN,
        np.searchsorted(_PROSODY_BIN_EDGES, prosody_posteriors),
    )
    ngram_templates = [
        template
        for symbols in (words, tags, chunks, classes)
        for template in window_templates(
            symbols + 1, *_NGRAM_OFFSETS
        )  # 0 is for beyond the text's ends
    ]
    return hash_features(
        [
            *ngram_templates,
            [turns],
            *_threshold_templates(prosody_posteriors),
            *_threshold_templates(sigmoid(language_model_odds)),
            [prosody_bins, tags],
            [prosody_bins, shifted(tags, 1)],
        ]
    )
