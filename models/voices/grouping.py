"""Clustering the embeddings of stretches, and a Viterbi pass that gives each its speaker.

Splitting one voice is the worse error, so a further speaker must be heard for some seconds and be
clearly unlike the others.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Array, Flags, Floats, Ints

MAX_SPEAKERS = 30
_BLOCK = 300  # stretches grouped at once, which keeps the time linear
_KEPT_GROUPS = 300  # carried on to the next block
_NOISE_S = 0.9  # a print of this length is half voice and half chance
_SHORTEST_S = 0.8
_SHARPNESS = 14.0  # turns likeness into log-odds
_CHANGE_COST = 3.0  # of speaker, with no pause
_SHORT_TURN_S = 4.0  # a shorter turn may be doubted
_CLEAR_MARGIN = 0.18  # of likeness over the next voice, to be sure


class Thresholds(NamedTuple):
    same_voice: float = 0.52  # the likeness of two groups, with the noise in their prints taken out
    least_speech_s: float = 2.0


class _Groups(NamedTuple):
    sums: Array  # of prints, each times its seconds
    seconds: Floats

    @property
    def centres(self) -> Array:
        return np.asarray(self.sums / (np.linalg.norm(self.sums, axis=1, keepdims=True) + 1e-9))

    def longest(self, count: int, least_s: float = 0.0) -> "_Groups":
        order = np.argsort(-self.seconds, kind="stable")[:count]
        order = order[: max(int((self.seconds >= least_s).sum()), 1)]
        return _Groups(self.sums[order], self.seconds[order])


def _joined(groups: _Groups, least_likeness: float, least_count: int = 1) -> _Groups:
    """Join the two most alike, again and again."""
    sums, seconds = groups.sums.copy(), groups.seconds.copy()

    def steadied(rows: Array | slice) -> Array:
        lengths = np.linalg.norm(sums[rows], axis=1) + 1e-9
        return np.asarray(sums[rows] * (np.sqrt(1 + _NOISE_S / seconds[rows]) / lengths)[:, None])

    centres, is_live = steadied(slice(None)), np.ones(len(sums), bool)
    likeness = centres @ centres.T
    np.fill_diagonal(likeness, -np.inf)
    for _ in range(len(sums) - least_count):
        a, b = np.unravel_index(likeness.argmax(), likeness.shape)
        if likeness[a, b] < least_likeness:
            break
        sums[a], seconds[a], is_live[b] = sums[a] + sums[b], seconds[a] + seconds[b], False
        centres[a] = steadied(np.array([a]))[0]
        likeness[a] = likeness[:, a] = np.where(is_live, centres @ centres[a], -np.inf)
        likeness[b] = likeness[:, b] = likeness[a, a] = -np.inf
    return _Groups(sums[is_live], seconds[is_live])


def _voices(prints: Array, seconds: Floats, count: int | None, limits: Thresholds) -> _Groups:
    """A block at a time, so that time and memory stay linear."""
    usable = np.flatnonzero(seconds >= min(_SHORTEST_S, seconds.max()))
    groups = _Groups(prints[:0], seconds[:0])
    for first in range(0, len(usable), _BLOCK):
        rows = usable[first : first + _BLOCK]
        sums = np.concatenate([groups.sums, prints[rows] * seconds[rows, None]])
        both = _Groups(sums, np.concatenate([groups.seconds, seconds[rows]]))
        groups = _joined(both, limits.same_voice + 0.25).longest(_KEPT_GROUPS)
    if count is None:
        return _joined(groups, limits.same_voice).longest(MAX_SPEAKERS, limits.least_speech_s)
    # Stray sounds are unlike everyone, and must not use up the places.
    found = _joined(groups, limits.same_voice, count).longest(_KEPT_GROUPS, limits.least_speech_s)
    return _joined(found, -np.inf, count) if len(found.seconds) >= count else groups.longest(count)


def _best_path(gains: Array, change_costs: Floats) -> Ints:
    totals, origins = gains[0].copy(), np.zeros(gains.shape, np.int64)
    for at in range(1, len(gains)):
        changed = totals.max() - change_costs[at]
        origins[at] = np.where(totals >= changed, np.arange(len(totals)), totals.argmax())
        totals = np.maximum(totals, changed) + gains[at]
    path = [int(totals.argmax())]
    for row in origins[:0:-1]:
        path.append(int(row[path[-1]]))
    return np.array(path[::-1])


def _turn_numbers(path: Ints) -> Ints:
    return np.cumsum(np.diff(path, prepend=path[0]) != 0)


def _holding_the_floor(path: Ints, seconds: Floats, least_s: float) -> Ints:
    turns = _turn_numbers(path)
    return np.unique(path[np.bincount(turns, seconds)[turns] >= least_s])


def speakers_of(
    prints: Array,
    seconds: Floats,
    pauses: Floats,
    count: int | None = None,
    limits: Thresholds = Thresholds(),
) -> tuple[Ints, Flags]:
    """Each stretch's speaker, and whether its turn is in doubt. `pauses` are those before each."""
    likeness = prints @ _voices(prints, seconds, count, limits).centres.T
    trust, costs = seconds / (seconds + _NOISE_S), _CHANGE_COST / (1 + 2 * pauses.clip(0, 1))
    path = _best_path(_SHARPNESS * trust[:, None] * likeness, costs)
    # Over an hour, stray sounds add up to seconds. A speaker holds the floor for so long at once.
    holders = _holding_the_floor(path, seconds, limits.least_speech_s)
    if count is None and 0 < len(holders) < likeness.shape[1]:
        likeness = likeness[:, holders]
        path = _best_path(_SHARPNESS * trust[:, None] * likeness, costs)
    own = likeness[np.arange(len(path)), path]
    others = np.where(np.eye(likeness.shape[1], dtype=bool)[path], -1, likeness).max(axis=1)
    turns = _turn_numbers(path)
    lengths = np.bincount(turns, seconds)
    margins = np.bincount(turns, seconds * (own - others)) / lengths
    return path, np.asarray((lengths < _SHORT_TURN_S) & (margins < _CLEAR_MARGIN))[turns]
