"""A shift-reduce dependency parser, which gives speech text the trees that training needs.

It takes the structured language model's own actions, on many sentences at once. SHIFT makes the
next word a tree of its own. LEFT makes the second newest tree a dependent of the newest, RIGHT does
the opposite, and END closes a sentence that is one tree.

The sentences are laid end to end, and their words are numbered from 1, with 0 for no word. The
arrays `words`, `tags`, `symbols` and `heads` are indexed by that number. `lengths` counts each
sentence's words, and `rows` are the indices of the sentences to work on. In a `head_final`
language, every word depends on a later one.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from models.arrays import Array, Flags, Ints
from models.linear import LinearClassifier, hash_features
from models.scorers.slm.context_tree import MAX_COUNTED_TREES
from models.scorers.slm.model import ACTIONS, END, LEFT, MAX_OPEN_TREES, RIGHT, SHIFT
from models.training.classifiers import fit_softmax

_STACK_SIZE = MAX_OPEN_TREES + 4  # with room to spare; slot 0 always holds "no word"
_MAX_DISTANCE = 6  # in words; heads that are further apart share one feature
_ORACLE_SHIFT_SCORE = 0.5  # below a correct attachment's 1, and above a wrong one's 0


class ParserState:
    """The parser's state for many sentences, each with a stack of open trees."""

    def __init__(self, lengths: Ints, head_final: bool) -> None:
        self.head_final = head_final
        # These have one entry for each sentence.
        self.stops = lengths.cumsum() + 1  # the number after that of its last word
        self.starts = self.stops - lengths  # the number of its first word
        self.next = self.starts.copy()  # the word that SHIFT takes next
        self.stacks = np.zeros((len(lengths), _STACK_SIZE), np.int64)  # the open trees' heads
        self.depths = np.zeros(len(lengths), np.int64)  # the number of open trees
        self.may_go_left = np.ones(len(lengths), bool)  # LEFT may not follow RIGHT
        # These have one entry for each word number.
        size = int(lengths.sum()) + 1
        self.heads = np.zeros(size, np.int64)
        self.child1 = np.zeros(size, np.int64)  # its newest dependent
        self.child2 = np.zeros(size, np.int64)  # the dependent before that
        self.children = np.zeros(size, np.int64)  # the number of its dependents so far

    def tree(self, rows: Ints, nth: int) -> Ints:
        """Return the head word of each sentence's `nth` newest open tree, counted from 1."""
        return self.stacks[rows, np.maximum(self.depths[rows] - nth + 1, 0)]

    def word(self, rows: Ints, offset: int) -> Ints:
        """Return the word at an offset from each sentence's next word, or 0 beyond its ends."""
        numbers = self.next[rows] + offset
        is_inside = (numbers >= self.starts[rows]) & (numbers < self.stops[rows])
        return np.where(is_inside, numbers, 0)

    def history(self, rows: Ints, symbols: Ints) -> Ints:
        """Return what a context tree may ask about, as [rows, places] in the order of `PLACES`."""
        words = []
        for nth in (1, 2):
            head = self.tree(rows, nth)
            words += [head, self.child1[head], self.child2[head]]
        words += [self.tree(rows, 3), self.word(rows, -1), self.word(rows, -2)]
        tree_counts = np.minimum(self.depths[rows], MAX_COUNTED_TREES)
        return np.stack([*(symbols[word] for word in words), tree_counts], axis=1)

    def allowed(self, rows: Ints) -> Flags:
        """Tell which actions each sentence may take now, as [rows, actions]."""
        depths = self.depths[rows]
        has_more_words = self.next[rows] < self.stops[rows]
        allowed = np.empty((len(rows), len(ACTIONS)), bool)
        allowed[:, SHIFT] = has_more_words & (depths <= MAX_OPEN_TREES)
        allowed[:, LEFT] = (depths > 1) & self.may_go_left[rows]
        allowed[:, RIGHT] = (depths > 1) & (not self.head_final)
        allowed[:, END] = (depths == 1) & ~has_more_words
        return allowed

    def run(self, prefer: Callable[[Ints], Array]) -> Iterator[tuple[Ints, Ints]]:
        """Parse greedily by `prefer`, which takes rows and returns scores [rows, actions].

        Each step yields the unfinished rows with their best allowed actions, before it takes them.
        """
        rows = np.arange(len(self.stops))
        while len(rows):
            actions = np.where(self.allowed(rows), prefer(rows), -np.inf).argmax(axis=1)
            yield rows, actions
            self._shift(rows[actions == SHIFT])
            self._attach(rows[actions == LEFT], head_tree=1, dependent_tree=2)
            self._attach(rows[actions == RIGHT], head_tree=2, dependent_tree=1)
            self.may_go_left[rows] = actions != RIGHT
            rows = rows[actions != END]

    def _shift(self, rows: Ints) -> None:
        self.depths[rows] += 1
        self.stacks[rows, self.depths[rows]] = self.next[rows]
        self.next[rows] += 1

    def _attach(self, rows: Ints, head_tree: int, dependent_tree: int) -> None:
        """Join the two newest trees into one. Tree 1 is the newest."""
        heads = self.tree(rows, head_tree)
        dependents = self.tree(rows, dependent_tree)
        self.heads[dependents] = heads
        self.child2[heads] = self.child1[heads]
        self.child1[heads] = dependents
        self.children[heads] += 1
        self.depths[rows] -= 1
        self.stacks[rows, self.depths[rows]] = heads


def make_oracle(parses: ParserState, heads: Ints) -> Callable[[Ints], Array]:
    """Make a scorer of actions that prefers those which build the trees given by `heads`."""
    gold_child_counts = np.bincount(heads, minlength=len(heads))

    def score_actions(rows: Ints) -> Array:
        newest = parses.tree(rows, 1)
        second = parses.tree(rows, 2)
        has_all_children = parses.children[newest] == gold_child_counts[newest]
        scores = np.zeros((len(rows), len(ACTIONS)))
        scores[:, SHIFT] = _ORACLE_SHIFT_SCORE
        scores[:, LEFT] = heads[second] == newest
        scores[:, RIGHT] = (heads[newest] == second) & has_all_children
        return scores

    return score_actions


def parser_features(parses: ParserState, rows: Ints, words: Ints, tags: Ints) -> Array:
    """Return the hashed features [rows, templates] for the next action.

    They look at the heads of the three newest trees, their dependents, and the next three words.
    """
    top, second, third = (parses.tree(rows, nth) for nth in (1, 2, 3))
    next_word = words[parses.word(rows, 0)]
    next_tag, next_tag2, next_tag3 = (tags[parses.word(rows, offset)] for offset in (0, 1, 2))
    top_word = words[top]
    top_tag = tags[top]
    top_child = parses.child1[top]
    second_word = words[second]
    second_tag = tags[second]
    second_child = parses.child1[second]
    distance = np.minimum(top - second, _MAX_DISTANCE)
    templates: Sequence[Sequence[Array]] = [
        [top_word],
        [second_word],
        [next_word],
        [top_tag, second_tag],
        [top_word, second_word],
        [top_word, second_tag],
        [top_tag, second_word],
        [top_word, next_tag],
        [top_tag, next_word],
        [top_word, next_word],
        [top_tag, second_tag, next_tag],
        [top_tag, second_tag, next_word],
        [top_tag, second_tag, tags[third]],
        [top_tag, next_tag, next_tag2],
        [next_tag, next_tag2, next_tag3],
        [top_tag, second_tag, tags[top_child]],
        [top_tag, second_tag, tags[second_child]],
        [top_tag, second_tag, words[top_child]],
        [second_word, words[top_child]],
        [top_tag, second_tag, words[second_child]],
        [top_tag, second_tag, distance],
        [second_word, top_tag, next_tag],
        [top_tag, tags[top_child], tags[parses.child2[top]], next_tag],
        [second_tag, tags[second_child], tags[parses.child2[second]], top_tag],
    ]
    return hash_features(templates)


def train_parser(
    lengths: Ints, words: Ints, tags: Ints, heads: Ints, head_final: bool
) -> LinearClassifier:
    """Train a classifier of actions on the trees that `heads` gives.

    Sentences whose trees the actions cannot build (crossing links, or too deep) are left out.
    """
    parses = ParserState(lengths, head_final)
    steps = [
        (rows, actions, parser_features(parses, rows, words, tags))
        for rows, actions in parses.run(make_oracle(parses, heads))
    ]
    rows, actions, keys = (np.concatenate(column) for column in zip(*steps, strict=True))
    wrong_heads_by_sentence = np.add.reduceat(parses.heads != heads, parses.starts)
    is_usable = wrong_heads_by_sentence[rows] == 0
    return fit_softmax(keys[is_usable], actions[is_usable], len(ACTIONS))


def parse_sentences(
    parser: LinearClassifier, lengths: Ints, words: Ints, tags: Ints, head_final: bool
) -> Ints:
    """Parse sentences, and return the head of each word number. A root's head is 0."""
    parses = ParserState(lengths, head_final)
    for _ in parses.run(lambda rows: parser.scores(parser_features(parses, rows, words, tags))):
        pass
    return parses.heads
