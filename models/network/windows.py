"""Running a network over a long text in overlapping windows, whose results are cached.

The text's content decides where the windows start. After an edit, most windows therefore hold the
same pieces as before, and need not be run again.
"""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

from models.arrays import Array, Floats, Ints, shifted

_MAX_THREADS = 4
_MAX_CACHED_PIECES = 1_000_000  # some 60 hours of speech, in 28 MB
# These hash three pieces in a row. They are odd, and have no pattern.
_HASH_MULTIPLIERS = (0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9)


def window_starts(piece_ids: Ints, size: int, strides: range) -> list[int]:
    """Return the first index of each window of `size` pieces.

    Among the `strides` that it may lie from the one before, a window starts where a hash of the
    pieces is least. So an edit moves only the windows near it. The last one ends with the text.
    """
    hash_terms = (
        shifted(piece_ids, offset).astype(np.uint64) * np.uint64(multiplier)
        for offset, multiplier in enumerate(_HASH_MULTIPLIERS)
    )
    hashes = np.asarray(sum(hash_terms))
    last_start = len(piece_ids) - size
    starts = [0]
    while starts[-1] < last_start:
        earliest = starts[-1] + strides.start
        stop = starts[-1] + strides.stop
        if stop > last_start:
            starts.append(last_start)
        else:
            starts.append(earliest + int(hashes[earliest:stop].argmin()))
    return starts


class WindowedNetwork:
    """A network that reads `size` pieces at once, made to read texts of any length.

    `run_window` takes one window's piece ids and pause classes, and returns its logits, shaped
    [pieces, outputs]. It is called from several threads.
    """

    def __init__(
        self, run_window: Callable[[Ints, Ints], Array], size: int, strides: range
    ) -> None:
        self._run_window = run_window
        self._size = size
        self._strides = strides
        self._cache = OrderedDict[bytes, Array]()  # the least recently used comes first
        self._cache_lock = threading.Lock()

    def logits(self, piece_ids: Ints, pause_ids: Ints) -> Floats:
        """Return logits [pieces, outputs], each a weighted mean over the windows that hold it."""
        size = min(self._size, len(piece_ids))
        starts = window_starts(piece_ids, size, self._strides)
        spans = [slice(start, start + size) for start in starts]
        with ThreadPoolExecutor(min(psutil.cpu_count() or 1, _MAX_THREADS)) as pool:
            logits_by_window = list(
                pool.map(lambda span: self._run_cached(piece_ids[span], pause_ids[span]), spans)
            )
        # A window counts most where it has context on both sides.
        distances_from_edge = np.minimum(np.arange(1, size + 1), np.arange(size, 0, -1))
        taper = distances_from_edge[:, None] ** 2.0
        weighted_sums = np.zeros((len(piece_ids), logits_by_window[0].shape[1]))
        total_weights = np.zeros((len(piece_ids), 1))
        for span, logits in zip(spans, logits_by_window, strict=True):
            weighted_sums[span] += logits * taper
            total_weights[span] += taper
        return weighted_sums / total_weights

    def _run_cached(self, piece_ids: Ints, pause_ids: Ints) -> Array:
        """Return one window's logits, from the cache if the same window was run before."""
        key = hashlib.blake2b(piece_ids.tobytes() + pause_ids.tobytes(), digest_size=16).digest()
        with self._cache_lock:
            logits = self._cache.pop(key, None)
        if logits is None:
            logits = self._run_window(piece_ids, pause_ids)
        with self._cache_lock:
            self._cache[key] = logits
            if len(self._cache) * self._size > _MAX_CACHED_PIECES:
                self._cache.popitem(last=False)
        return logits
