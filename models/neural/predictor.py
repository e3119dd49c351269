"""What a network says of each token, and the network that a user's pack may hold."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from tokenizers import Tokenizer

from models.arrays import Array, Floats, Ints, to_strings
from models.marks import Prediction
from models.neural.encoding import CAPITAL, UNKNOWN_PAUSE, UPPER, WINDOW, pause_classes
from models.neural.windows import Windows
from models.text import MARKS
from resources.inference import session

INSIDE_A_PIECE = -1  # in place of the last piece of a token that ends in none
_UNREAD_ODDS = -6.0  # of a mark there
_MAX_PIECES = 12  # of a token
_STRIDES = range(48, 81)


@dataclass(frozen=True, kw_only=True)
class Verdict(Prediction):
    end_odds: Floats


def with_steady_acronyms(tokens: Sequence[str], casings: list[int]) -> list[int]:
    """What is often an acronym in a talk is always one, unless as short as "us" and "it"."""
    seen = Counter(tokens)
    upper = Counter(token for token, casing in zip(tokens, casings, strict=True) if casing == UPPER)
    acronyms = {
        token for token, count in upper.items() if len(token) > 2 and 2 * count >= seen[token]
    }
    return [UPPER if token in acronyms else c for token, c in zip(tokens, casings, strict=True)]


def spellings_in(arrays: Mapping[str, Array]) -> dict[str, str]:
    """Such as "iPhone", which no class of casing gives, by their lower case."""
    return {form.lower(): form for form in to_strings(arrays["mixed_case"])}


class Predictor:
    """A subclass may run another network, by its own `_windows`, `_cut` and `_in_case`."""

    def __init__(self, arrays: Mapping[str, Array], network: Path) -> None:
        self._tokenizer = Tokenizer.from_str(arrays["tokenizer"].tobytes().decode())
        self._spellings = spellings_in(arrays)
        try:
            self._session = session(network.read_bytes())
        except MemoryError:
            raise
        except Exception as error:  # onnxruntime's errors share no other base
            raise ValueError(f"{network} cannot be loaded") from error
        self._windows = Windows(self._judge, WINDOW, _STRIDES)

    def predict(self, tokens: Sequence[str], pauses: Floats) -> Verdict:
        pieces, lasts = self._cut(tokens)
        is_read, by_piece = lasts != INSIDE_A_PIECE, np.full_like(pieces, UNKNOWN_PAUSE)
        by_piece[lasts[is_read]] = pause_classes(pauses)[is_read]
        logits = self._windows.logits(pieces, by_piece)[lasts]
        none, comma, period, question = logits[:, : len(MARKS)].T
        ends = np.logaddexp(period, question) - np.logaddexp(none, comma)
        casings = (logits[:, len(MARKS) :].argmax(axis=1) * is_read).tolist()
        return Verdict(
            end_odds=np.where(is_read, ends, _UNREAD_ODDS),
            comma_odds=np.where(is_read, comma - none, _UNREAD_ODDS),
            question_odds=np.where(is_read, question - period, _UNREAD_ODDS),
            cased=[
                self._spellings.get(token) or self._in_case(token, casing)
                for token, casing in zip(tokens, with_steady_acronyms(tokens, casings), strict=True)
            ],
        )

    def _judge(self, pieces: Ints, pauses: Ints) -> Array:
        inputs = {"pieces": pieces[None], "pauses": pauses[None]}
        return np.asarray(self._session.run(None, inputs)[0][0])

    def _cut(self, tokens: Sequence[str]) -> tuple[Ints, Ints]:
        """The word pieces, and the last piece of each token."""
        unknown = [self._tokenizer.token_to_id("[UNK]")]
        pieces_of = {
            token: self._tokenizer.encode(token, add_special_tokens=False).ids[:_MAX_PIECES]
            or unknown
            for token in set(tokens)
        }
        pieces = np.array([piece for token in tokens for piece in pieces_of[token]], np.int64)
        return pieces, np.cumsum([len(pieces_of[token]) for token in tokens]) - 1

    def _in_case(self, token: str, casing: int) -> str:
        # The network sees no accents, so it may take "café" for the acronym CAFE.
        acronym = token.upper() if token.isascii() else token
        return {CAPITAL: token.capitalize(), UPPER: acronym}.get(casing, token)
