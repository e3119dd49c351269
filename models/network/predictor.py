"""Running a punctuation network, and turning its logits into log-odds and capitals.

The network reads word pieces. What it predicts for a token is read at the token's last piece.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from tokenizers import Tokenizer

from models.arrays import Array, Floats, Ints, decode_strings
from models.marking.string_marks import MarkPrediction
from models.network.encoding import (
    CAPITAL,
    LOWER,
    PACK_WINDOW_PIECES,
    UNKNOWN_PAUSE,
    UPPER,
    pause_classes,
)
from models.network.windows import WindowedNetwork
from models.text import MARKS
from resources.inference import create_onnx_session

# Stands for the last piece of a token that ends inside a piece, as a Han character may.
INSIDE_A_PIECE = -1
_ODDS_INSIDE_A_PIECE = -6.0  # the log-odds of any mark after such a token
_MAX_TOKEN_PIECES = 12
_STRIDES = range(48, 81)  # in pieces, from the start of one window to that of the next
_MAX_AMBIGUOUS_LETTERS = 2  # words as short as "us" and "it" may be both words and acronyms


@dataclass(frozen=True, kw_only=True)
class NetworkPrediction(MarkPrediction):
    """A network's prediction, which adds sentence ends to commas, question marks and capitals."""

    end_odds: Floats  # the log-odds of a sentence end after each token


def _unify_acronyms(tokens: Sequence[str], casings: list[int]) -> list[int]:
    """Put a word in capitals everywhere in a talk, if it is so at least half of the time."""
    token_counts = Counter(tokens)
    upper_counts = Counter(
        token for token, casing in zip(tokens, casings, strict=True) if casing == UPPER
    )
    acronyms = {
        token
        for token, upper_count in upper_counts.items()
        if len(token) > _MAX_AMBIGUOUS_LETTERS and 2 * upper_count >= token_counts[token]
    }
    return [
        UPPER if token in acronyms else casing
        for token, casing in zip(tokens, casings, strict=True)
    ]


def read_spellings(arrays: Mapping[str, Array]) -> dict[str, str]:
    """Return spellings such as "iPhone", which no casing class gives, by their lower case."""
    return {form.lower(): form for form in decode_strings(arrays["mixed_case"])}


class Predictor:
    """Runs the network that a user trained for a pack, from the ONNX file at `network`.

    A subclass may run another network, with its own `_network`, `_tokenize` and `_apply_casing`.
    """

    def __init__(self, arrays: Mapping[str, Array], network: Path) -> None:
        self._tokenizer = Tokenizer.from_str(arrays["tokenizer"].tobytes().decode())
        self._spellings = read_spellings(arrays)
        try:
            self._session = create_onnx_session(network.read_bytes())
        except MemoryError:
            raise
        except Exception as error:  # onnxruntime's errors share no other base
            raise ValueError(f"{network} cannot be loaded") from error
        self._network = WindowedNetwork(self._run_window, PACK_WINDOW_PIECES, _STRIDES)

    def predict(self, tokens: Sequence[str], pauses: Floats) -> NetworkPrediction:
        """Predict marks and capitals. `pauses` follow the tokens, in seconds, or are NaN."""
        piece_ids, last_pieces = self._tokenize(tokens)
        ends_piece = last_pieces != INSIDE_A_PIECE
        pause_ids = np.full_like(piece_ids, UNKNOWN_PAUSE)
        pause_ids[last_pieces[ends_piece]] = pause_classes(pauses)[ends_piece]
        logits = self._network.logits(piece_ids, pause_ids)[last_pieces]

        no_mark, comma, period, question = logits[:, : len(MARKS)].T
        end_odds = np.logaddexp(period, question) - np.logaddexp(no_mark, comma)
        likeliest_casings = np.where(ends_piece, logits[:, len(MARKS) :].argmax(axis=1), LOWER)
        casings = _unify_acronyms(tokens, likeliest_casings.tolist())
        return NetworkPrediction(
            end_odds=np.where(ends_piece, end_odds, _ODDS_INSIDE_A_PIECE),
            comma_odds=np.where(ends_piece, comma - no_mark, _ODDS_INSIDE_A_PIECE),
            question_odds=np.where(ends_piece, question - period, _ODDS_INSIDE_A_PIECE),
            cased=[
                self._spellings.get(token) or self._apply_casing(token, casing)
                for token, casing in zip(tokens, casings, strict=True)
            ],
        )

    def _run_window(self, piece_ids: Ints, pause_ids: Ints) -> Array:
        """Return the logits of one window, shaped [pieces, marks and casings]."""
        inputs = {"pieces": piece_ids[None], "pauses": pause_ids[None]}
        return np.asarray(self._session.run(None, inputs)[0][0])

    def _tokenize(self, tokens: Sequence[str]) -> tuple[Ints, Ints]:
        """Return the ids of all word pieces, and the index of each token's last piece."""
        unknown_piece = self._tokenizer.token_to_id("[UNK]")
        pieces_by_token = {}
        for token in set(tokens):
            pieces = self._tokenizer.encode(token, add_special_tokens=False).ids
            pieces_by_token[token] = pieces[:_MAX_TOKEN_PIECES] or [unknown_piece]
        piece_ids = [piece for token in tokens for piece in pieces_by_token[token]]
        last_pieces = np.cumsum([len(pieces_by_token[token]) for token in tokens]) - 1
        return np.array(piece_ids, np.int64), last_pieces

    def _apply_casing(self, token: str, casing: int) -> str:
        if casing == CAPITAL:
            return token.capitalize()
        # The network sees no accents, so it may take "café" for the acronym CAFE.
        return token.upper() if casing == UPPER and token.isascii() else token
