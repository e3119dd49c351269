"""Choosing the cue breaks and line breaks of one stretch of speech, together.

As in Knuth and Plass's breaking of paragraphs, every choice has a cost, and dynamic programming
finds the least total. A cue costs for the gap that it ends at, for a sentence end inside it, for
being too brief or too fast, and for its line breaks.

An *edge* is a position between words: edge `n` lies before word `n`. This runs on every keystroke,
so the inner loops avoid calls, and give up on a cue as soon as it cannot be the best.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from core.subtitles.rules import CueRules, measure_text_width
from core.transcript.model import NEW_LINE

MAX_LINGER_MS = 1500  # for which a cue may stay on screen after its speech
_CUE_COST = 5.0  # against many short cues
_LINE_COST = 1.0  # against a needless second line
_LINE_BREAK_SHARE = 0.6  # of a cue break's cost at that gap
_IMBALANCE_COST = 5.0  # for lines of unequal length
_TOO_BRIEF_COST = 40.0  # worse than any awkward break
_TOO_FAST_COST = 5.0  # for a cue that is only just too fast
_TOO_FAST_GROWTH = 4  # that many times more for each 100% over the reading speed
_MAX_EXCESS_SPEED = 2  # beyond 200% over, it grows no more
_INNER_END_COST = 4.0  # for a sentence end inside a cue that itself ends a sentence
_INNER_END_IN_FRAGMENT_COST = 10.0  # two whole sentences may share a cue, but not one and a bit
_OVERFULL_COST = 100.0  # only where nothing else fits
_ROUNDING_MARGIN = 1e-9

# A cost, and the edges that have it. Of two with one cost, that with earlier edges is the lesser.
_Layout = tuple[float, tuple[int, ...]]
_NO_LAYOUT: _Layout = (math.inf, ())


class LayoutWord(NamedTuple):
    """A word and the gap after it, as the search sees them."""

    text: str  # as it is shown
    space: str  # after it: one space, or none
    start_ms: int
    end_ms: int
    break_cost: float
    ends_sentence: bool
    held: str  # NEW_LINE or SAME_CUE if no cue may end here; else empty
    leaves_a_line: bool  # another speaker cuts in here, and needs one of the cue's lines


def find_best_breaks(
    items: Sequence[LayoutWord], next_ms: int, rules: CueRules
) -> list[tuple[int, ...]]:
    """Return, for each cue, the edge at which it starts and those at which its lines end.

    `next_ms` is when the speech after this stretch begins.
    """
    search = _CueSearch(items, rules)
    for stop in range(1, len(items) + 1):
        search.extend_to(stop, items[stop].start_ms if stop < len(items) else next_ms)
    return search.trace_back()


class _CueSearch:
    """The best cues for each beginning of a stretch, found a word at a time."""

    def __init__(self, items: Sequence[LayoutWord], rules: CueRules) -> None:
        self._items = items
        self._rules = rules
        self._lines = _LineSetter(items, rules.line_length)
        # For each edge: the least cost of all words before it, and the edges of their last cue.
        self._best: list[_Layout] = [(0.0, ())]

    def extend_to(self, stop: int, next_start_ms: int) -> None:
        """Find the best cue that ends at the next edge, if one may end there."""
        may_end_here = stop == len(self._items) or not self._items[stop - 1].held
        self._best.append(self._choose_cue(stop, next_start_ms) if may_end_here else _NO_LAYOUT)

    def trace_back(self) -> list[tuple[int, ...]]:
        """Return the edges of each cue on the best path, in order."""
        cues = []
        stop = len(self._items)
        while stop:
            _, cue_edges = self._best[stop]
            cues.append(cue_edges)
            stop = cue_edges[0]
        return cues[::-1]

    def _choose_cue(self, stop: int, next_start_ms: int) -> _Layout:
        """Try ever longer cues that end at this edge, and return the best with its total cost."""
        items = self._items
        rules = self._rules
        columns = self._lines.columns
        last = items[stop - 1]
        last_column = columns[stop] - len(last.space)
        max_characters = rules.lines * (rules.line_length + 1)
        max_duration_ms = 1000 * rules.max_seconds
        latest_end_ms = min(next_start_ms - rules.gap_ms, last.end_ms + MAX_LINGER_MS)
        inner_end_cost = _INNER_END_COST if last.ends_sentence else _INNER_END_IN_FRAGMENT_COST

        best = _NO_LAYOUT
        # These describe the cue so far, as it grows to the left.
        max_lines = rules.lines
        inner_ends_cost = 0.0
        is_held = False
        cheapest_inner_break = math.inf
        for start in range(stop - 1, -1, -1):
            first = items[start]
            characters = last_column - columns[start]
            has_several_words = start < stop - 1
            if first.leaves_a_line:
                max_lines = max(rules.lines - 1, 1)
            if has_several_words:
                is_too_long = (
                    characters > max_characters or last.end_ms - first.start_ms > max_duration_ms
                )
                if is_too_long and best is not _NO_LAYOUT:
                    break
                if first.held:
                    is_held = True
                if first.break_cost < cheapest_inner_break:
                    cheapest_inner_break = first.break_cost
                if first.ends_sentence:
                    inner_ends_cost += inner_end_cost
            if start and items[start - 1].held:
                continue

            cost = self._best[start][0] + _CUE_COST + last.break_cost + inner_ends_cost
            cost_to_beat = best[0]
            if characters > rules.line_length and has_several_words and not is_held:
                # It needs a line break, which costs at least this.
                cost_to_beat -= (
                    _LINE_COST + _LINE_BREAK_SHARE * cheapest_inner_break - _ROUNDING_MARGIN
                )
            if cost >= cost_to_beat:
                continue
            shown_ms = max(min(latest_end_ms - first.start_ms, max_duration_ms), 1)
            cost += _weigh_timing(characters, shown_ms / 1000, rules)
            if cost >= cost_to_beat:
                continue
            set_lines = self._lines.set_held_words if is_held else self._lines.set_words
            lines_cost, line_ends = set_lines(start, stop, max_lines)
            best = min(best, (cost + lines_cost, (start, *line_ends)))
        return best


def _weigh_timing(characters: int, seconds: float, rules: CueRules) -> float:
    """Return the cost of showing so many characters for at most so long."""
    cost = 0.0
    excess_speed = characters / seconds / rules.characters_per_second - 1
    if excess_speed > 0:
        cost += _TOO_FAST_COST * (1 + _TOO_FAST_GROWTH * min(excess_speed, _MAX_EXCESS_SPEED))
    if seconds < rules.min_seconds:
        cost += _TOO_BRIEF_COST
    return cost


class _LineSetter:
    """This finds the best way to set a run of a stretch's words in lines."""

    def __init__(self, items: Sequence[LayoutWord], line_length: int) -> None:
        self._items = items
        self._line_length = line_length
        self._space_widths = [len(item.space) for item in items]
        self._set_words_cached = lru_cache(maxsize=1024)(self.set_words)
        # The column of each edge, if the whole stretch stood on one line.
        self.columns = [
            0,
            *accumulate(measure_text_width(item.text) + len(item.space) for item in items),
        ]

    def set_words(self, start: int, stop: int, max_lines: int) -> _Layout:
        """Return the least cost and the edge at which each line ends, or none if they cannot fit.

        A single word fits, however long it is.
        """
        line_length = self._line_length
        total_width = self._measure(start, stop)
        if total_width <= line_length or stop - start == 1:
            return 0.0, (stop,)
        if max_lines <= 1:
            return _NO_LAYOUT
        columns = self.columns
        room_after_first_line = (max_lines - 1) * (line_length + 1)
        # With an earlier break, the rest could not fit its lines.
        earliest = bisect_left(
            columns, columns[start] + total_width - room_after_first_line, start + 1
        )
        best = _NO_LAYOUT
        line_ends: tuple[int, ...]
        for edge in range(earliest, stop):
            first_width = columns[edge] - columns[start] - self._space_widths[edge - 1]
            rest_width = total_width - first_width
            if first_width > line_length and edge > start + 1:
                break
            if rest_width > room_after_first_line:
                continue
            if columns[stop] - columns[edge] <= line_length:
                cost = 0.0
                line_ends = (stop,)
            else:
                cost, line_ends = self._set_words_cached(edge, stop, max_lines - 1)
            if line_ends:
                imbalance = (first_width - rest_width / len(line_ends)) / line_length
                cost += _LINE_COST + _IMBALANCE_COST * imbalance**2
                cost += _LINE_BREAK_SHARE * self._items[edge - 1].break_cost
                best = min(best, (cost, (edge, *line_ends)))
        return best

    def set_held_words(self, start: int, stop: int, max_lines: int) -> _Layout:
        """Set words that must share a cue: by the user's line breaks, or as well as they fit."""
        users_breaks = [
            index + 1 for index in range(start, stop - 1) if self._items[index].held == NEW_LINE
        ]
        if users_breaks:
            return 0.0, (*users_breaks, stop)
        cost, line_ends = self.set_words(start, stop, max_lines)
        if line_ends:
            return cost, line_ends
        even_width = self._measure(start, stop) / max_lines
        even_breaks = [
            self._find_nearest_edge(start, stop, line * even_width) for line in range(1, max_lines)
        ]
        return _OVERFULL_COST, (*dict.fromkeys(even_breaks), stop)

    def _find_nearest_edge(self, start: int, stop: int, wanted_width: float) -> int:
        inner_edges = range(start + 1, stop)
        return min(inner_edges, key=lambda edge: abs(self._measure(start, edge) - wanted_width))

    def _measure(self, start: int, stop: int) -> int:
        """Return the width of these words on one line."""
        return self.columns[stop] - self.columns[start] - self._space_widths[stop - 1]
