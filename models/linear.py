"""Linear classifiers over hashed features, for the taggers, the parser, the marks and maxent.

A *template* is a list of integer columns with one entry for each example, such as the previous
word and the current tag. Its values for one example are hashed together into a *key*, which names
one binary feature. Trained packs store these keys, so the hashing must never change.
"""

import zlib
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from models.arrays import Array, Floats, Ints, look_up, shifted

_HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # 2**64 divided by the golden ratio
_HASH_SHIFT = np.uint64(29)  # folds the high bits of a hash back into its low ones
_KEY_SHIFT = np.uint64(32)  # a key is the upper half of a 64-bit hash


def hash_strings(strings: Iterable[str]) -> Ints:
    """Hash each string to an integer that is the same on every machine."""
    return np.fromiter((zlib.crc32(string.encode()) for string in strings), np.int64)


def hash_features(templates: Sequence[Sequence[Array]]) -> Array:
    """Hash templates into 32-bit keys, shaped [examples, templates].

    A template's position in the list is part of its hash.
    """
    example_count = len(templates[0][0])
    keys = np.empty((example_count, len(templates)), np.uint32)
    for index, columns in enumerate(templates):
        hashed = np.full(example_count, index + 1, np.uint64) * _HASH_MULTIPLIER
        for column in columns:
            hashed = hashed ^ (hashed >> _HASH_SHIFT) ^ column.astype(np.uint64)
            hashed *= _HASH_MULTIPLIER
        keys[:, index] = hashed >> _KEY_SHIFT
    return keys


def window_templates(values: Ints, *offsets: Sequence[int]) -> list[list[Array]]:
    """Make a template for each group of offsets: (-1, 0) joins each value to the one before it."""
    return [[shifted(values, offset) for offset in group] for group in offsets]


class LinearClassifier:
    """A sparse linear model: sorted feature keys, each with one weight or one for each class."""

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self.arrays = arrays
        self._keys = arrays["keys"]
        self._weights = arrays["weights"]

    def scores(self, keys: Array) -> Floats:
        """Sum the weights of each example's features. An unknown feature counts as 0.

        `keys` is [examples, templates]. The result is [examples], or [examples, classes].
        """
        total = np.zeros((len(keys), *self._weights.shape[1:]))
        for template_keys in keys.T:
            total += look_up(self._keys, self._weights, template_keys)
        return total
