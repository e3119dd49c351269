"""Growing an arboreal context tree from data, and smoothing its distributions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Flags, Floats, Ints, coarse
from models.slm.context_tree import LEAF, OPEN_TREES, PLACES, question
from models.training.kneser_ney import LAST_ID, backoffs, interpolated
from models.vocabulary import ID_BITS

# A label grows at its leaves only: a place can be asked about once the one it hangs on is known.
_HANGS_ON = {
    "tree1.child1": "tree1",
    "tree1.child2": "tree1.child1",
    "tree2": "tree1",
    "tree2.child1": "tree2",
    "tree2.child2": "tree2.child1",
    "tree3": "tree2",
    "before_last": "last",
}
_QUESTIONS = range(2 * OPEN_TREES + 1)
_MAX_DEPTH = 7  # questions about the history
_DISCOUNT = 0.8  # of Kneser-Ney smoothing
_MIN_GAIN = 2.0  # in log-likelihood, for a node to be split
TWO_HEADS = tuple(question(place, tag) for place in ("tree1", "tree2") for tag in (True, False))


@dataclass
class _Level:
    """The nodes of one depth, and the events that reach them."""

    keys: Ints  # (parent within the level above, answer)
    events: Ints
    nodes: Ints  # of each event
    questions: Ints


def _left_out(groups: Ints, outcomes: Ints, fallback: Floats) -> Floats:
    """Each event's probability in its group if that event had not been seen."""
    keys, at, counts = np.unique(
        groups << ID_BITS | outcomes, return_inverse=True, return_counts=True
    )
    firsts = np.diff(keys >> ID_BITS, prepend=-1) != 0
    group = firsts.cumsum() - 1
    others = np.bincount(group, counts)[group] - 1
    kinds = np.bincount(group)[group] - (counts == 1)
    own = np.maximum(counts - 1 - _DISCOUNT, 0) / np.maximum(others, 1)
    freed = np.where(others > 0, _DISCOUNT * kinds / np.maximum(others, 1), 1)
    return np.asarray(own[at] + freed[at] * fallback)


def _may_ask(asked: Ints, number: int) -> Flags:
    place = PLACES[number >> 1]
    answered = 1 << number | 1 << question(place)
    needed = 3 << question(_HANGS_ON[place]) if place in _HANGS_ON else 0
    return np.asarray((asked & answered == 0) & ((asked & needed != 0) | (needed == 0)))


def _grow(
    histories: Array, outcomes: Ints, tag_of: Ints, min_count: int, fixed: Sequence[int] | None
) -> list[_Level]:
    def answers(events: Ints, numbers: Ints | int) -> Ints:
        symbols = histories[events, numbers >> 1].astype(np.int64)
        return np.asarray(np.where(numbers & 1, tag_of[symbols], symbols))

    events, nodes = np.arange(len(outcomes)), np.zeros(len(outcomes), np.int64)
    keys = asked = np.zeros(1, np.int64)
    chances = _left_out(nodes, outcomes, np.full(len(events), 1 / (outcomes.max() + 1)))
    levels = []
    for depth in range(_MAX_DEPTH + 1):
        questions = np.full(len(keys), LEAF)
        levels.append(_Level(keys, events, nodes, questions))
        if depth == (len(fixed) if fixed else _MAX_DEPTH) or not len(events):
            break
        best = np.full(len(keys), -np.inf if fixed else _MIN_GAIN)
        for number in [fixed[depth]] if fixed else _QUESTIONS:
            rows = np.flatnonzero(_may_ask(asked, number)[nodes])
            groups = nodes[rows] << ID_BITS | answers(events[rows], number)
            better = _left_out(groups, outcomes[events[rows]], chances[rows]) / chances[rows]
            gains = np.bincount(nodes[rows], np.log(better), len(keys))
            questions[gains > best], best = number, np.maximum(best, gains)
        rows = np.flatnonzero(questions[nodes] != LEAF)
        groups = nodes[rows] << ID_BITS | answers(events[rows], questions[nodes[rows]])
        keys, at, counts = np.unique(groups, return_inverse=True, return_counts=True)
        common = counts >= min_count
        keys, rows = keys[common], rows[common[at]]
        events, nodes = events[rows], (common.cumsum() - 1)[at[common[at]]]
        chances = _left_out(nodes, outcomes[events], chances[rows])
        asked = asked[keys >> ID_BITS] | 1 << questions[keys >> ID_BITS]
    return [level for level in levels if len(level.keys)]


def grow(
    histories: Array,
    outcomes: Ints,
    size: int,
    tag_of: Ints,
    min_count: int,
    fixed: Sequence[int] | None = None,
) -> dict[str, Array]:
    """Each node asks what most raises the leave-one-out likelihood, or follows `fixed`.

    Smoothing is Kneser-Ney along the tree: what reaches a child counts once for its parent.
    """
    levels = _grow(histories, outcomes, tag_of, min_count, fixed)
    tables = [
        np.unique(level.nodes << ID_BITS | outcomes[level.events], return_counts=True)
        for level in levels
    ]
    root = np.arange(size)
    tables[0] = root, np.bincount(outcomes, minlength=size)
    above = [root]  # where each entry stands in the level above
    for level, (keys, _), (parent_keys, _) in zip(levels[1:], tables[1:], tables, strict=False):
        parents = level.keys[keys >> ID_BITS] >> ID_BITS
        above.append(np.searchsorted(parent_keys, parents << ID_BITS | keys & LAST_ID))

    parts: dict[str, list[Array]] = {
        "child_keys": [],
        "backoffs": [],
        "entry_keys": [],
        "entries": [],
    }
    chances, first, first_above = np.full(size, 1 / size), 0, 0
    for depth, (level, (keys, seen)) in enumerate(zip(levels, tables, strict=True)):
        counts = seen.astype(np.float64)
        if depth + 1 < len(levels):
            counts -= np.bincount(above[depth + 1], tables[depth + 1][1] - 1, len(keys))
        lower = chances[above[depth]]
        chances = interpolated(keys >> ID_BITS, counts, lower)
        kept = seen >= (min(min_count, 2) if depth else 0)
        weights = backoffs(keys[kept] >> ID_BITS, chances[kept], lower[kept], len(level.keys))
        parts["backoffs"].append(coarse(weights))
        parts["entry_keys"].append(keys[kept] + (first << ID_BITS))
        parts["entries"].append(coarse(np.log(chances[kept])))
        parts["child_keys"].append(level.keys + (first_above << ID_BITS) if depth else root[:0])
        first_above, first = first, first + len(level.keys)
    arrays = {name: np.concatenate(pieces) for name, pieces in parts.items()}
    return arrays | {"questions": np.concatenate([lv.questions for lv in levels]).astype(np.int8)}
