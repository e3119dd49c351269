"""An arboreal context tree: each node chooses which part of the history tree to look at next."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence

from models.arrays import Array
from models.vocabulary import ID_BITS

# The places of a history, as symbols. Trees and children are counted from the newest.
PLACES = (
    *("tree1", "tree1.child1", "tree1.child2", "tree2", "tree2.child1", "tree2.child2", "tree3"),
    *("last", "before_last", "open_trees"),
)
OPEN_TREES = PLACES.index("open_trees")
MAX_COUNTED_TREES = 4
LEAF = -1


def question(place: str, tag_only: bool = False) -> int:
    """A question asks for the symbol at a place, or for only its part of speech."""
    return 2 * PLACES.index(place) + tag_only


class ContextTree:
    def __init__(self, arrays: Mapping[str, Array], tag_of: Sequence[int]) -> None:
        self._tag_of = tag_of
        self._questions: list[int] = arrays["questions"].tolist()
        self._backoffs: list[float] = arrays["backoffs"].tolist()
        # Nodes are numbered in the order of their keys, which are (parent, answer).
        keys: list[int] = arrays["child_keys"].tolist()
        self._children = {key: node for node, key in enumerate(keys, 1)}
        self._parents = [0, *(key >> ID_BITS for key in keys)]
        self._entry_keys, self._entries = arrays["entry_keys"].data, arrays["entries"].data

    def node(self, history: Sequence[int]) -> int:
        """The deepest node that matches."""
        node = 0
        while (asked := self._questions[node]) != LEAF:
            symbol = history[asked >> 1]
            answer = self._tag_of[symbol] if asked & 1 else symbol
            child = self._children.get(node << ID_BITS | answer)
            if child is None:
                break
            node = child
        return node

    def probability(self, node: int, outcome: int) -> float:
        keys, total = self._entry_keys, 0.0
        while True:
            key = node << ID_BITS | outcome
            at = bisect_left(keys, key)
            if node == 0 or (at < len(keys) and keys[at] == key):  # the root has every outcome
                return math.exp(total + self._entries[at])
            total += self._backoffs[node]
            node = self._parents[node]
