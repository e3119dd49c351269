"""The shipped network, which judges the wording in every language that it knows."""

import re
import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

import resources
from models.arrays import Array, Floats, Ints, read_arrays
from models.errors import PackError
from models.multilingual.pieces import CLOSING, OPENING, WINDOW, Pieces, framed
from models.neural.encoding import CAPITAL, UNKNOWN_PAUSE, UPPER
from models.neural.predictor import Predictor, Verdict
from models.neural.windows import Windows
from resources.inference import session

FOLDER = resources.FOLDER / "multilingual"
NETWORK_FILE = "network.onnx"
PIECES_FILE = "pieces.npz"
_STRIDES = range(160, 223)  # so that windows overlap by a quarter, and by 32 pieces at least
_ELIDED = re.compile(r"([ld]|\w*qu|un|(a|da|de|ne|su|co)ll)'")  # as in "l'Europe", "dell'Italia"
# Training ignores periods after these, as in "3. Oktober" and "J. Bach", so it saw no end there.
_SHORT_SYMBOL = re.compile(r"[0-9]{1,2}|[a-z]")
_AFTER_A_SYMBOL_ODDS = 3.5
_loading = threading.Lock()


@cache
def _loaded(folder: Path) -> tuple[Pieces, Windows]:
    """One copy serves all languages."""
    try:
        network = session((folder / NETWORK_FILE).read_bytes(), arena=True)
        vocabulary = Pieces(read_arrays(folder / PIECES_FILE))
    except MemoryError:
        raise
    except Exception as error:  # onnxruntime's errors share no other base
        raise PackError(
            f"{folder}: the network here is damaged; install Pausemark again"
        ) from error

    def judge(pieces: Ints, pauses: Ints) -> Array:
        inputs = {
            "vectors": vocabulary.vectors(framed(pieces[None], OPENING, CLOSING)),
            "pauses": framed(pauses[None], UNKNOWN_PAUSE, UNKNOWN_PAUSE),
        }
        return np.asarray(network.run(None, inputs)[0][0, 1:-1])

    return vocabulary, Windows(judge, WINDOW, _STRIDES)


class MultilingualPredictor(Predictor):
    def __init__(self, folder: Path = FOLDER, spellings: Mapping[str, str] | None = None) -> None:
        with _loading:
            self._pieces, self._windows = _loaded(folder)
        self._spellings = dict(spellings or {})

    def predict(self, tokens: Sequence[str], pauses: Floats) -> Verdict:
        verdict = super().predict(tokens, pauses)
        is_symbol = np.array([bool(_SHORT_SYMBOL.fullmatch(token)) for token in tokens])
        return replace(verdict, end_odds=verdict.end_odds + _AFTER_A_SYMBOL_ODDS * is_symbol)

    def _cut(self, tokens: Sequence[str]) -> tuple[Ints, Ints]:
        return self._pieces.cut(tokens)

    def _in_case(self, token: str, casing: int) -> str:
        if casing == CAPITAL:
            start = elided.end() if (elided := _ELIDED.match(token)) else 0
            return token[:start] + token[start:].capitalize()
        return token.upper() if casing == UPPER else token
