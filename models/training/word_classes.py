"""Inducing word classes from bigram counts, and training a class-based language model on them.

The objective is that of Brown et al.: the likelihood of the text under a class bigram model. Up to
a constant, it is the sum of n log n over the counts of class pairs, minus twice that sum over the
counts of classes. The exchange algorithm raises it by moving one word at a time to its best class.

A `stream` is a text as word ids, with a boundary token after each sentence.
"""

import numpy as np
from scipy.sparse import csr_matrix

from models.arrays import Array, Ints, add_prefix, round_for_storage
from models.scorers.class_ngram import FIRST_FREE_ID
from models.training.kneser_ney import estimate_trigram, round_trigram

_MAX_CLASSES = 150
_WORDS_PER_CLASS = 10  # a small vocabulary gets fewer classes
_PSEUDOCOUNT = 0.5  # so that an unseen word has a probability within its class


def _n_log_n(counts: Array) -> Array:
    return np.asarray(counts * np.log(np.maximum(counts, 1)))


def _row_gains(table: Array, added_counts: Array) -> Array:
    """Return, for each row, how much its sum of n log n would grow if the counts were added."""
    columns = np.flatnonzero(added_counts)
    before = table[:, columns]
    return np.asarray((_n_log_n(before + added_counts[columns]) - _n_log_n(before)).sum(axis=1))


class _Exchange:
    """The counts that the exchange algorithm keeps up to date as words change their class."""

    def __init__(self, stream: Ints, vocabulary_size: int, class_count: int) -> None:
        self._class_count = class_count
        # The most frequent words start in classes of their own, and all others in the last class.
        self.class_of_word = np.minimum(np.arange(vocabulary_size), class_count - 1)
        firsts = stream[:-1]
        seconds = stream[1:]
        shape = (vocabulary_size, vocabulary_size)
        self._successors = csr_matrix((np.ones(len(firsts)), (firsts, seconds)), shape)
        # A word that follows itself is counted apart, since both ends of that pair move together.
        self._repeats = self._successors.diagonal()
        self._successors.setdiag(0)
        self._predecessors = self._successors.T.tocsr()
        self._word_counts = np.bincount(stream, minlength=vocabulary_size)
        self._class_counts = np.bincount(self.class_of_word, self._word_counts, class_count)
        self._pair_counts = np.zeros((class_count, class_count))
        np.add.at(self._pair_counts, (self.class_of_word[firsts], self.class_of_word[seconds]), 1)

    def move_to_best_class(self, word: int) -> None:
        """Take a word out of its class, and put it where it raises the likelihood most."""
        following = self._count_neighbours(self._successors, word)
        preceding = self._count_neighbours(self._predecessors, word)
        self._update_counts(word, following, preceding, sign=-1)
        gains = self._gains(word, following, preceding)
        self.class_of_word[word] = FIRST_FREE_ID + gains[FIRST_FREE_ID:].argmax()
        self._update_counts(word, following, preceding, sign=1)

    def _count_neighbours(self, bigrams: csr_matrix, word: int) -> Array:
        """Return how often each class stands on one side of a word."""
        row = slice(bigrams.indptr[word], bigrams.indptr[word + 1])
        neighbour_classes = self.class_of_word[bigrams.indices[row]]
        return np.bincount(neighbour_classes, bigrams.data[row], self._class_count)

    def _update_counts(self, word: int, following: Array, preceding: Array, sign: int) -> None:
        """Add a word's counts to those of its class, or with a sign of -1 take them out."""
        word_class = self.class_of_word[word]
        self._pair_counts[word_class] += sign * following
        self._pair_counts[:, word_class] += sign * preceding
        self._pair_counts[word_class, word_class] += sign * self._repeats[word]
        self._class_counts[word_class] += sign * self._word_counts[word]

    def _gains(self, word: int, following: Array, preceding: Array) -> Array:
        """Return, for each class, how much the objective would grow if the word joined it."""
        row_gains = _row_gains(self._pair_counts, following)
        column_gains = _row_gains(self._pair_counts.T, preceding)
        # Those two each count a class's diagonal cell apart. The correction makes it one sum.
        diagonal = self._pair_counts.diagonal()
        new_diagonal = diagonal + following + preceding + self._repeats[word]
        correction = _n_log_n(new_diagonal) + _n_log_n(diagonal)
        correction -= _n_log_n(diagonal + following) + _n_log_n(diagonal + preceding)
        new_class_counts = self._class_counts + self._word_counts[word]
        size_costs = _n_log_n(new_class_counts) - _n_log_n(self._class_counts)
        return np.asarray(row_gains + column_gains + correction - 2 * size_costs)


def induce_word_classes(stream: Ints, size: int, classes: int, passes: int = 3) -> Ints:
    """Sort a vocabulary of `size` words into so many `classes`, and return each word's class.

    The special tokens keep classes of their own.
    """
    exchange = _Exchange(stream, vocabulary_size=size, class_count=classes)
    for _ in range(passes):
        for word in range(FIRST_FREE_ID, size):
            exchange.move_to_best_class(word)
    return exchange.class_of_word


def train_class_model(stream: Ints, size: int, min_count: int) -> dict[str, Array]:
    """Train a class-based trigram for a vocabulary of `size` words, and return its arrays."""
    class_count = min(_MAX_CLASSES, FIRST_FREE_ID + 1 + size // _WORDS_PER_CLASS)
    class_of_word = induce_word_classes(stream, size, class_count)
    word_counts = np.bincount(stream, minlength=size) + _PSEUDOCOUNT
    class_counts = np.bincount(class_of_word, word_counts)
    log_emissions = np.log(word_counts / class_counts[class_of_word])
    trigram = estimate_trigram(class_of_word[stream], class_count, min_count)
    arrays = {
        "of_word": class_of_word.astype(np.uint8),
        "membership": round_for_storage(log_emissions),
    }
    return arrays | add_prefix("trigram", round_trigram(trigram))
