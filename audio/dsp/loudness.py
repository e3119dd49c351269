"""A recording's level is measured ten times a second, compactly enough to keep for all of it.

Each measurement is one signed byte, in dB relative to full scale.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from audio.samples import SAMPLE_RATE, Samples

LOUDNESS_STEPS_PER_S = 10  # measurements per second
_WINDOW_SAMPLES = SAMPLE_RATE // LOUDNESS_STEPS_PER_S
_FLOOR_DB = -127  # fits in a signed byte
_POWER_FLOOR = 1e-13  # a little under that, so that silence has a logarithm


def record_loudness(blocks: Iterable[Samples], loudness: bytearray) -> Iterator[Samples]:
    """Yield the blocks unchanged, and append their levels to `loudness` as they pass."""
    leftover = np.zeros(0, np.float32)
    for block in blocks:
        buffered = np.concatenate([leftover, block])
        whole_length = len(buffered) // _WINDOW_SAMPLES * _WINDOW_SAMPLES
        if whole_length:
            power = buffered[:whole_length].reshape(-1, _WINDOW_SAMPLES).var(axis=1)
            levels = 10 * np.log10(power + _POWER_FLOOR)
            loudness += levels.clip(_FLOOR_DB, 0).round().astype(np.int8).tobytes()
        leftover = buffered[whole_length:]
        yield block


def unpack_loudness_db(loudness: bytes) -> NDArray[np.float32]:
    """Unpack the stored measurements into an array of levels in dB."""
    return np.frombuffer(loudness, np.int8).astype(np.float32)
