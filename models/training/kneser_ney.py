"""Estimating trigrams with interpolated modified Kneser-Ney smoothing (Chen and Goodman).

An n-gram is one integer key, which packs its token ids at `ID_BITS` each, the oldest highest. The
functions work on all n-grams of one order at once, with one array entry for each.
"""

import numpy as np

from models.arrays import Array, Floats, Ints, round_for_storage, shifted
from models.scorers.ngram import Trigram
from models.vocabulary import BOUNDARY, ID_BITS

LAST_ID_MASK = (1 << ID_BITS) - 1  # the bit mask for the last id in a key
_LAST_TWO_IDS = (1 << 2 * ID_BITS) - 1
_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)  # for counts of one, two, and three or more
_MIN_MASS = 1e-9  # keeps a back-off weight finite
_STORED_STEPS_PER_UNIT = 16


def estimate_discounts(counts: Array) -> Floats:
    """Return the discount of each count. It has one value for 1, one for 2, and one for more.

    The values are estimated from the counts of counts, or are fixed if those are too few.
    """
    # As in Chen and Goodman's formula, n[k] is the number of n-grams that occur k times.
    n = np.bincount(np.minimum(counts, 5).astype(np.int64), minlength=6)
    discount_by_count = list(_FALLBACK_DISCOUNTS)
    if n[1:5].all():
        y = n[1] / (n[1] + 2 * n[2])
        estimated = [k - (k + 1) * y * n[k + 1] / n[k] for k in (1, 2, 3)]
        if min(estimated) > 0:
            discount_by_count = estimated
    discount_table = np.array([0.0, *discount_by_count])
    return np.asarray(discount_table[np.minimum(counts, 3).astype(np.int64)])


def interpolate_with_lower_order(contexts: Ints, counts: Array, lower: Floats) -> Floats:
    """Return each n-gram's probability, given its context's number and its `lower`-order one.

    It is the n-gram's discounted share of its context, plus what the discounts freed there times
    the lower-order probability.
    """
    count_discounts = estimate_discounts(counts)
    context_totals = np.bincount(contexts, counts)[contexts]
    freed_counts = np.bincount(contexts, count_discounts)[contexts]
    return np.asarray((counts - count_discounts + freed_counts * lower) / context_totals)


def compute_backoffs(contexts: Ints, kept: Floats, lower: Floats, size: int) -> Floats:
    """Return the log back-off weights that make each of `size` contexts sum to one again.

    For each n-gram that survived pruning, `kept` is its probability and `lower` its lower-order
    probability.
    """
    missing_mass = np.maximum(1 - np.bincount(contexts, kept, size), _MIN_MASS)
    missing_lower_mass = np.maximum(1 - np.bincount(contexts, lower, size), _MIN_MASS)
    return np.asarray(np.log(missing_mass) - np.log(missing_lower_mass))


def estimate_trigram(stream: Ints, size: int, min_count: int = 1) -> Trigram:
    """Estimate a trigram model over a vocabulary of `size` tokens.

    `stream` holds the ids of sentences, each followed by BOUNDARY. N-grams that occur fewer than
    `min_count` times are pruned.
    """
    previous_ids = shifted(stream, -1, BOUNDARY)
    older_ids = shifted(stream, -2, BOUNDARY)
    bigram_stream = previous_ids << ID_BITS | stream
    # A boundary cuts the history off, so no trigram has one in its middle.
    trigram_stream = (older_ids << 2 * ID_BITS | bigram_stream)[previous_ids != BOUNDARY]
    bigram_keys, bigram_counts = np.unique(bigram_stream, return_counts=True)
    trigram_keys, trigram_counts = np.unique(trigram_stream, return_counts=True)
    # For each bigram, its two ids. For each trigram, the indices of its two bigrams.
    first_ids = bigram_keys >> ID_BITS
    second_ids = bigram_keys & LAST_ID_MASK
    prefixes = np.searchsorted(bigram_keys, trigram_keys >> ID_BITS)
    suffixes = np.searchsorted(bigram_keys, trigram_keys & _LAST_TWO_IDS)

    # The lower orders use continuation counts: the number of different tokens that precede them.
    unigram_continuations = np.bincount(second_ids, minlength=size)
    bigram_continuations = np.bincount(suffixes, minlength=len(bigram_keys))
    # Nothing precedes a sentence's start, so those bigrams keep their real counts.
    bigram_continuations = np.where(first_ids == BOUNDARY, bigram_counts, bigram_continuations)
    uniform = np.full(size, 1 / size)
    unigrams = interpolate_with_lower_order(
        np.zeros(size, np.int64), unigram_continuations, uniform
    )
    bigrams = interpolate_with_lower_order(first_ids, bigram_continuations, unigrams[second_ids])
    trigrams = interpolate_with_lower_order(prefixes, trigram_counts, bigrams[suffixes])

    keeps_bigram = bigram_counts >= min_count
    keeps_trigram = trigram_counts >= min_count
    unigram_backoffs = compute_backoffs(
        contexts=first_ids[keeps_bigram],
        kept=bigrams[keeps_bigram],
        lower=unigrams[second_ids[keeps_bigram]],
        size=size,
    )
    bigram_backoffs = compute_backoffs(
        contexts=prefixes[keeps_trigram],
        kept=trigrams[keeps_trigram],
        lower=bigrams[suffixes[keeps_trigram]],
        size=len(bigrams),
    )
    return Trigram(
        {
            "unigrams": np.log(unigrams),
            "unigram_backoffs": unigram_backoffs,
            "bigram_keys": bigram_keys[keeps_bigram],
            "bigrams": np.log(bigrams[keeps_bigram]),
            "bigram_backoffs": bigram_backoffs[keeps_bigram],
            "trigram_keys": trigram_keys[keeps_trigram],
            "trigrams": np.log(trigrams[keeps_trigram]),
        }
    )


def round_trigram(model: Trigram) -> dict[str, Array]:
    """Return a model's arrays, with its log probabilities and back-off weights rounded."""
    return {
        name: array if name.endswith("keys") else round_for_storage(array, _STORED_STEPS_PER_UNIT)
        for name, array in model.arrays.items()
    }
