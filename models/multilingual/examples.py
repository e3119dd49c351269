"""Random training windows from a weighted mix of corpora."""

import random
from collections.abc import Sequence

import numpy as np

from models.arrays import Array, Ints
from models.multilingual.pieces import INSIDE_A_PIECE, WINDOW, Pieces
from models.neural.encoding import (
    PAUSE_CLASSES,
    UNKNOWN_PAUSE,
    UPPER,
    casing_of,
    pause_classes,
)
from models.text import MARKS, NONE, PERIOD, QUESTION, ends_sentence, is_unspaced
from models.training.corpus import Document, read_documents
from models.training.material import gaps_of
from models.training.recipe import Corpus

IGNORED = -100
_MAX_TOKENS = 500_000  # of one corpus: several times what training gets to see
_TITLES = frozenset({"sr", "sra", "srs", "sras", "exa", "art", "ust", "nr", "abs", "tzv", "dhr"})
_AT_A_QUESTION = 0.15  # of the windows: parliaments ask far fewer questions than lecturers
_WITH_REAL_PAUSES, _WITH_DRAWN_PAUSES = 0.85, 0.15
_PIECE, _PAUSE, _MARK, _CASING = range(4)


def _mark_label(token: str, mark: str, following: str) -> int:
    """Minutes are full of periods that end nothing: "art. 5", "3. Oktober", "M. Dupont"."""
    if mark == PERIOD and not is_unspaced(token):
        if following[:1].islower():
            return MARKS.index(NONE)
        if len(token) == 1 or token in _TITLES or (token.isdigit() and len(token) < 3):
            return IGNORED
    return MARKS.index(mark)


def _rows(document: Document, pieces: Pieces) -> Ints:
    has_case = document.cased != document.tokens
    following = [*document.cased[1:], ""] if has_case else [""] * len(document.tokens)
    marks = list(map(_mark_label, document.tokens, document.marks, following))
    casings = np.array([casing_of(word) for word in document.cased])
    opens = np.array([True, *map(ends_sentence, document.marks[:-1])])
    has_no_case = np.array([token == token.upper() for token in document.tokens])
    casings[(opens & (casings != UPPER)) | has_no_case | (not has_case)] = IGNORED
    cut = pieces.cut(document.tokens)
    rows = np.full((len(cut.ids), 4), IGNORED)
    rows[:, _PIECE], rows[:, _PAUSE] = cut.ids, UNKNOWN_PAUSE
    labels = np.stack([pause_classes(gaps_of(document).pauses), marks, casings], axis=1)
    is_read = cut.lasts != INSIDE_A_PIECE
    rows[cut.lasts[is_read], _PAUSE:] = labels[is_read]
    return rows


class Source:
    """One corpus as rows of piece, pause class, mark and casing."""

    def __init__(self, corpus: Corpus, pieces: Pieces) -> None:
        self.weight = corpus.neural_weight
        parts, tokens = [], 0
        for document in read_documents(corpus.path):
            if document.tokens:
                parts.append(_rows(document, pieces))
            if (tokens := tokens + len(document.tokens)) > _MAX_TOKENS:
                break
        self.rows = np.concatenate(parts) if parts else np.zeros((0, 4), np.int64)
        self.questions = np.flatnonzero(self.rows[:, _MARK] == MARKS.index(QUESTION))
        self.is_timed = bool(self.rows[:, _PAUSE].any())


def _pause_counts(sources: Sequence[Source]) -> Array:
    """How often each mark has each class of pause, in the timed corpora."""
    counts = np.zeros((len(MARKS), PAUSE_CLASSES))
    for source in sources:
        rows = source.rows[(source.rows[:, _MARK] != IGNORED) & (source.rows[:, _PAUSE] > 0)]
        np.add.at(counts, (rows[:, _MARK], rows[:, _PAUSE]), 1)
    return counts


class Examples:
    def __init__(self, sources: Sequence[Source]) -> None:
        self._sources = sources
        self._pause_counts = _pause_counts(sources)

    def draw(self, size: int, seed: int) -> Ints:
        chance = random.Random(seed)
        chosen = chance.choices(self._sources, [s.weight for s in self._sources], k=size)
        return np.array([self._window(source, chance) for source in chosen])

    def _window(self, source: Source, chance: random.Random) -> Ints:
        start = chance.randrange(len(source.rows))
        if len(source.questions) > WINDOW and chance.random() < _AT_A_QUESTION:
            start = chance.choice(source.questions) - chance.randrange(WINDOW // 4, WINDOW - 8)
        rows = source.rows.take(range(start, start + WINDOW), axis=0, mode="wrap")
        if source.is_timed:
            rows[:, _PAUSE] *= chance.random() < _WITH_REAL_PAUSES
        elif self._pause_counts.any(1).all() and chance.random() < _WITH_DRAWN_PAUSES:
            # Only English comes with times. Other languages borrow its pauses for each mark.
            for row in rows:
                if row[_MARK] != IGNORED:
                    counts = self._pause_counts[row[_MARK]].tolist()
                    (row[_PAUSE],) = chance.choices(range(PAUSE_CLASSES), counts)
        return np.asarray(rows)
