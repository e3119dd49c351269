"""Linear classifiers over hashed features, for the taggers, the parser and maxent."""

import zlib
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from models.arrays import Array, Floats, Ints, look_up, shifted

_MIXER = np.uint64(0x9E3779B97F4A7C15)


def hashes(strings: Iterable[str]) -> Ints:
    return np.fromiter((zlib.crc32(string.encode()) for string in strings), np.int64)


def features(templates: Sequence[Sequence[Array]]) -> Array:
    """One column of 32-bit keys for each template, which is a conjunction of integer columns."""
    keys = np.empty((len(templates[0][0]), len(templates)), np.uint32)
    for number, columns in enumerate(templates):
        mixed = np.full(len(keys), number + 1, np.uint64) * _MIXER
        for column in columns:
            mixed = (mixed ^ (mixed >> np.uint64(29)) ^ column.astype(np.uint64)) * _MIXER
        keys[:, number] = mixed >> np.uint64(32)
    return keys


def windows(values: Ints, *offsets: Sequence[int]) -> list[list[Array]]:
    """A template for each group of offsets from the current place."""
    return [[shifted(values, offset) for offset in group] for group in offsets]


class Linear:
    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self.arrays = arrays
        self._keys, self._weights = arrays["keys"], arrays["weights"]

    def scores(self, keys: Array) -> Floats:
        """The sum of the weights of each row's features."""
        total = np.zeros((len(keys), *self._weights.shape[1:]))
        for column in keys.T:
            total += look_up(self._keys, self._weights, column)
        return total
