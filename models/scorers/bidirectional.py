"""The maximum-entropy-weighted bidirectional n-gram (MEBN).

Liu and Zong (2003), "Utterance Segmentation Using Combined Approach Based on Bi-directional N-gram
and Maximum Entropy".

A normal n-gram reads from the left, so it judges a gap mostly by what came before. A reverse
n-gram, trained on mirrored text, judges it by what follows. The bidirectional model multiplies
their probabilities, which here is a sum of log-odds. MEBN then adds maximum-entropy weights for
the gap's *matching strings*: the runs of one to three tokens that end at the gap (its prefixes) or
start there (its suffixes).

Every array has one entry for each token, which stands for the gap after that token.
"""

import numpy as np

from models.arrays import Array, Flags, Floats, Ints, shifted
from models.linear import LinearClassifier
from models.scorers.hmm import NO_BOUNDARY_ODDS, forward
from models.scorers.ngram import Trigram
from models.vocabulary import BOUNDARY, ID_BITS

MAX_STRING_TOKENS = 3  # tokens in the longest matching string
_LEFTWARDS = -1
_RIGHTWARDS = 1


def score_left_to_right(model: Trigram, ids: Ints, candidates: Flags) -> Floats:
    """Return the normal n-gram's log-odds of a boundary at each gap."""
    return forward(model.steps(ids).transitions(candidates))


def score_right_to_left(reverse_model: Trigram, ids: Ints, candidates: Flags) -> Floats:
    """Return the reverse n-gram's log-odds of a boundary at each gap, in reading order."""
    # Mirroring puts each gap before its token, so the gaps move by one each way.
    mirrored_candidates = shifted(candidates[::-1], 1)
    mirrored_odds = score_left_to_right(reverse_model, ids[::-1], mirrored_candidates)
    return shifted(mirrored_odds[::-1], 1, -NO_BOUNDARY_ODDS)


def _strings_on_one_side(ids: Ints, ends: Flags, direction: int) -> list[Ints]:
    """Return the keys of each gap's prefixes or suffixes, as one array for each length.

    A key packs the string's token ids, and above them a number that tells its side and length.
    """
    stream = np.insert(ids, np.flatnonzero(ends) + 1, BOUNDARY)
    token_positions = np.arange(len(ids)) + shifted(np.cumsum(ends), -1)
    if direction == _LEFTWARDS:
        nearest_positions = token_positions
        first_kind = 0
    else:
        nearest_positions = shifted(token_positions, 1, len(stream))
        first_kind = MAX_STRING_TOKENS
    padded_stream = np.pad(stream, MAX_STRING_TOKENS, constant_values=BOUNDARY)
    packed_ids = np.zeros_like(ids)
    keys = []
    for distance in range(MAX_STRING_TOKENS):
        next_ids = padded_stream[nearest_positions + MAX_STRING_TOKENS + direction * distance]
        packed_ids = packed_ids << ID_BITS | next_ids
        kind = first_kind + distance
        keys.append(kind << MAX_STRING_TOKENS * ID_BITS | packed_ids)
    return keys


def matching_strings(ids: Ints, ends_on_left: Flags, ends_on_right: Flags) -> Array:
    """Return the keys of each gap's prefixes and suffixes, shaped [tokens, 2 * MAX_STRING].

    Nearby sentence boundaries count as tokens of a string. Prefixes take theirs from
    `ends_on_left`, and suffixes from `ends_on_right`.
    """
    prefixes = _strings_on_one_side(ids, ends_on_left, _LEFTWARDS)
    suffixes = _strings_on_one_side(ids, ends_on_right, _RIGHTWARDS)
    return np.stack(prefixes + suffixes, axis=1)


def score_mebn(weights: LinearClassifier, ids: Ints, normal: Floats, reverse: Floats) -> Floats:
    """Return MEBN's log-odds, from those of the `normal` and the `reverse` n-gram.

    Each direction is weighted by the context that it has itself segmented.
    """
    return normal + reverse + weights.scores(matching_strings(ids, normal > 0, reverse > 0))
