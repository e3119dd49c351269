"""Token times from the attention of the decoding itself, by dynamic time warping."""

import numpy as np

from audio.engine.graph import Array
from audio.signal import FRAMES_PER_S


def _median_of_five(values: Array) -> Array:
    padded = np.pad(values, ((0, 0), (0, 0), (2, 2)), "edge")
    a, b, c, d, e = (padded[..., shift : shift + values.shape[-1]] for shift in range(5))
    low = np.maximum(np.minimum(a, b), np.minimum(d, e))
    high = np.minimum(np.maximum(a, b), np.maximum(d, e))
    return np.asarray(np.maximum(np.minimum(low, high), np.minimum(np.maximum(low, high), c)))


def _entries(gains: Array) -> list[int]:
    """The column at which the path of greatest gain enters each row."""
    totals = gains.cumsum(axis=1, dtype=np.float64)
    best, offers = totals[0], []
    for row, total in zip(gains[1:], totals[1:], strict=True):
        # Entering at column k and staying until j gains total[j] - total[k] + row[k].
        offers.append(np.maximum(best, np.concatenate([best[:1], best[:-1]])) + row - total)
        stayed = best
        best = np.maximum.accumulate(offers[-1]) + total
        offers[-1] = np.stack([offers[-1], stayed])
    entries, column = [], gains.shape[1] - 1
    for offer, above in reversed(offers):
        column = int(offer[: column + 1].argmax())
        entries.append(column)
        column -= bool(column and above[column - 1] > above[column])
    return [0, *reversed(entries)]


def token_times(attention: Array, sizes: Array, frames: int) -> list[float]:
    """When each token starts, given the attention (token, head, merged frame) that chose it."""
    count = max(int(np.searchsorted(sizes.cumsum(), frames)), 1)
    shares = attention[..., :count] / (attention[..., :count].sum(axis=2, keepdims=True) + 1e-20)
    standard = (shares - shares.mean(axis=0)) / (shares.std(axis=0) + 1e-20)
    gains = np.repeat(_median_of_five(standard).mean(axis=1), sizes[:count].astype(int), axis=1)
    return [column / FRAMES_PER_S for column in _entries(gains)]


def time_attended(attention: Array, sizes: Array, frames: int | None = None) -> float:
    """Where some tokens' attention lies: its median over tokens and heads.

    A head that rests on the padding after the sound's `frames` points nowhere, and has no say.
    """
    stops = sizes.cumsum()
    places = stops[(attention / sizes).argmax(axis=2)]
    has_say = stops[attention.argmax(axis=2)] <= (frames or stops[-1])
    return float(np.median(places[has_say] if has_say.any() else places)) / FRAMES_PER_S
