"""Word classes induced from bigram counts: Brown et al.'s objective, by the exchange algorithm."""

import numpy as np
from scipy.sparse import csr_matrix

from models.arrays import Array, Ints, coarse, nested
from models.classes import FIRST_FREE_ID
from models.training.kneser_ney import estimate, for_storing


def _n_log_n(counts: Array) -> Array:
    return np.asarray(counts * np.log(np.maximum(counts, 1)))


def _gain(table: Array, added: Array) -> Array:
    """For each row, how much the sum of n log n grows when `added` joins it."""
    used = np.flatnonzero(added)
    before = table[:, used]
    return np.asarray((_n_log_n(before + added[used]) - _n_log_n(before)).sum(axis=1))


def induce(stream: Ints, size: int, classes: int, passes: int = 3) -> Ints:
    """Each word's class. The special tokens keep classes of their own."""
    after = csr_matrix((np.ones(len(stream) - 1), (stream[:-1], stream[1:])), (size, size))
    repeats = after.diagonal()
    after.setdiag(0)
    before = after.T.tocsr()
    counts = np.bincount(stream, minlength=size)
    of_word = np.minimum(np.arange(size), classes - 1)
    pairs = np.zeros((classes, classes))
    np.add.at(pairs, (of_word[stream[:-1]], of_word[stream[1:]]), 1)
    totals = np.bincount(of_word, counts, classes)

    def neighbours(matrix: csr_matrix, word: int) -> Array:
        span = slice(matrix.indptr[word], matrix.indptr[word + 1])
        return np.bincount(of_word[matrix.indices[span]], matrix.data[span], classes)

    def move(word: int, right: Array, left: Array, sign: int) -> None:
        home = of_word[word]
        pairs[home] += sign * right
        pairs[:, home] += sign * left
        pairs[home, home] += sign * repeats[word]
        totals[home] += sign * counts[word]

    for word in list(range(FIRST_FREE_ID, size)) * passes:
        right, left = neighbours(after, word), neighbours(before, word)
        move(word, right, left, -1)
        own = pairs.diagonal()
        # The two gains each count a class's own cell apart; this makes it one sum.
        overlap = _n_log_n(own + right + left + repeats[word]) + _n_log_n(own)
        overlap -= _n_log_n(own + right) + _n_log_n(own + left)
        crowding = _n_log_n(totals + counts[word]) - _n_log_n(totals)
        gains = _gain(pairs, right) + _gain(pairs.T, left) + overlap - 2 * crowding
        of_word[word] = FIRST_FREE_ID + gains[FIRST_FREE_ID:].argmax()
        move(word, right, left, 1)
    return of_word


def class_model(stream: Ints, size: int, min_count: int) -> dict[str, Array]:
    classes = min(150, FIRST_FREE_ID + 1 + size // 10)
    of_word = induce(stream, size, classes)
    counts = np.bincount(stream, minlength=size) + 0.5
    membership = np.log(counts / np.bincount(of_word, counts)[of_word])
    trigram = for_storing(estimate(of_word[stream], classes, min_count))
    arrays = {"of_word": of_word.astype(np.uint8), "membership": coarse(membership)}
    return arrays | nested("trigram", trigram)
