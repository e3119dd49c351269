"""A partial chart parser, which finds the likeliest phrases in a row of parts of speech.

Its grammar is a probabilistic context-free grammar (PCFG) of base phrases, such as NP and VP. It
does not look for a whole sentence, since finding the sentences is the task that it serves.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

MAX_PHRASE_WORDS = 12  # words in the longest phrase
_PHRASE_COST = 7.0  # in log probability: few long phrases are better than many short ones
_LOOSE_WORD_COST = 18.0  # a word outside any phrase is worse still


class Phrase(NamedTuple):
    """The words from `start` up to `end`, which is excluded, with their label."""

    label: str
    start: int
    end: int


# For each span (start, end) of words, the best log probability of each label that fits it.
Chart = dict[tuple[int, int], dict[str, float]]


class Grammar:
    """A PCFG, made from rules that each read `probability PARENT CHILD [CHILD]`."""

    def __init__(self, rules: Iterable[str]) -> None:
        # For one child or two, each label that they can form, with the rule's log probability.
        self._parents: defaultdict[tuple[str, ...], list[tuple[str, float]]] = defaultdict(list)
        for rule in rules:
            probability, parent, *children = rule.split()
            self._parents[tuple(children)].append((parent, math.log(float(probability))))

    def chart(self, tags: Sequence[str]) -> Chart:
        """Parse a row of parts of speech bottom-up (CKY), and return the filled chart."""
        chart: Chart = {}
        for end, tag in enumerate(tags, 1):
            one_word_phrases = dict(self._parents.get((tag,), []))
            chart[end - 1, end] = {tag: 0.0} | one_word_phrases
            for start in reversed(range(max(end - MAX_PHRASE_WORDS, 0), end - 1)):
                chart[start, end] = self._fill_cell(chart, start, end)
        return chart

    def _fill_cell(self, chart: Chart, start: int, end: int) -> dict[str, float]:
        """Score the labels of a span, by trying each way to cut it into two shorter spans."""
        cell: dict[str, float] = {}
        for middle in range(start + 1, end):
            for left, left_score in chart[start, middle].items():
                for right, right_score in chart[middle, end].items():
                    for parent, rule_score in self._parents.get((left, right), ()):
                        total = left_score + right_score + rule_score
                        cell[parent] = max(total, cell.get(parent, -math.inf))
        return cell


def is_phrase_label(label: str) -> bool:
    """Tell a phrase's label, such as NP, from a part of speech, such as ADP."""
    return len(label) == 2 and label.endswith("P")


def best_cover(chart: Chart, start: int, end: int) -> list[Phrase]:
    """Return the likeliest row of phrases that covers a span, preferring few.

    A word that fits in no phrase is labelled with its part of speech.
    """
    # For each position, the score of the best cover up to it, and the last phrase of that cover.
    scores = {start: 0.0}
    last_phrases: dict[int, Phrase] = {}
    for stop in range(start + 1, end + 1):
        scores[stop], last_phrases[stop] = max(
            (
                scores[first]
                + score
                - (_PHRASE_COST if is_phrase_label(label) else _LOOSE_WORD_COST),
                Phrase(label, first, stop),
            )
            for first in range(max(start, stop - MAX_PHRASE_WORDS), stop)
            for label, score in chart[first, stop].items()
        )
    phrases = []
    position = end
    while position > start:
        phrases.append(last_phrases[position])
        position = phrases[-1].start
    return phrases[::-1]
