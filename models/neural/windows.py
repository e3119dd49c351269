"""Running a network over a long text in overlapping windows, each of which is judged once."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

from models.arrays import Array, Floats, Ints, shifted

_MOST_THREADS = 4
_CACHED_PIECES = 1_000_000  # some 60 hours of speech, in 28 MB
_MIXERS = (0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9)  # odd, and with no pattern


def window_starts(pieces: Ints, size: int, strides: range) -> list[int]:
    """Each starts where a hash of the pieces is least, so an edit moves only those near it."""
    mixed = sum(
        shifted(pieces, step).astype(np.uint64) * np.uint64(mixer)
        for step, mixer in enumerate(_MIXERS)
    )
    hashes, starts, last = np.asarray(mixed), [0], len(pieces) - size
    while starts[-1] < last:
        first, stop = starts[-1] + strides.start, starts[-1] + strides.stop
        starts.append(last if stop > last else first + int(hashes[first:stop].argmin()))
    return starts


class Windows:
    """`judge` gives the logits of one window, from its pieces and their pause classes."""

    def __init__(self, judge: Callable[[Ints, Ints], Array], size: int, strides: range) -> None:
        self._judge, self._size, self._strides = judge, size, strides
        self._cache = OrderedDict[bytes, Array]()
        self._lock = threading.Lock()

    def logits(self, pieces: Ints, pauses: Ints) -> Floats:
        size = min(self._size, len(pieces))
        spans = [slice(at, at + size) for at in window_starts(pieces, size, self._strides)]
        with ThreadPoolExecutor(min(psutil.cpu_count() or 1, _MOST_THREADS)) as pool:
            judged = list(pool.map(lambda span: self._judged(pieces[span], pauses[span]), spans))
        # A window counts most where it has context on both sides.
        taper = np.minimum(np.arange(1, size + 1), np.arange(size, 0, -1))[:, None] ** 2.0
        sums, weights = np.zeros((len(pieces), judged[0].shape[1])), np.zeros((len(pieces), 1))
        for span, logits in zip(spans, judged, strict=True):
            sums[span] += logits * taper
            weights[span] += taper
        return sums / weights

    def _judged(self, pieces: Ints, pauses: Ints) -> Array:
        key = hashlib.blake2b(pieces.tobytes() + pauses.tobytes(), digest_size=16).digest()
        with self._lock:
            logits = self._cache.pop(key, None)
        if logits is None:
            logits = self._judge(pieces, pauses)
        with self._lock:
            self._cache[key] = logits
            if len(self._cache) * self._size > _CACHED_PIECES:
                self._cache.popitem(last=False)
        return logits
