"""Running the multilingual network over a talk, in overlapping windows."""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import psutil

import resources
from models.arrays import Array, Floats, Ints, read_arrays
from models.errors import PackError
from models.multilingual.pieces import CLOSING, INSIDE_A_PIECE, OPENING, WINDOW, Pieces, framed
from models.neural.encoding import CAPITAL, UNKNOWN_PAUSE, UPPER, pause_classes
from models.neural.predictor import Verdict, with_steady_acronyms
from models.text import MARKS
from resources.inference import session

FOLDER, NETWORK_FILE, PIECES_FILE = resources.FOLDER / "multilingual", "network.onnx", "pieces.npz"
_STRIDE, _MOST_THREADS = 94, 4
_BRIEF, _BRIEF_STRIDE = 1500, 42  # pieces: in so short a text, more windows cost little
_UNREAD_ODDS = -6.0  # of a mark inside a piece
_ELIDED = re.compile(r"([ld]|\w*qu|un|(a|da|de|ne|su|co)ll)'")  # as in "l'Europe", "dell'Italia"


def _cased(token: str, casing: int) -> str:
    if casing == CAPITAL:
        start = elided.end() if (elided := _ELIDED.match(token)) else 0
        return token[:start] + token[start:].capitalize()
    return token.upper() if casing == UPPER else token


class MultilingualPredictor:
    def __init__(self, folder: Path) -> None:
        try:
            self._pieces = Pieces(read_arrays(folder / PIECES_FILE))
            self._session = session((folder / NETWORK_FILE).read_bytes())
        except MemoryError:
            raise
        except Exception as error:  # onnxruntime's errors share no other base
            raise PackError(
                f"{folder}: the network here is damaged; install Pausemark again"
            ) from error
        self._last: tuple[object, Verdict] | None = None

    def predict(self, tokens: Sequence[str], pauses: Floats) -> Verdict:
        """The last result is kept, so that a change of settings costs no second run."""
        classes = pause_classes(pauses)
        key, last = (tuple(tokens), classes.tobytes()), self._last
        if last and last[0] == key:
            return last[1]
        ids, lasts = self._pieces.cut(tokens)
        is_read, by_piece = lasts != INSIDE_A_PIECE, np.full_like(ids, UNKNOWN_PAUSE)
        by_piece[lasts[is_read]] = classes[is_read]
        logits = self._logits(ids, by_piece)[lasts]
        none, comma, period, question = logits[:, : len(MARKS)].T
        casings = (logits[:, len(MARKS) :].argmax(axis=1) * is_read).tolist()
        ends = np.logaddexp(period, question) - np.logaddexp(none, comma)
        verdict = Verdict(
            end_odds=np.where(is_read, ends, _UNREAD_ODDS),
            comma_odds=np.where(is_read, comma - none, _UNREAD_ODDS),
            question_odds=np.where(is_read, question - period, _UNREAD_ODDS),
            cased=list(map(_cased, tokens, with_steady_acronyms(tokens, casings))),
        )
        self._last = key, verdict
        return verdict

    def _logits(self, ids: Ints, pauses: Ints) -> Floats:
        size, stride = min(WINDOW, len(ids)), _BRIEF_STRIDE if len(ids) < _BRIEF else _STRIDE
        starts = [*range(0, len(ids) - size, stride), len(ids) - size]

        def run(start: int) -> Array:
            window = np.arange(start, start + size)[None]
            inputs = {
                "vectors": self._pieces.vectors(framed(ids[window], OPENING, CLOSING)),
                "pauses": framed(pauses[window], UNKNOWN_PAUSE, UNKNOWN_PAUSE),
            }
            return np.asarray(self._session.run(None, inputs)[0][0, 1:-1])

        # A window counts most where it has context on both sides.
        taper = np.minimum(np.arange(1, size + 1), np.arange(size, 0, -1))[:, None] ** 2.0
        sums, weights = np.zeros((len(ids), len(MARKS) + UPPER + 1)), np.zeros((len(ids), 1))
        with ThreadPoolExecutor(min(psutil.cpu_count() or 1, _MOST_THREADS)) as pool:
            for start, logits in zip(starts, pool.map(run, starts), strict=True):
                sums[start : start + size] += logits * taper
                weights[start : start + size] += taper
        return sums / weights


@cache
def shipped() -> MultilingualPredictor:
    return MultilingualPredictor(FOLDER)
