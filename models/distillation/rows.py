"""A corpus as rows of word piece, pause class, mark and casing. Needs the `neural` extra."""

import random
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from models.arrays import Array
from models.multilingual.pieces import Pieces
from models.neural.encoding import UNKNOWN_PAUSE, UPPER, casing_of, pause_classes
from models.neural.mishearing import IGNORED, Labelled, misheard
from models.neural.predictor import INSIDE_A_PIECE
from models.text import MARKS, NONE, PERIOD, ends_sentence, is_unspaced
from models.training.corpus import Document, read_documents, read_text, text_document
from models.training.material import gaps_of

PIECE, PAUSE, MARK, CASING = range(4)  # the columns
UNSURE = -1  # the mark of a token whose period may end nothing; a token's other pieces are IGNORED
_TITLES = frozenset({"sr", "sra", "srs", "sras", "exa", "art", "ust", "nr", "abs", "tzv", "dhr"})
_LEAST_CAPITALS = 0.01  # of its tokens; a text with fewer tells nothing of casing
_FEW_TOKENS = 250_000  # a smaller corpus is seen several times, so it gets two sets of errors


def language_of(path: Path) -> str:
    """By its folder, as in de/bundestag.jsonl.gz. The timed corpora are English."""
    return "en" if path.parent.name == "timed" else path.parent.name


def _mark_label(token: str, mark: str, following: str) -> int:
    """Minutes are full of periods that end nothing: "art. 5", "3. Oktober", "M. Dupont"."""
    if mark == PERIOD and not is_unspaced(token):
        if following[:1].islower():
            return MARKS.index(NONE)
        if len(token) == 1 or token in _TITLES or (token.isdigit() and len(token) < 3):
            return UNSURE
    return MARKS.index(mark)


def _labelled(document: Document) -> Iterator[Labelled]:
    tokens = document.tokens
    has_case = sum(map(str.__ne__, document.cased, tokens)) > _LEAST_CAPITALS * len(tokens)
    following = [*document.cased[1:], ""] if has_case else [""] * len(tokens)
    casings = np.array([casing_of(word) for word in document.cased])
    opens = np.array([True, *map(ends_sentence, document.marks[:-1])])
    has_no_case = np.array([token == token.upper() for token in tokens])
    casings[(opens & (casings != UPPER)) | has_no_case | (not has_case)] = IGNORED
    pauses = pause_classes(gaps_of(document).pauses).tolist()
    marks = map(_mark_label, tokens, document.marks, following)
    return map(Labelled, tokens, pauses, marks, casings.tolist())


def _rows(words: list[Labelled], pieces: Pieces) -> Array:
    ids, lasts = pieces.cut([word.token for word in words])
    rows = np.full((len(ids), len(Labelled._fields)), IGNORED, np.int32)
    rows[:, PIECE], rows[:, PAUSE] = ids, UNKNOWN_PAUSE
    is_read = lasts != INSIDE_A_PIECE
    if words:
        rows[lasts[is_read], PAUSE:] = np.array([word[1:] for word in words])[is_read]
    return rows


def training_rows(path: Path, pieces: Pieces) -> Array:
    documents = [document for document in read_documents(path) if document.tokens]
    is_small = sum(len(document.tokens) for document in documents) < _FEW_TOKENS
    language, chance = language_of(path), random.Random(path.name)
    parts = (
        _rows(list(misheard(_labelled(document), language, document.tokens, chance)), pieces)
        for _ in range(2 if is_small else 1)
        for document in documents
    )
    return np.concatenate([_rows([], pieces), *parts])


def reference_rows(path: Path, pieces: Pieces) -> Array:
    """Of a punctuated text, with no errors."""
    document = text_document(path.name, read_text(path))
    return _rows(list(_labelled(document)) if document.tokens else [], pieces)
