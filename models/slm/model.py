"""A generative model of words and their dependency structure, with a beam over partial parses.

After each word the model predicts, step by step, how many open trees the word takes as its
dependents (LEFT), how many times the result then attaches to the tree before it (RIGHT, never in
a head-final language), and whether a word follows (SHIFT) or, with one tree left, the END.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from heapq import nlargest
from operator import itemgetter

from models.arrays import Array, to_strings, within
from models.slm.context_tree import MAX_COUNTED_TREES, ContextTree
from models.vocabulary import BOUNDARY

SHIFT, LEFT, RIGHT, END = ACTIONS = range(4)
MAX_OPEN_TREES = 9
_LEAST_END = 1e-5  # the beam may have lost every parse that can close

Tree = tuple[int, int, int]  # the head, its newest child, and the child before that
Parse = tuple[Tree, ...]
_NO_TREE: Tree = (BOUNDARY, BOUNDARY, BOUNDARY)


@dataclass(slots=True)
class Beam:
    """Parses just after a word, weighted to sum to one."""

    parses: Iterable[tuple[Parse, float]]
    last_two: tuple[int, int] = (BOUNDARY, BOUNDARY)
    grown: tuple[list[tuple[Parse, int, float]], float] | None = None


def symbol_name(word: str, tag: int) -> str:
    return f"{tag}/{word}"


class StructuredModel:
    def __init__(self, arrays: Mapping[str, Array], width: int = 10, floor: float = 1e-3) -> None:
        self._width, self._floor = width, floor
        self._symbols = {name: index for index, name in enumerate(to_strings(arrays["symbols"]))}
        self._head_final = bool(arrays["head_final"][0])
        tag_of = arrays["tag_of"].tolist()
        self._words = ContextTree(within("words", arrays), tag_of)
        self._structure = ContextTree(within("structure", arrays), tag_of)
        self._action_chances: dict[int, list[float]] = {}
        self.start = Beam([((), 1.0)])

    def ids(self, words: Iterable[str], tags: Iterable[int]) -> list[int]:
        """A rare word is known by its tag alone."""
        known = self._symbols
        return [
            known.get(symbol_name(word, tag)) or known[symbol_name("", tag)]
            for word, tag in zip(words, tags, strict=True)
        ]

    def score(self, state: Beam, token: int) -> tuple[float, Beam]:
        if state.grown is None:
            state.grown = self._grow(state)
        ready, end = state.grown
        if token == BOUNDARY:
            return math.log(max(end, _LEAST_END)), self.start
        chances = {node: self._words.probability(node, token) for node in {row[1] for row in ready}}
        scored = [(parse, weight * chances[node]) for parse, node, weight in ready]
        best = nlargest(self._width, scored, key=itemgetter(1))
        kept = sum(weight for _, weight in best)
        leaf = (token, BOUNDARY, BOUNDARY)
        parses = [((*parse, leaf), weight / kept) for parse, weight in best]
        return math.log(sum(w for _, w in scored)), Beam(parses, (token, state.last_two[0]))

    def _grow(self, beam: Beam) -> tuple[list[tuple[Parse, int, float]], float]:
        """The parses ready for a word, each with its word context, and the chance of the end."""
        ready: defaultdict[tuple[Parse, int], float] = defaultdict(float)
        end = 0.0
        waiting = [(parse, weight, True) for parse, weight in beam.parses]
        while waiting:
            parse, weight, may_go_left = waiting.pop()
            history = _history(parse, beam.last_two)
            shift, left, right, close = self._actions(history, len(parse), may_go_left)
            end += weight * close
            if shift:
                ready[parse, self._words.node(history)] += weight * shift
            if len(parse) > 1:
                *rest, older, newer = parse
                floor = self._floor if shift else 0.0
                if weight * left > floor:
                    waiting.append(((*rest, (newer[0], older[0], newer[1])), weight * left, True))
                if weight * right > floor:
                    waiting.append(((*rest, (older[0], newer[0], older[1])), weight * right, False))
        return [(parse, node, weight) for (parse, node), weight in ready.items()], end

    def _actions(
        self, history: tuple[int, ...], trees: int, may_go_left: bool
    ) -> tuple[float, float, float, float]:
        if not trees:
            return 1.0, 0.0, 0.0, 0.0
        node = self._structure.node(history)
        if node not in self._action_chances:
            self._action_chances[node] = [self._structure.probability(node, a) for a in ACTIONS]
        shift, left, right, close = self._action_chances[node]
        if trees == 1:
            return shift / (shift + close), 0.0, 0.0, close / (shift + close)
        shift *= trees <= MAX_OPEN_TREES
        left *= may_go_left
        right *= not self._head_final
        total = shift + left + right
        return shift / total, left / total, right / total, 0.0


def _history(parse: Parse, last_two: tuple[int, int]) -> tuple[int, ...]:
    third, second, first = (_NO_TREE, _NO_TREE, _NO_TREE, *parse[-3:])[-3:]
    return (*first, *second, third[0], *last_two, min(len(parse), MAX_COUNTED_TREES))
