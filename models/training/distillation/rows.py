"""Reading a corpus as training rows for the multilingual network. It needs the `neural` extra.

The rows are an array of [pieces, 4]: the word piece, the pause class, the mark and the casing.
Only a token's last piece has a pause and labels. The labels of its other pieces are IGNORED.
"""

import random
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from models.arrays import Array
from models.network.encoding import UNKNOWN_PAUSE, UPPER, casing_of, pause_classes
from models.network.predictor import INSIDE_A_PIECE
from models.network.word_pieces import WordPieces
from models.text import MARKS, NONE, PERIOD, ends_sentence, is_unspaced
from models.training.augmentation import IGNORED, LabelledToken, add_recognition_errors
from models.training.corpus import (
    TrainingDocument,
    document_from_text,
    read_documents,
    read_training_file,
)
from models.training.data import gaps_of

PIECE_COLUMN, PAUSE_COLUMN, MARK_COLUMN, CASING_COLUMN = range(4)
_AMBIGUOUS_PERIOD = -1  # the mark label of a token whose period may end no sentence
_ABBREVIATIONS = frozenset(
    {"sr", "sra", "srs", "sras", "exa", "art", "ust", "nr", "abs", "tzv", "dhr"}
)
_MAX_ORDINAL_DIGITS = 2
_MIN_CAPITALISED_SHARE = 0.01  # of a text's tokens; with fewer, it tells nothing of casing
# A smaller corpus is seen several times in training, so it gets two sets of errors.
_SMALL_CORPUS_TOKENS = 250_000


def corpus_language(path: Path) -> str:
    """Tell a corpus's language by its folder, as in de/bundestag.jsonl.gz. "timed" is English."""
    return "en" if path.parent.name == "timed" else path.parent.name


def _mark_label(token: str, mark: str, next_word: str) -> int:
    """Return the label of a token's mark, which is usually its index in MARKS.

    Parliaments' minutes are full of periods that end nothing: "art. 5", "3. Oktober", "M. Dupont".
    """
    if mark == PERIOD and not is_unspaced(token):
        if next_word[:1].islower():
            return MARKS.index(NONE)
        may_be_ordinal = token.isdigit() and len(token) <= _MAX_ORDINAL_DIGITS
        if len(token) == 1 or token in _ABBREVIATIONS or may_be_ordinal:
            return _AMBIGUOUS_PERIOD
    return MARKS.index(mark)


def _label_tokens(document: TrainingDocument) -> Iterator[LabelledToken]:
    """Give each token its pause class and labels. A casing that says nothing of it is IGNORED."""
    tokens = document.tokens
    capitalised_count = sum(
        written != token for written, token in zip(document.cased, tokens, strict=True)
    )
    has_case = capitalised_count > _MIN_CAPITALISED_SHARE * len(tokens)
    casings = np.array([casing_of(written) for written in document.cased])
    opens_sentence = np.array([True, *map(ends_sentence, document.marks[:-1])])
    is_caseless = np.array([token == token.upper() for token in tokens])
    casings[(opens_sentence & (casings != UPPER)) | is_caseless | (not has_case)] = IGNORED
    pauses = pause_classes(gaps_of(document).pauses).tolist()
    next_words = [*document.cased[1:], ""] if has_case else [""] * len(tokens)
    marks = map(_mark_label, tokens, document.marks, next_words)
    return map(LabelledToken, tokens, pauses, marks, casings.tolist())


def _make_rows(labelled_tokens: list[LabelledToken], word_pieces: WordPieces) -> Array:
    """Cut tokens into word pieces, and put each token's pause and labels on its last piece."""
    piece_ids, last_pieces = word_pieces.tokenize([labelled.token for labelled in labelled_tokens])
    rows = np.full((len(piece_ids), len(LabelledToken._fields)), IGNORED, np.int32)
    rows[:, PIECE_COLUMN] = piece_ids
    rows[:, PAUSE_COLUMN] = UNKNOWN_PAUSE
    if labelled_tokens:
        labels = np.array([(pause, mark, casing) for _, pause, mark, casing in labelled_tokens])
        ends_piece = last_pieces != INSIDE_A_PIECE
        rows[last_pieces[ends_piece], PAUSE_COLUMN:] = labels[ends_piece]
    return rows


def read_training_rows(path: Path, word_pieces: WordPieces) -> Array:
    """Read a corpus, with recognition errors added. The file's name is their seed."""
    documents = [document for document in read_documents(path) if document.tokens]
    is_small = sum(len(document.tokens) for document in documents) < _SMALL_CORPUS_TOKENS
    language = corpus_language(path)
    rng = random.Random(path.name)
    row_blocks = [_make_rows([], word_pieces)]  # gives an empty corpus the right shape
    for _ in range(2 if is_small else 1):
        for document in documents:
            noisy = add_recognition_errors(_label_tokens(document), language, document.tokens, rng)
            row_blocks.append(_make_rows(list(noisy), word_pieces))
    return np.concatenate(row_blocks)


def read_reference_rows(path: Path, word_pieces: WordPieces) -> Array:
    """Read a punctuated text as it is, with no errors added."""
    document = document_from_text(path.name, read_training_file(path))
    labelled_tokens = list(_label_tokens(document)) if document.tokens else []
    return _make_rows(labelled_tokens, word_pieces)
