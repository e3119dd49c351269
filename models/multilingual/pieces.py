"""The network's word pieces: cutting tokens into them, and their vectors at four bits."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from tokenizers import Tokenizer, models

from models.arrays import Array, Ints, to_strings
from models.neural.predictor import INSIDE_A_PIECE
from models.text import is_unspaced

OPENING = 0  # XLM-RoBERTa's <s>
CLOSING = 2  # </s>
UNKNOWN = 3  # <unk>
WINDOW = 254  # pieces, between the opening and the closing one
WORD_START = "▁"
_MAX_WORD_PIECES = 16  # a longer word keeps its end
_MAX_RUN = 400  # tokens of an unspaced script that are cut at once
_LEVELS = 16  # four bits
_STEP = 0.335  # in standard deviations: the least error for normal values


class Cut(NamedTuple):
    ids: Ints
    lasts: Ints  # the piece that ends with each token, or INSIDE_A_PIECE


def packed(vectors: Array) -> dict[str, Array]:
    mean, spread = vectors.mean(0), vectors.std(0)
    normal = (vectors - mean) / spread
    scales = (_STEP * np.sqrt((normal**2).mean(1))).astype(np.float16)
    # The few control pieces have far outliers, and every window holds them.
    exact = vectors[: UNKNOWN + 1]
    codes = np.floor(normal / scales[:, None] + _LEVELS / 2).clip(0, _LEVELS - 1).astype(np.uint8)
    pairs = codes[:, 0::2] << 4 | codes[:, 1::2]
    return {"codes": pairs, "scales": scales, "mean": mean, "spread": spread, "exact": exact}


def _runs(tokens: Sequence[str]) -> Iterator[range]:
    """A word by itself; Han and kana together, since a piece may hold several."""
    start = 0
    for index in range(1, len(tokens) + 1):
        goes_on = index < len(tokens) and index - start < _MAX_RUN
        if not (goes_on and is_unspaced(tokens[index]) and is_unspaced(tokens[start])):
            yield range(start, index)
            start = index


class Pieces:
    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self._arrays = arrays
        scored = list(zip(to_strings(arrays["pieces"]), arrays["scores"].tolist(), strict=True))
        self._tokenizer = Tokenizer(models.Unigram(scored, UNKNOWN, False))

    def cut(self, tokens: Sequence[str]) -> Cut:
        ids: list[int] = []
        lasts = np.full(len(tokens), INSIDE_A_PIECE)
        known: dict[str, list[int]] = {}
        for run in _runs(tokens):
            word = tokens[run.start]
            if is_unspaced(word):
                found = self._tokenizer.encode("".join(tokens[run.start : run.stop]))
                for place, (_, stop) in enumerate(found.offsets, len(ids)):
                    lasts[run.start + stop - 1] = place
                ids += found.ids
                continue
            if word not in known:
                # Python lowers the Turkish İ to an i and a loose dot.
                plain = WORD_START + word[:200].replace("i\u0307", "i")
                known[word] = self._tokenizer.encode(plain).ids[-_MAX_WORD_PIECES:]
            ids += known[word]
            lasts[run.start] = len(ids) - 1
        return Cut(np.array(ids, np.int64), lasts)

    def vectors(self, ids: Ints) -> Array:
        stored = self._arrays
        pairs = stored["codes"][ids]
        codes = np.stack([pairs >> 4, pairs & 15], axis=-1).reshape(*ids.shape, -1)
        normal = (codes.astype(np.float32) - (_LEVELS - 1) / 2) * stored["scales"][ids][..., None]
        vectors = np.asarray(normal * stored["spread"] + stored["mean"], np.float32)
        vectors[ids <= UNKNOWN] = stored["exact"][ids[ids <= UNKNOWN]]
        return vectors


def framed(windows: Ints, opening: int, closing: int) -> Ints:
    return np.pad(windows, ((0, 0), (1, 1)), constant_values=((0, 0), (opening, closing)))
