"""Random training windows from a weighted mix of sources, with a recogniser's kind of errors."""

import random
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from num2words import num2words
from numpy.typing import NDArray
from tokenizers import Tokenizer

from models.neural.encoding import UNKNOWN_PAUSE, UPPER, WINDOW, casing_of, pause_classes
from models.text import MARKS, NONE, ends_sentence, tokens_of
from models.training.corpus import Document

IGNORED = -100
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
            places += [(piece, pause, MARKS.index(mark), casing) for piece in pieces[-1:]]
            if len(places) >= WINDOW:
                break
        return places[:WINDOW]

    def _misheard(self, source: Source) -> Iterator[_Row]:
        chance = self._random.random
        error_rate = self._random.choice((0, 0, 0.03, 0.08))
        with_pause, spell_numbers = chance() < 0.8, chance() < 0.4
        index = self._random.randrange(len(source.tokens))
        while True:
            index = (index + 1) % len(source.tokens)
            token, pause, mark, casing = source.row(index, with_pause)
            no_pause = min(pause, UNKNOWN_PAUSE + 1)
            if spell_numbers and token.isascii() and token.isdigit() and len(token) < 7:
                spoken = num2words(int(token), to="year" if len(token) == 4 else "cardinal")
                *leading, token = tokens_of(spoken)
                yield from ((part, no_pause, NONE, IGNORED) for part in leading)
            if chance() < error_rate:
                kind = chance()
                if kind < 0.25 and not mark:
                    continue
                if kind < 0.45:
                    yield self._random.choice(("uh", "um", "the", token)), no_pause, NONE, IGNORED
                else:
                    token, casing = self._random.choice(source.tokens), IGNORED
            yield token, pause, mark, casing
