"""Cue and line breaks, chosen together by one optimisation for each stretch of speech."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from core.subtitles.rules import CueRules, width
from core.transcript.model import NEW_LINE

MAX_LINGER_MS = 1500
_CUE_COST = 5.0  # against many short cues
_LINE_COST = 1.0  # against a needless second line
_LINE_BREAK_SHARE = 0.6  # of a cue break's cost at that gap
_IMBALANCE_COST = 5.0  # for lines of unequal length
_TOO_BRIEF_COST = 40.0  # worse than any awkward break
_TOO_FAST_COST = 5.0  # grows with the haste
_BURIED_END_COST = 4.0  # for a sentence end inside a cue
_OVERFULL_COST = 100.0  # only where nothing else fits


class Item(NamedTuple):
    text: str
    space: str  # after it
    start_ms: int
    end_ms: int
    break_cost: float
    ends_sentence: bool
    held: str  # NEW_LINE or SAME_CUE, where no cue may end
    leaves_a_line: bool  # for another speaker, who cuts in here


class _Lines:
    """The widths of a stretch's words, and the best way to set a run of them in lines."""

    def __init__(self, items: Sequence[Item], rules: CueRules) -> None:
        self._items, self._limit = items, rules.line_length
        self._rest = lru_cache(maxsize=1024)(self.best)
        self._spaces = [len(item.space) for item in items]
        self.edges = [
            0,
            *accumulate(width(i.text) + s for i, s in zip(items, self._spaces, strict=True)),
        ]

    def width(self, start: int, stop: int) -> int:
        return self.edges[stop] - self.edges[start] - self._spaces[stop - 1]

    def best(self, start: int, stop: int, lines: int) -> tuple[float, tuple[int, ...]]:
        """The cost, and where each line ends."""
        whole = self.width(start, stop)
        if whole <= self._limit or stop - start == 1:
            return 0.0, (stop,)
        best: tuple[float, tuple[int, ...]] = (math.inf, ())
        edges, limit = self.edges, self._limit
        ends: tuple[int, ...]
        # With an earlier cut, the rest could not fit its lines.
        earliest = bisect_left(edges, edges[start] + whole - (lines - 1) * (limit + 1), start + 1)
        for cut in range(earliest, stop if lines > 1 else 0):
            first = edges[cut] - edges[start] - self._spaces[cut - 1]
            if first > limit and cut > start + 1:
                break
            if whole - first > (lines - 1) * (limit + 1):
                continue
            if edges[stop] - edges[cut] <= limit:
                cost, ends = 0.0, (stop,)
            else:
                cost, ends = self._rest(cut, stop, lines - 1)
            if ends:
                imbalance = (first - (whole - first) / len(ends)) / self._limit
                cost += _LINE_COST + _IMBALANCE_COST * imbalance**2
                best = min(
                    best, (cost + _LINE_BREAK_SHARE * self._items[cut - 1].break_cost, (cut, *ends))
                )
        return best

    def held(self, start: int, stop: int, lines: int) -> tuple[float, tuple[int, ...]]:
        """For words that must share a cue: with the user's line breaks, or as well as they fit."""
        if set_here := [
            at + 1 for at in range(start, stop - 1) if self._items[at].held == NEW_LINE
        ]:
            return 0.0, (*set_here, stop)
        cost, ends = self.best(start, stop, lines)
        if ends:
            return cost, ends
        share = self.width(start, stop) / lines
        cuts = (
            min(range(start + 1, stop), key=lambda cut: abs(self.width(start, cut) - line * share))
            for line in range(1, lines)
        )
        return _OVERFULL_COST, (*dict.fromkeys(cuts), stop)


def _timing_cost(characters: int, seconds: float, rules: CueRules) -> float:
    haste = characters / seconds / rules.characters_per_second - 1
    too_fast = _TOO_FAST_COST * (1 + 4 * min(haste, 2)) * (haste > 0)
    return too_fast + _TOO_BRIEF_COST * (seconds < rules.min_seconds)


def best_breaks(items: Sequence[Item], next_ms: int, rules: CueRules) -> list[tuple[int, ...]]:
    """For each cue, the edges of its lines."""
    lines = _Lines(items, rules)
    edges = lines.edges
    room, longest_ms = rules.lines * (rules.line_length + 1), 1000 * rules.max_seconds
    best: list[tuple[float, tuple[int, ...]]] = [(0.0, ())]
    for stop, last in enumerate(items, 1):
        free_until = (items[stop].start_ms if stop < len(items) else next_ms) - rules.gap_ms
        free_until = min(free_until, last.end_ms + MAX_LINGER_MS)
        choice: tuple[float, tuple[int, ...]] = (math.inf, ())
        buried, most_lines, is_held, easiest = 0.0, rules.lines, False, math.inf
        right, fixed = edges[stop] - len(last.space), last.break_cost
        for start in range(stop - 1, -1, -1) if stop == len(items) or not last.held else ():
            first, characters = items[start], right - edges[start]
            most_lines = max(rules.lines - 1, 1) if first.leaves_a_line else most_lines
            if start < stop - 1:
                is_too_much = characters > room or last.end_ms - first.start_ms > longest_ms
                if is_too_much and choice[1]:
                    break
                is_held = is_held or first.held != ""
                easiest = first.break_cost if first.break_cost < easiest else easiest
                if first.ends_sentence:  # two whole sentences may share a cue, not one and a bit
                    buried += _BURIED_END_COST * (1 if last.ends_sentence else 2.5)
            if start and items[start - 1].held:
                continue
            cost, limit = best[start][0] + _CUE_COST + fixed + buried, choice[0]
            if characters > rules.line_length and start < stop - 1 and not is_held:
                limit -= _LINE_COST + _LINE_BREAK_SHARE * easiest - 1e-9  # it needs a line break
            if cost < limit:
                seconds = max(min(free_until - first.start_ms, longest_ms), 1) / 1000
                cost += _timing_cost(characters, seconds, rules)
            if cost < limit:
                extra, ends = (lines.held if is_held else lines.best)(start, stop, most_lines)
                choice = min(choice, (cost + extra, (start, *ends)))
        best.append(choice)
    cues, stop = [], len(items)
    while stop:
        cues.append(best[stop][1])
        stop = cues[-1][0]
    return cues[::-1]
