"""Random training windows from a weighted mix of corpora, with a recogniser's kinds of error."""

import random
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count

import numpy as np
from numpy.typing import NDArray
from tokenizers import Tokenizer

from models.network.encoding import (
    PACK_WINDOW_PIECES,
    UNKNOWN_PAUSE,
    UPPER,
    casing_of,
    pause_classes,
)
from models.text import MARKS, ends_sentence
from models.training.augmentation import IGNORED as IGNORED
from models.training.augmentation import LabelledToken, add_recognition_errors
from models.training.corpus import TrainingDocument

# A style tells the network whose habits of punctuation it sees. Corpus n has the style n + 1.
ANY_STYLE = 0
_ANY_STYLE_SHARE = 0.3  # of the windows are not told their corpus
_WITH_PAUSES_SHARE = 0.8  # of the windows show their pauses
_TokenRow = tuple[str, int, str, int]  # token, pause class, mark, casing
_PieceRow = tuple[int, int, int, int]  # piece id, pause class, mark label, casing


class TokenStream:
    """One corpus as a single run of tokens, with its weight in the mix."""

    def __init__(self, documents: Sequence[TrainingDocument], weight: float) -> None:
        self.weight = weight
        self.tokens = [token for document in documents for token in document.tokens]
        self.cased = [token for document in documents for token in document.cased]
        self.marks = [mark for document in documents for mark in document.marks]
        self.has_case = self.cased != self.tokens
        pauses_s = np.full(len(self.tokens), np.nan)
        starts = np.array([time for document in documents for time in document.starts])
        if len(starts) == len(self.tokens):
            ends = np.array([time for document in documents for time in document.ends])
            pauses_s[:-1] = starts[1:] - ends[:-1]
        self.pauses = pause_classes(pauses_s)  # the class of the pause after each token

    def row(self, index: int, with_pause: bool) -> _TokenRow:
        """Return the token at an index, with its pause class, its mark and its casing."""
        casing = casing_of(self.cased[index])
        # A capital that opens a sentence says nothing about the word.
        if not self.has_case or (ends_sentence(self.marks[index - 1]) and casing != UPPER):
            casing = IGNORED
        pause = int(self.pauses[index]) if with_pause else UNKNOWN_PAUSE
        return self.tokens[index], pause, self.marks[index], casing


class BatchSampler:
    """Draws batches of training windows, in an order that the seed decides."""

    def __init__(self, sources: Sequence[TokenStream], tokenizer: Tokenizer, seed: int) -> None:
        self._corpora = sources
        self._rng = random.Random(seed)
        self._tokenize = cache(lambda token: tokenizer.encode(token, add_special_tokens=False).ids)

    def draw(self, size: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Return `size` windows, shaped [size, WINDOW, 4], and the style of each.

        The last axis holds the piece id, the pause class, the mark label and the casing.
        """
        weights = [corpus.weight for corpus in self._corpora]
        corpus_indices = self._rng.choices(range(len(weights)), weights, k=size)
        windows = np.array([self._draw_window(self._corpora[index]) for index in corpus_indices])
        styles = [
            ANY_STYLE if self._rng.random() < _ANY_STYLE_SHARE else index + 1
            for index in corpus_indices
        ]
        return windows, np.array(styles)

    def _draw_window(self, corpus: TokenStream) -> list[_PieceRow]:
        """Draw one window. Only a token's last piece carries its pause and its labels."""
        rows: list[_PieceRow] = []
        for token, pause, mark, casing in self._draw_tokens(corpus):
            pieces = self._tokenize(token)
            rows += [(piece, UNKNOWN_PAUSE, IGNORED, IGNORED) for piece in pieces[:-1]]
            rows += [(piece, pause, mark, casing) for piece in pieces[-1:]]
            if len(rows) >= PACK_WINDOW_PIECES:
                break
        return rows[:PACK_WINDOW_PIECES]

    def _draw_tokens(self, corpus: TokenStream) -> Iterator[LabelledToken]:
        """Read a corpus from a random place, round and round, with recognition errors added."""
        with_pause = self._rng.random() < _WITH_PAUSES_SHARE
        token_count = len(corpus.tokens)
        start = self._rng.randrange(token_count)
        rows = (corpus.row(index % token_count, with_pause) for index in count(start))
        labelled_tokens = (
            LabelledToken(token=token, pause=pause, mark=MARKS.index(mark), casing=casing)
            for token, pause, mark, casing in rows
        )
        return add_recognition_errors(labelled_tokens, "en", corpus.tokens, self._rng)
