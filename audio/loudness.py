"""A recording's level ten times a second, compact enough to keep for all of it."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from audio.signal import RATE, Samples

STEPS_PER_S = 10
_STEP = RATE // STEPS_PER_S
_FLOOR_DB = -127


def measured(blocks: Iterable[Samples], loudness: bytearray) -> Iterator[Samples]:
    """The same blocks. Their levels are added to `loudness` as they pass."""
    rest = np.zeros(0, np.float32)
    for block in blocks:
        waiting = np.concatenate([rest, block])
        whole = len(waiting) // _STEP * _STEP
        if whole:
            levels = 10 * np.log10(waiting[:whole].reshape(-1, _STEP).var(axis=1) + 1e-13)
            loudness += levels.clip(_FLOOR_DB, 0).round().astype(np.int8).tobytes()
        rest = waiting[whole:]
        yield block


def decibels(loudness: bytes) -> NDArray[np.float32]:
    return np.frombuffer(loudness, np.int8).astype(np.float32)
