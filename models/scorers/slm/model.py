"""The structured language model: a generative model of words and their dependency structure.

Mori, Itoh and Nishimura (2002), "An Automatic Sentence Boundary Detector Based on a Structured
Language Model".

A partial parse is a row of *open trees*, whose heads depend on nothing yet. After each word the
model predicts, step by step, how many open trees the word takes as its dependents (LEFT), how many
times the result then attaches to the tree before it (RIGHT, never in a head-final language), and
whether a word follows (SHIFT) or, with one tree left, the END. A word's probability is summed over
a beam of such parses.

The model's *symbols* are pairs of a word and its part of speech.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from heapq import nlargest
from operator import itemgetter

from models.arrays import Array, decode_strings, select_prefix
from models.scorers.slm.context_tree import MAX_COUNTED_TREES, ArborealContextTree
from models.vocabulary import BOUNDARY

SHIFT, LEFT, RIGHT, END = ACTIONS = range(4)
MAX_OPEN_TREES = 9  # with more, no further word may be shifted
_MIN_END_PROBABILITY = 1e-5  # the beam may have lost every parse that can close

Tree = tuple[int, int, int]  # the symbols of the head, its newest child, and the child before that
Parse = tuple[Tree, ...]  # the open trees, the newest last
_NO_TREE: Tree = (BOUNDARY, BOUNDARY, BOUNDARY)
# A parse that is ready for the next word, its node in the words' context tree, and its weight.
_ReadyParse = tuple[Parse, int, float]
_Expansion = tuple[list[_ReadyParse], float]  # such parses, and the probability of the END


@dataclass(slots=True)
class ParseBeam:
    """The model's state: the likeliest parses just after a word, weighted to sum to one."""

    parses: Iterable[tuple[Parse, float]]
    last_two: tuple[int, int] = (BOUNDARY, BOUNDARY)  # the last symbol, and the one before it
    grown: _Expansion | None = None  # the beam after all parser actions, cached when first needed


def symbol_name(word: str, tag: int) -> str:
    """Return the stored name of a symbol. An empty word stands for all rare words with that tag."""
    return f"{tag}/{word}"


class StructuredLanguageModel:
    """A trained structured language model, which reads one symbol at a time.

    The beam keeps `width` parses, and an attachment whose weight is at most `floor` is pruned.
    """

    def __init__(self, arrays: Mapping[str, Array], width: int = 10, floor: float = 1e-3) -> None:
        self._beam_width = width
        self._pruning_floor = floor
        self._symbol_ids = {
            name: index for index, name in enumerate(decode_strings(arrays["symbols"]))
        }
        self._head_final = bool(arrays["head_final"][0])
        tag_of = arrays["tag_of"].tolist()
        self._word_tree = ArborealContextTree(select_prefix("words", arrays), tag_of)
        self._action_tree = ArborealContextTree(select_prefix("structure", arrays), tag_of)
        self._actions_by_node: dict[int, list[float]] = {}  # a cache of probabilities
        self.start = ParseBeam([((), 1.0)])

    def ids(self, words: Iterable[str], tags: Iterable[int]) -> list[int]:
        """Return the symbol of each tagged word. A rare word is known by its tag alone."""
        symbol_ids = self._symbol_ids
        return [
            symbol_ids.get(symbol_name(word, tag)) or symbol_ids[symbol_name("", tag)]
            for word, tag in zip(words, tags, strict=True)
        ]

    def score(self, state: ParseBeam, token: int) -> tuple[float, ParseBeam]:
        """Return the log probability of a symbol or of BOUNDARY, and the beam after it."""
        if state.grown is None:
            state.grown = self._expand(state)
        ready_parses, end_probability = state.grown
        if token == BOUNDARY:
            return math.log(max(end_probability, _MIN_END_PROBABILITY)), self.start
        nodes = {node for _, node, _ in ready_parses}
        probabilities = {node: self._word_tree.probability(node, token) for node in nodes}
        scored = [(parse, weight * probabilities[node]) for parse, node, weight in ready_parses]
        survivors = nlargest(self._beam_width, scored, key=itemgetter(1))
        surviving_weight = sum(weight for _, weight in survivors)
        new_tree = (token, BOUNDARY, BOUNDARY)
        parses = [((*parse, new_tree), weight / surviving_weight) for parse, weight in survivors]
        token_probability = sum(weight for _, weight in scored)
        return math.log(token_probability), ParseBeam(parses, last_two=(token, state.last_two[0]))

    def _expand(self, beam: ParseBeam) -> _Expansion:
        """Apply parser actions to each parse, until it waits for a word or ends the sentence."""
        ready_weights: defaultdict[tuple[Parse, int], float] = defaultdict(float)
        end_probability = 0.0
        agenda = [(parse, weight, True) for parse, weight in beam.parses]
        while agenda:
            parse, weight, may_go_left = agenda.pop()
            history = _history(parse, beam.last_two)
            shift, left, right, end = self._action_probabilities(history, len(parse), may_go_left)
            end_probability += weight * end
            if shift:
                ready_weights[parse, self._word_tree.node(history)] += weight * shift
            if len(parse) > 1:
                *earlier, older, newer = parse
                # A parse that cannot shift must attach, however unlikely that is.
                floor = self._pruning_floor if shift else 0.0
                if weight * left > floor:
                    headed_by_newer = (newer[0], older[0], newer[1])
                    agenda.append(((*earlier, headed_by_newer), weight * left, True))
                if weight * right > floor:
                    headed_by_older = (older[0], newer[0], older[1])
                    agenda.append(((*earlier, headed_by_older), weight * right, False))
        ready_parses = [(parse, node, weight) for (parse, node), weight in ready_weights.items()]
        return ready_parses, end_probability

    def _action_probabilities(
        self, history: tuple[int, ...], tree_count: int, may_go_left: bool
    ) -> tuple[float, float, float, float]:
        """Return the probabilities of SHIFT, LEFT, RIGHT and END, among those that are allowed."""
        if not tree_count:
            return 1.0, 0.0, 0.0, 0.0
        node = self._action_tree.node(history)
        if node not in self._actions_by_node:
            self._actions_by_node[node] = [
                self._action_tree.probability(node, action) for action in ACTIONS
            ]
        shift, left, right, end = self._actions_by_node[node]
        if tree_count == 1:
            return shift / (shift + end), 0.0, 0.0, end / (shift + end)
        if tree_count > MAX_OPEN_TREES:
            shift = 0.0
        if not may_go_left:
            left = 0.0
        if self._head_final:
            right = 0.0
        total = shift + left + right
        return shift / total, left / total, right / total, 0.0


def _history(parse: Parse, last_two: tuple[int, int]) -> tuple[int, ...]:
    """Return what a context tree may ask about, in the order of its `PLACES`.

    That is the two newest trees, the head of the third, the last two words and the tree count.
    """
    third, second, newest = (_NO_TREE, _NO_TREE, _NO_TREE, *parse[-3:])[-3:]
    return (*newest, *second, third[0], *last_two, min(len(parse), MAX_COUNTED_TREES))
