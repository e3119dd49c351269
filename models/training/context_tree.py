"""Growing an arboreal context tree (Mori, Itoh and Nishimura, 2002), and smoothing it.

An *event* is a history with the outcome that followed it. A history is a row of symbols, one for
each of the `HISTORY_PLACES` in a partial parse. Each node of the tree asks one question about the
history, and has a child for each frequent answer. A question is a number: twice the index of its
place, plus one if it asks only for the part of speech.

The tree is grown one level at a time, for all the nodes of a level at once. Pairs such as
(node, answer) and (node, outcome) are packed into one key, with the second in the low `ID_BITS`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Flags, Floats, Ints, round_for_storage
from models.scorers.slm.context_tree import HISTORY_PLACES, LEAF, OPEN_TREES_PLACE, encode_question
from models.training.kneser_ney import LAST_ID_MASK, compute_backoffs, interpolate_with_lower_order
from models.vocabulary import ID_BITS

# A node's label, which is the part of the history that it knows, grows at its leaves only. So a
# place can be asked about only once the place that it hangs on is known.
_PREREQUISITES = {
    "tree1.child1": "tree1",
    "tree1.child2": "tree1.child1",
    "tree2": "tree1",
    "tree2.child1": "tree2",
    "tree2.child2": "tree2.child1",
    "tree3": "tree2",
    "before_last": "last",
}
_ALL_QUESTIONS = range(
    2 * OPEN_TREES_PLACE + 1
)  # the last place is a count, and has no part of speech
_MAX_DEPTH = 7  # questions about one history
_DISCOUNT = 0.8  # of Kneser-Ney smoothing
_MIN_GAIN = 2.0  # in log likelihood, for a node to be split
_MIN_ENTRY_COUNT = 2  # an outcome that a node saw less often may be left to its parent
# Fixed questions, to compare a grown tree with: the tag and the word of the two newest heads.
TWO_HEADS_QUESTIONS = tuple(
    encode_question(place, tag_only) for place in ("tree1", "tree2") for tag_only in (True, False)
)


@dataclass
class _Level:
    """The nodes of one depth, and the events that reach them."""

    keys: Ints  # for each node: (its parent within the level above, the answer that leads to it)
    questions: Ints  # for each node: what it asks, or LEAF
    events: Ints  # the indices of the events that reach this level
    event_nodes: Ints  # for each of those events: its node


@dataclass
class _Entries:
    """The outcomes that the nodes of one level have seen."""

    keys: Ints  # (node, outcome), sorted
    counts: Ints
    parent_entries: Ints  # the index of the same outcome at the parent, in the level above


def _leave_one_out(groups: Ints, outcomes: Ints, parent_probabilities: Floats) -> Floats:
    """Return each event's smoothed probability in its group, had that event not been seen."""
    keys, entry_of_event, counts = np.unique(
        groups << ID_BITS | outcomes, return_inverse=True, return_counts=True
    )
    starts_group = np.diff(keys >> ID_BITS, prepend=-1) != 0
    group_of_entry = starts_group.cumsum() - 1
    other_events = np.bincount(group_of_entry, counts)[group_of_entry] - 1
    distinct_outcomes = np.bincount(group_of_entry)[group_of_entry] - (counts == 1)
    denominators = np.maximum(other_events, 1)
    discounted = np.maximum(counts - 1 - _DISCOUNT, 0) / denominators
    freed_mass = np.where(other_events > 0, _DISCOUNT * distinct_outcomes / denominators, 1)
    smoothed = discounted[entry_of_event] + freed_mass[entry_of_event] * parent_probabilities
    return np.asarray(smoothed)


def _may_ask(asked_masks: Ints, candidate: int) -> Flags:
    """Tell which nodes may ask a question. A node's mask has a bit for each one asked above it."""
    place = HISTORY_PLACES[candidate >> 1]
    # A place's whole symbol also answers the question for its part of speech.
    answering_questions = 1 << candidate | 1 << encode_question(place)
    may_ask = (asked_masks & answering_questions) == 0
    if place in _PREREQUISITES:
        prerequisite = _PREREQUISITES[place]
        either_question = 1 << encode_question(prerequisite) | 1 << encode_question(
            prerequisite, tag_only=True
        )
        may_ask &= (asked_masks & either_question) != 0
    return np.asarray(may_ask)


@dataclass
class _Grower:
    """Chooses the shape of a tree for a set of events."""

    histories: Array  # [events, places]
    outcomes: Ints  # [events]
    tag_of: Ints  # the part of speech of each symbol
    min_count: int  # a child needs so many events
    fixed_questions: Sequence[int] | None  # one for each depth, instead of the best ones

    def grow_levels(self) -> list[_Level]:
        """Return the tree's levels, from the root down."""
        event_count = len(self.outcomes)
        level = _Level(
            keys=np.zeros(1, np.int64),
            questions=np.full(1, LEAF),
            events=np.arange(event_count),
            event_nodes=np.zeros(event_count, np.int64),
        )
        levels = [level]
        asked_masks = np.zeros(1, np.int64)
        uniform = np.full(event_count, 1 / (self.outcomes.max() + 1))
        probabilities = _leave_one_out(level.event_nodes, self.outcomes, uniform)
        max_depth = len(self.fixed_questions) if self.fixed_questions else _MAX_DEPTH
        for depth in range(min(max_depth, _MAX_DEPTH)):
            self._choose_questions(level, depth, asked_masks, probabilities)
            children, passed_down = self._split(level)
            if not len(children.keys):
                break
            probabilities = _leave_one_out(
                children.event_nodes, self.outcomes[children.events], probabilities[passed_down]
            )
            parents = children.keys >> ID_BITS
            asked_masks = asked_masks[parents] | 1 << level.questions[parents]
            level = children
            levels.append(level)
        return levels

    def _answers(self, events: Ints, questions: Ints | int) -> Ints:
        """Return each event's answer to its question, or to one question for them all."""
        symbols = self.histories[events, questions >> 1].astype(np.int64)
        is_tag_only = questions & 1
        return np.asarray(np.where(is_tag_only, self.tag_of[symbols], symbols))

    def _choose_questions(
        self, level: _Level, depth: int, asked_masks: Ints, probabilities: Floats
    ) -> None:
        """Give each node the question that most raises its events' leave-one-out likelihood.

        `probabilities` are those of the level's events so far. A node that gains too little stays
        a leaf.
        """
        candidates = [self.fixed_questions[depth]] if self.fixed_questions else _ALL_QUESTIONS
        best_gains = np.full(len(level.keys), -np.inf if self.fixed_questions else _MIN_GAIN)
        for candidate in candidates:
            askable = np.flatnonzero(_may_ask(asked_masks, candidate)[level.event_nodes])
            events = level.events[askable]
            nodes = level.event_nodes[askable]
            before = probabilities[askable]
            child_keys = nodes << ID_BITS | self._answers(events, candidate)
            after = _leave_one_out(child_keys, self.outcomes[events], before)
            gains = np.bincount(nodes, np.log(after / before), len(level.keys))
            level.questions[gains > best_gains] = candidate
            best_gains = np.maximum(best_gains, gains)

    def _split(self, level: _Level) -> tuple[_Level, Ints]:
        """Return the next level, and the indices among this level's events of those it gets."""
        asking = np.flatnonzero(level.questions[level.event_nodes] != LEAF)
        nodes = level.event_nodes[asking]
        answers = self._answers(level.events[asking], level.questions[nodes])
        keys, child_of_event, counts = np.unique(
            nodes << ID_BITS | answers, return_inverse=True, return_counts=True
        )
        is_frequent = counts >= self.min_count
        reaches_child = is_frequent[child_of_event]
        passed_down = asking[reaches_child]
        child_numbers = is_frequent.cumsum() - 1
        children = _Level(
            keys=keys[is_frequent],
            questions=np.full(int(is_frequent.sum()), LEAF),
            events=level.events[passed_down],
            event_nodes=child_numbers[child_of_event[reaches_child]],
        )
        return children, passed_down


def _count_outcomes(levels: Sequence[_Level], outcomes: Ints, outcome_count: int) -> list[_Entries]:
    """Count the outcomes at each level's nodes. The root has an entry for every outcome."""
    every_outcome = np.arange(outcome_count)
    root_counts = np.bincount(outcomes, minlength=outcome_count)
    tables = [_Entries(keys=every_outcome, counts=root_counts, parent_entries=every_outcome)]
    for level in levels[1:]:
        event_keys = level.event_nodes << ID_BITS | outcomes[level.events]
        keys, counts = np.unique(event_keys, return_counts=True)
        parents = level.keys[keys >> ID_BITS] >> ID_BITS
        parent_entries = np.searchsorted(tables[-1].keys, parents << ID_BITS | keys & LAST_ID_MASK)
        tables.append(_Entries(keys=keys, counts=counts, parent_entries=parent_entries))
    return tables


def _kneser_ney_counts(tables: Sequence[_Entries], depth: int) -> Floats:
    """Return a level's counts, in which an outcome that reaches a child counts only once."""
    counts = tables[depth].counts.astype(np.float64)
    if depth + 1 < len(tables):
        below = tables[depth + 1]
        counts -= np.bincount(below.parent_entries, below.counts - 1, len(counts))
    return counts


def _smooth(
    levels: Sequence[_Level], tables: Sequence[_Entries], min_entry_count: int
) -> dict[str, Array]:
    """Interpolate each level with the one above it, and return the arrays of a `ContextTree`."""
    child_keys: list[Array] = [np.zeros(0, np.int64)]  # the root has no key
    log_backoffs = []
    entry_keys = []
    log_probabilities = []
    outcome_count = len(tables[0].keys)
    probabilities: Floats = np.full(outcome_count, 1 / outcome_count)
    # In the stored tree, the nodes are numbered through all levels.
    first_nodes = np.cumsum([0, *(len(level.keys) for level in levels)]).tolist()
    for depth, (level, entries) in enumerate(zip(levels, tables, strict=True)):
        nodes = entries.keys >> ID_BITS
        parent_probabilities = probabilities[entries.parent_entries]
        probabilities = interpolate_with_lower_order(
            nodes, _kneser_ney_counts(tables, depth), parent_probabilities
        )
        is_kept = entries.counts >= (min_entry_count if depth > 0 else 0)
        level_backoffs = compute_backoffs(
            nodes[is_kept], probabilities[is_kept], parent_probabilities[is_kept], len(level.keys)
        )
        log_backoffs.append(round_for_storage(level_backoffs))
        entry_keys.append(entries.keys[is_kept] + (first_nodes[depth] << ID_BITS))
        log_probabilities.append(round_for_storage(np.log(probabilities[is_kept])))
        if depth > 0:
            child_keys.append(level.keys + (first_nodes[depth - 1] << ID_BITS))
    return {
        "child_keys": np.concatenate(child_keys),
        "backoffs": np.concatenate(log_backoffs),
        "entry_keys": np.concatenate(entry_keys),
        "entries": np.concatenate(log_probabilities),
        "questions": np.concatenate([level.questions for level in levels]).astype(np.int8),
    }


def grow_context_tree(
    histories: Array,
    outcomes: Ints,
    size: int,
    tag_of: Ints,
    min_count: int,
    fixed: Sequence[int] | None = None,
) -> dict[str, Array]:
    """Grow a context tree that predicts `size` different outcomes, and return its arrays.

    `histories` is [events, places], and `tag_of` gives each symbol's part of speech. Each node asks
    what most raises the leave-one-out likelihood, or else the `fixed` question for its depth. A
    child needs `min_count` events. Smoothing is Kneser-Ney along the tree.
    """
    grower = _Grower(
        histories=histories,
        outcomes=outcomes,
        tag_of=tag_of,
        min_count=min_count,
        fixed_questions=fixed,
    )
    levels = grower.grow_levels()
    tables = _count_outcomes(levels, outcomes, outcome_count=size)
    return _smooth(levels, tables, min(min_count, _MIN_ENTRY_COUNT))
