"""A shift-reduce dependency parser, used only to give speech text trees for training.

It takes the structured model's own steps, on many sentences at once.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from models.arrays import Array, Flags, Ints
from models.linear import Linear, features
from models.slm.context_tree import MAX_COUNTED_TREES
from models.slm.model import ACTIONS, END, LEFT, MAX_OPEN_TREES, RIGHT, SHIFT
from models.training.classifiers import fit_softmax


class Parses:
    """Partial parses of sentences laid end to end. Words are numbered from 1; 0 is no word."""

    def __init__(self, lengths: Ints, head_final: bool) -> None:
        self.head_final = head_final
        self.stops = lengths.cumsum() + 1
        self.starts = self.stops - lengths
        self.next = self.starts.copy()
        self.stacks = np.zeros((len(lengths), MAX_OPEN_TREES + 4), np.int64)
        self.depths = np.zeros(len(lengths), np.int64)
        self.may_go_left = np.ones(len(lengths), bool)
        self.heads, self.child1, self.child2, self.children = np.zeros(
            (4, int(lengths.sum()) + 1), np.int64
        )

    def tree(self, rows: Ints, nth: int) -> Ints:
        return self.stacks[rows, np.maximum(self.depths[rows] - nth + 1, 0)]

    def word(self, rows: Ints, offset: int) -> Ints:
        at = self.next[rows] + offset
        return np.where((at >= self.starts[rows]) & (at < self.stops[rows]), at, 0)

    def history(self, rows: Ints, symbols: Ints) -> Ints:
        """The places of `context_tree.PLACES`."""
        first, second, third = (self.tree(rows, nth) for nth in (1, 2, 3))
        words = [w for top in (first, second) for w in (top, self.child1[top], self.child2[top])]
        words += [third, self.word(rows, -1), self.word(rows, -2)]
        counted = np.minimum(self.depths[rows], MAX_COUNTED_TREES)
        return np.stack([*(symbols[word] for word in words), counted], axis=1)

    def allowed(self, rows: Ints) -> Flags:
        depths, more = self.depths[rows], self.next[rows] < self.stops[rows]
        allowed = np.empty((len(rows), len(ACTIONS)), bool)
        allowed[:, SHIFT] = more & (depths <= MAX_OPEN_TREES)
        allowed[:, LEFT] = (depths > 1) & self.may_go_left[rows]
        allowed[:, RIGHT] = (depths > 1) & (not self.head_final)
        allowed[:, END] = (depths == 1) & ~more
        return allowed

    def run(self, prefer: Callable[[Ints], Array]) -> Iterator[tuple[Ints, Ints]]:
        """Yield the unfinished sentences and their best allowed actions, then take those."""
        rows = np.arange(len(self.stops))
        while len(rows):
            actions = np.where(self.allowed(rows), prefer(rows), -np.inf).argmax(axis=1)
            yield rows, actions
            self._shift(rows[actions == SHIFT])
            self._attach(rows[actions == LEFT], head=1, dependent=2)
            self._attach(rows[actions == RIGHT], head=2, dependent=1)
            self.may_go_left[rows] = actions != RIGHT
            rows = rows[actions != END]

    def _shift(self, rows: Ints) -> None:
        self.depths[rows] += 1
        self.stacks[rows, self.depths[rows]] = self.next[rows]
        self.next[rows] += 1

    def _attach(self, rows: Ints, head: int, dependent: int) -> None:
        heads, dependents = self.tree(rows, head), self.tree(rows, dependent)
        self.heads[dependents] = heads
        self.child2[heads], self.child1[heads] = self.child1[heads], dependents
        self.children[heads] += 1
        self.depths[rows] -= 1
        self.stacks[rows, self.depths[rows]] = heads


def oracle(parses: Parses, heads: Ints) -> Callable[[Ints], Array]:
    """Prefer the actions that build the trees given by `heads`."""
    wanted_children = np.bincount(heads, minlength=len(heads))

    def prefer(rows: Ints) -> Array:
        first, second = parses.tree(rows, 1), parses.tree(rows, 2)
        complete = parses.children[first] == wanted_children[first]
        scores = np.zeros((len(rows), len(ACTIONS)))
        scores[:, SHIFT] = 0.5
        scores[:, LEFT], scores[:, RIGHT] = (
            heads[second] == first,
            (heads[first] == second) & complete,
        )
        return scores

    return prefer


def parser_features(parses: Parses, rows: Ints, words: Ints, tags: Ints) -> Array:
    a, b, c = (parses.tree(rows, nth) for nth in (1, 2, 3))
    x, y, z = (parses.word(rows, offset) for offset in (0, 1, 2))
    wa, wb, wx, ta, tb, tx = words[a], words[b], words[x], tags[a], tags[b], tags[x]
    under_a, under_b = parses.child1[a], parses.child1[b]
    distance = np.minimum(a - b, 6)
    templates: Sequence[Sequence[Array]] = [
        *([wa], [wb], [wx], [ta, tb], [wa, wb], [wa, tb], [ta, wb], [wa, tx], [ta, wx], [wa, wx]),
        *([ta, tb, tx], [ta, tb, wx], [ta, tb, tags[c]], [ta, tx, tags[y]], [tx, tags[y], tags[z]]),
        *([ta, tb, tags[under_a]], [ta, tb, tags[under_b]], [ta, tb, words[under_a]]),
        *([wb, words[under_a]], [ta, tb, words[under_b]], [ta, tb, distance], [wb, ta, tx]),
        [ta, tags[under_a], tags[parses.child2[a]], tx],
        [tb, tags[under_b], tags[parses.child2[b]], ta],
    ]
    return features(templates)


def train_parser(lengths: Ints, words: Ints, tags: Ints, heads: Ints, head_final: bool) -> Linear:
    """Sentences whose trees the steps cannot build (crossing links, too deep) are left out."""
    parses = Parses(lengths, head_final)
    steps = [
        (rows, actions, parser_features(parses, rows, words, tags))
        for rows, actions in parses.run(oracle(parses, heads))
    ]
    rows, actions, keys = (np.concatenate(column) for column in zip(*steps, strict=True))
    usable = (np.add.reduceat(parses.heads != heads, parses.starts) == 0)[rows]
    return fit_softmax(keys[usable], actions[usable], len(ACTIONS))


def parse(parser: Linear, lengths: Ints, words: Ints, tags: Ints, head_final: bool) -> Ints:
    parses = Parses(lengths, head_final)
    for _ in parses.run(lambda rows: parser.scores(parser_features(parses, rows, words, tags))):
        pass
    return parses.heads
