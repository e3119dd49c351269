"""A partial chart parser: the most probable phrases of a PCFG over parts of speech."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

MAX_PHRASE = 12
_PHRASE_COST = 7.0  # in log-probability: few long phrases are better
_LOOSE_WORD_COST = 18.0  # a word outside any phrase is worse still


class Phrase(NamedTuple):
    label: str
    start: int
    end: int


Chart = dict[tuple[int, int], dict[str, float]]


class Grammar:
    def __init__(self, rules: Iterable[str]) -> None:
        """Each rule reads `probability PARENT CHILD [CHILD]`."""
        self._parents: defaultdict[tuple[str, ...], list[tuple[str, float]]] = defaultdict(list)
        for rule in rules:
            probability, parent, *children = rule.split()
            self._parents[tuple(children)].append((parent, math.log(float(probability))))

    def chart(self, tags: Sequence[str]) -> Chart:
        """For each span, the best log probability of each label."""
        chart: Chart = {}
        for end in range(1, len(tags) + 1):
            chart[end - 1, end] = {
                tags[end - 1]: 0.0,
                **dict(self._parents.get((tags[end - 1],), [])),
            }
            for start in range(end - 2, max(end - MAX_PHRASE, 0) - 1, -1):
                chart[start, end] = self._cell(chart, start, end)
        return chart

    def _cell(self, chart: Chart, start: int, end: int) -> dict[str, float]:
        cell: dict[str, float] = {}
        for middle in range(start + 1, end):
            for left, left_score in chart[start, middle].items():
                for right, right_score in chart[middle, end].items():
                    for parent, score in self._parents.get((left, right), ()):
                        total = left_score + right_score + score
                        cell[parent] = max(total, cell.get(parent, -math.inf))
        return cell


def is_phrase(label: str) -> bool:
    return len(label) == 2 and label.endswith("P")


def best_cover(chart: Chart, start: int, end: int) -> list[Phrase]:
    """The likeliest row of phrases over a span, preferring few. A loose word keeps its tag."""
    best: dict[int, tuple[float, Phrase]] = {start: (0.0, Phrase("", start, start))}
    for stop in range(start + 1, end + 1):
        best[stop] = max(
            (
                best[first][0] + score - (_PHRASE_COST if is_phrase(label) else _LOOSE_WORD_COST),
                Phrase(label, first, stop),
            )
            for first in range(max(start, stop - MAX_PHRASE), stop)
            for label, score in chart[first, stop].items()
        )
    phrases = []
    while end > start:
        phrases.append(best[end][1])
        end = phrases[-1].start
    return phrases[::-1]
