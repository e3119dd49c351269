"""Estimating trigrams with interpolated modified Kneser-Ney smoothing (Chen and Goodman)."""

import numpy as np

from models.arrays import Array, Floats, Ints, coarse, shifted
from models.ngram import Trigram
from models.vocabulary import BOUNDARY, ID_BITS

LAST_ID = (1 << ID_BITS) - 1
_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)


def discounts(counts: Array) -> Floats:
    """The discount of each count, from the counts of counts; fixed ones if those are too few."""
    n = np.bincount(np.minimum(counts, 5).astype(np.int64), minlength=6)
    by_count = list(_FALLBACK_DISCOUNTS)
    if n[1:5].all():
        y = n[1] / (n[1] + 2 * n[2])
        estimated = [k - (k + 1) * y * n[k + 1] / n[k] for k in (1, 2, 3)]
        by_count = estimated if min(estimated) > 0 else by_count
    return np.asarray(np.array([0.0, *by_count])[np.minimum(counts, 3).astype(np.int64)])


def interpolated(contexts: Ints, counts: Array, lower: Floats) -> Floats:
    """Each entry's probability: its discounted share, plus what was freed times the lower order."""
    taken = discounts(counts)
    totals, freed = np.bincount(contexts, counts)[contexts], np.bincount(contexts, taken)[contexts]
    return np.asarray((counts - taken + freed * lower) / totals)


def backoffs(contexts: Ints, kept: Floats, lower: Floats, size: int) -> Floats:
    """The log weights that make each context sum to one again after pruning."""
    left, lower_left = (1 - np.bincount(contexts, p, size) for p in (kept, lower))
    return np.asarray(np.log(np.maximum(left, 1e-9)) - np.log(np.maximum(lower_left, 1e-9)))


def estimate(stream: Ints, size: int, min_count: int = 1) -> Trigram:
    """`stream` holds sentences, each followed by BOUNDARY. Rarer n-grams are pruned."""
    newer, older = shifted(stream, -1, BOUNDARY), shifted(stream, -2, BOUNDARY)
    bigram_stream = newer << ID_BITS | stream
    bigram_keys, bigram_counts = np.unique(bigram_stream, return_counts=True)
    whole = (older << 2 * ID_BITS | bigram_stream)[newer != BOUNDARY]
    trigram_keys, trigram_counts = np.unique(whole, return_counts=True)
    suffixes = np.searchsorted(bigram_keys, trigram_keys & ((1 << 2 * ID_BITS) - 1))
    prefixes = np.searchsorted(bigram_keys, trigram_keys >> ID_BITS)
    firsts, seconds = bigram_keys >> ID_BITS, bigram_keys & LAST_ID

    continuations = np.bincount(seconds, minlength=size)
    unigrams = interpolated(np.zeros(size, np.int64), continuations, np.full(size, 1 / size))
    # Nothing precedes a sentence's start, so those bigrams keep their real counts.
    adjusted = np.bincount(suffixes, minlength=len(bigram_keys))
    adjusted = np.where(firsts == BOUNDARY, bigram_counts, adjusted)
    bigrams = interpolated(firsts, adjusted, unigrams[seconds])
    trigrams = interpolated(prefixes, trigram_counts, bigrams[suffixes])

    two, three = bigram_counts >= min_count, trigram_counts >= min_count
    lower = bigrams[suffixes[three]]
    return Trigram(
        {
            "unigrams": np.log(unigrams),
            "unigram_backoffs": backoffs(firsts[two], bigrams[two], unigrams[seconds[two]], size),
            "bigram_keys": bigram_keys[two],
            "bigrams": np.log(bigrams[two]),
            "bigram_backoffs": backoffs(prefixes[three], trigrams[three], lower, len(bigrams))[two],
            "trigram_keys": trigram_keys[three],
            "trigrams": np.log(trigrams[three]),
        }
    )


def for_storing(model: Trigram) -> dict[str, Array]:
    return {
        name: array if name.endswith("keys") else coarse(array, 16)
        for name, array in model.arrays.items()
    }
