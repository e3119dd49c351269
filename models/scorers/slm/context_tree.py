"""The arboreal context tree of Mori, Itoh and Nishimura (2002).

An n-gram's history is a row of words. A structured language model's history is a row of partial
parse trees, in which it is not obvious what matters most. So each node of a context tree asks a
*question* about one place in those trees, and has a child for each frequent answer. The deepest
node that matches a history gives the distribution of what comes next, and backs off to its parent.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence

from models.arrays import Array
from models.vocabulary import ID_BITS

# A history is a row of symbols, one for each of these places. "tree1" is the head word of the
# newest open tree, and "child1" its newest dependent. "last" is the last word that was read, and
# "open_trees" is no word, but the number of trees.
HISTORY_PLACES = (
    *("tree1", "tree1.child1", "tree1.child2", "tree2", "tree2.child1", "tree2.child2", "tree3"),
    *("last", "before_last", "open_trees"),
)
OPEN_TREES_PLACE = HISTORY_PLACES.index("open_trees")
MAX_COUNTED_TREES = 4  # any more open trees count as so many
LEAF = -1  # the question of a node that asks none
_ROOT_NODE = 0


def encode_question(place: str, tag_only: bool = False) -> int:
    """Encode the question that asks for the symbol at a place, or for only its part of speech.

    The lowest bit is `tag_only`, and the bits above it are the index into PLACES.
    """
    return 2 * HISTORY_PLACES.index(place) + int(tag_only)


class ArborealContextTree:
    """A trained context tree. `tag_of` gives the part of speech of each symbol."""

    def __init__(self, arrays: Mapping[str, Array], tag_of: Sequence[int]) -> None:
        self._tag_of = tag_of
        self._questions: list[int] = arrays["questions"].tolist()
        self._log_backoffs: list[float] = arrays["backoffs"].tolist()
        # Nodes are numbered in the order of their keys, which pack (parent, answer).
        child_keys: list[int] = arrays["child_keys"].tolist()
        self._children = {key: node for node, key in enumerate(child_keys, 1)}
        self._parents = [_ROOT_NODE, *(key >> ID_BITS for key in child_keys)]
        # An entry's key packs (node, outcome). Memory views give plain numbers, which are faster.
        self._entry_keys = arrays["entry_keys"].data
        self._log_probabilities = arrays["entries"].data

    def node(self, history: Sequence[int]) -> int:
        """Return the deepest node that matches a history."""
        node = _ROOT_NODE
        while self._questions[node] != LEAF:
            asked = self._questions[node]
            symbol = history[asked >> 1]
            is_tag_only = asked & 1
            answer = self._tag_of[symbol] if is_tag_only else symbol
            child = self._children.get(node << ID_BITS | answer)
            if child is None:
                break
            node = child
        return node

    def probability(self, node: int, outcome: int) -> float:
        """Return an outcome's probability at a node, backing off towards the root as needed."""
        keys = self._entry_keys
        log_backoff = 0.0
        while True:
            key = node << ID_BITS | outcome
            index = bisect_left(keys, key)
            # The root has every outcome.
            if node == _ROOT_NODE or (index < len(keys) and keys[index] == key):
                return math.exp(log_backoff + self._log_probabilities[index])
            log_backoff += self._log_backoffs[node]
            node = self._parents[node]
