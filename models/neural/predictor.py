"""Running the network over a talk in overlapping windows."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from tokenizers import Tokenizer

from models.arrays import Array, Floats, to_strings
from models.marks import Prediction
from models.neural.encoding import CAPITAL, UPPER, WINDOW, pause_classes
from models.text import MARKS
from resources.inference import session

_BATCH, _MAX_PIECES = 2, 12
# With no pauses to go by, the mean of more windows is worth their time.
_STRIDE, _TEXT_STRIDE = 64, 32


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


class Predictor:
    def __init__(self, arrays: Mapping[str, Array], network: Path) -> None:
        self._tokenizer = Tokenizer.from_str(arrays["tokenizer"].tobytes().decode())
        self._mixed_case = {form.lower(): form for form in to_strings(arrays["mixed_case"])}
        try:
            self._session = session(network.read_bytes(), threads=0)
        except MemoryError:
            raise
        except Exception as error:  # onnxruntime's errors share no other base
            raise ValueError(f"{network} cannot be loaded") from error
        self._last: tuple[object, Verdict] | None = None

    def predict(self, tokens: Sequence[str], pauses: Floats) -> Verdict:
        """The last result is kept, so that a change of settings costs no second run."""
        classes = pause_classes(pauses)
        key, last = (tuple(tokens), classes.tobytes()), self._last
        if last and last[0] == key:
            return last[1]
        logits = self._logits(tokens, classes)
        none, comma, period, question = logits[:, : len(MARKS)].T
        casings = with_steady_acronyms(tokens, logits[:, len(MARKS) :].argmax(axis=1).tolist())
        prediction = Verdict(
            end_odds=np.logaddexp(period, question) - np.logaddexp(none, comma),
            comma_odds=comma - none,
            question_odds=question - period,
            cased=[self._cased(*pair) for pair in zip(tokens, casings, strict=True)],
        )
        self._last = key, prediction
        return prediction

    def _cased(self, token: str, casing: int) -> str:
        # The network sees no accents, so it may take "café" for the acronym CAFE.
        acronym = token.upper() if token.isascii() else token
        by_class = {CAPITAL: token.capitalize(), UPPER: acronym}.get(casing, token)
        return self._mixed_case.get(token, by_class)

    def _logits(self, tokens: Sequence[str], classes: Array) -> Floats:
        unknown = [self._tokenizer.token_to_id("[UNK]")]
        pieces_of = {
            token: self._tokenizer.encode(token, add_special_tokens=False).ids[:_MAX_PIECES]
            or unknown
            for token in set(tokens)
        }
        pieces = np.array([piece for token in tokens for piece in pieces_of[token]], np.int64)
        lasts = np.cumsum([len(pieces_of[token]) for token in tokens]) - 1
        pauses = np.zeros_like(pieces)
        pauses[lasts] = classes
        size = min(WINDOW, len(pieces))
        stride = _STRIDE if classes.any() else _TEXT_STRIDE
        starts = np.array([*range(0, len(pieces) - size, stride), len(pieces) - size])
        # A window counts most where it has context on both sides.
        taper = np.minimum(np.arange(1, size + 1), np.arange(size, 0, -1))[:, None] ** 2.0
        sums, weights = np.zeros((len(pieces), len(MARKS) + UPPER + 1)), np.zeros((len(pieces), 1))
        for first in range(0, len(starts), _BATCH):
            places = starts[first : first + _BATCH, None] + np.arange(size)
            (logits,) = self._session.run(
                None, {"pieces": pieces[places], "pauses": pauses[places]}
            )
            for window, values in zip(places, logits, strict=True):
                sums[window] += values * taper
                weights[window] += taper
        return np.asarray((sums / weights)[lasts])
