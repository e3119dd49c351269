"""Running the shipped network, which predicts marks and capitals in every language it knows."""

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
from models.network.encoding import CAPITAL, UNKNOWN_PAUSE, UPPER
from models.network.predictor import NetworkPrediction, Predictor
from models.network.windows import WindowedNetwork
from models.network.word_pieces import (
    END_PIECE,
    START_PIECE,
    WINDOW_PIECES,
    WordPieces,
    pad_windows,
)
from resources.inference import create_onnx_session
from resources.memory import trim_heap

NETWORK_FOLDER = resources.FOLDER / "multilingual"
NETWORK_FILE = "network.onnx"
PIECES_FILE = "pieces.npz"
_STRIDES = range(160, 223)  # so that windows overlap by a quarter, and by 32 pieces at least
# An elided word, as in "l'Europe" and "dell'Italia". The capital goes after it.
_ELISION = re.compile(r"([ld]|\w*qu|un|(a|da|de|ne|su|co)ll)'")
# Training ignores periods after these, as in "3. Oktober" and "J. Bach", so it saw no end there.
_SHORT_SYMBOL = re.compile(r"[0-9]{1,2}|[a-z]")
_END_BIAS_AFTER_SYMBOL = 3.5  # in log-odds, to make up for that
_loading_lock = threading.Lock()


@cache
def _load_network(folder: Path) -> tuple[WordPieces, WindowedNetwork]:
    """Load the word pieces and the network. One copy serves all languages."""
    try:
        network = create_onnx_session((folder / NETWORK_FILE).read_bytes())
        trim_heap()
        word_pieces = WordPieces(read_arrays(folder / PIECES_FILE))
    except MemoryError:
        raise
    except Exception as error:  # onnxruntime's errors share no other base
        raise PackError(
            f"{folder}: the network here is damaged; install Pausemark again"
        ) from error

    def run_window(piece_ids: Ints, pause_ids: Ints) -> Array:
        inputs = {
            "vectors": word_pieces.embed(pad_windows(piece_ids[None], START_PIECE, END_PIECE)),
            "pauses": pad_windows(pause_ids[None], UNKNOWN_PAUSE, UNKNOWN_PAUSE),
        }
        padded_logits = network.run(None, inputs)[0]
        return np.asarray(padded_logits[0, 1:-1])

    return word_pieces, WindowedNetwork(run_window, WINDOW_PIECES, _STRIDES)


class MultilingualPredictor(Predictor):
    """The shipped network. `spellings` maps lower-case words to forms such as "iPhone"."""

    def __init__(
        self, folder: Path = NETWORK_FOLDER, spellings: Mapping[str, str] | None = None
    ) -> None:
        with _loading_lock:
            self._word_pieces, self._network = _load_network(folder)
        self._spellings = dict(spellings or {})

    def predict(self, tokens: Sequence[str], pauses: Floats) -> NetworkPrediction:
        """Predict marks and capitals. `pauses` follow the tokens, in seconds, or are NaN."""
        prediction = super().predict(tokens, pauses)
        is_symbol = np.array([_SHORT_SYMBOL.fullmatch(token) is not None for token in tokens])
        end_biases = np.where(is_symbol, _END_BIAS_AFTER_SYMBOL, 0.0)
        return replace(prediction, end_odds=prediction.end_odds + end_biases)

    def _tokenize(self, tokens: Sequence[str]) -> tuple[Ints, Ints]:
        return self._word_pieces.tokenize(tokens)

    def _apply_casing(self, token: str, casing: int) -> str:
        if casing == CAPITAL:
            elision = _ELISION.match(token)
            start = elision.end() if elision else 0
            return token[:start] + token[start:].capitalize()
        return token.upper() if casing == UPPER else token
