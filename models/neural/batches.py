"""Random training windows from a weighted mix of sources, with a recogniser's kind of errors."""

import random
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count

import numpy as np
from numpy.typing import NDArray
from tokenizers import Tokenizer

from models.neural.encoding import UNKNOWN_PAUSE, UPPER, WINDOW, casing_of, pause_classes
from models.neural.mishearing import IGNORED as IGNORED
from models.neural.mishearing import Labelled, misheard
from models.text import MARKS, ends_sentence
from models.training.corpus import Document

ANY_STYLE = 0
_Row = tuple[str, int, str, int]  # token, pause class, mark, casing


class Source:
    """One corpus as a single run of tokens."""

    def __init__(self, documents: Sequence[Document], weight: float) -> None:
        self.weight = weight
        self.tokens = [token for document in documents for token in document.tokens]
        self.cased = [token for document in documents for token in document.cased]
        self.marks = [mark for document in documents for mark in document.marks]
        self.has_case = self.cased != self.tokens
        pauses = np.full(len(self.tokens), np.nan)
        starts = np.array([time for document in documents for time in document.starts])
        if len(starts) == len(pauses):
            ends = np.array([time for document in documents for time in document.ends])
            pauses[:-1] = starts[1:] - ends[:-1]
        self.pauses = pause_classes(pauses)

    def row(self, index: int, with_pause: bool) -> _Row:
        casing = casing_of(self.cased[index])
        # A capital that opens a sentence says nothing about the word.
        if not self.has_case or (ends_sentence(self.marks[index - 1]) and casing != UPPER):
            casing = IGNORED
        pause = int(self.pauses[index]) if with_pause else UNKNOWN_PAUSE
        return self.tokens[index], pause, self.marks[index], casing


class Batches:
    def __init__(self, sources: Sequence[Source], tokenizer: Tokenizer, seed: int) -> None:
        self._sources = sources
        self._random = random.Random(seed)
        self._pieces = cache(lambda token: tokenizer.encode(token, add_special_tokens=False).ids)

    def draw(self, size: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Return (piece, pause, mark, casing) for each place of each window, and their styles."""
        weights = [source.weight for source in self._sources]
        chosen = self._random.choices(range(len(weights)), weights, k=size)
        windows = np.array([self._window(self._sources[index]) for index in chosen])
        styles = [ANY_STYLE if self._random.random() < 0.3 else index + 1 for index in chosen]
        return windows, np.array(styles)

    def _window(self, source: Source) -> list[tuple[int, int, int, int]]:
        places: list[tuple[int, int, int, int]] = []
        for token, pause, mark, casing in self._misheard(source):
            pieces = self._pieces(token)
            places += [(piece, UNKNOWN_PAUSE, IGNORED, IGNORED) for piece in pieces[:-1]]
            places += [(piece, pause, mark, casing) for piece in pieces[-1:]]
            if len(places) >= WINDOW:
                break
        return places[:WINDOW]

    def _misheard(self, source: Source) -> Iterator[Labelled]:
        with_pause, size = self._random.random() < 0.8, len(source.tokens)
        rows = (source.row(at % size, with_pause) for at in count(self._random.randrange(size)))
        words = (Labelled(token, pause, MARKS.index(m), case) for token, pause, m, case in rows)
        return misheard(words, "en", source.tokens, self._random)
