"""Dividing a translation into as many parts as its original has, where a reader would pause."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, pairwise

from core.subtitles.break_costs import break_cost
from core.transcript.model import Word

_COST_PER_CHARACTER = 0.4  # of a break's distance from where the shares would put it
_OVERFLOW_COST = 100.0  # of a part that is longer than it should be
_REACH_WORDS = 6


def count_characters(words: Sequence[Word]) -> int:
    return sum(len(word.text) + len(word.mark) + 1 for word in words)


def divide_words(
    words: Sequence[Word], shares: Sequence[float], language: str, max_length: float = math.inf
) -> list[range]:
    """Return one span for each share, of about that much of the text.

    A span is empty only if there are fewer words than shares. Where it can, a span stays
    within `max_length` characters.
    """
    columns = [0, *accumulate(count_characters([word]) for word in words)]
    total_share = sum(shares) or 1
    edges = [0]

    def overflow_cost(edge: int, parts_left: int) -> float:
        room = max_length + 1  # with the space after its last word
        is_too_long = columns[edge] - columns[edges[-1]] > room
        leaves_too_much = columns[-1] - columns[edge] > parts_left * room
        return _OVERFLOW_COST * (is_too_long + leaves_too_much)

    for done, share_so_far in enumerate(accumulate(shares[:-1]), 1):
        wanted = columns[-1] * share_so_far / total_share
        earliest = edges[-1] + 1
        latest = len(words) - (len(shares) - done)
        if latest < earliest:
            edges.append(min(earliest, len(words)))
            continue
        nearest = min(max(bisect_left(columns, wanted), earliest), latest)
        costs = {
            edge: break_cost(words[edge - 1], words[edge], language)
            + _COST_PER_CHARACTER * abs(columns[edge] - wanted)
            + overflow_cost(edge, len(shares) - done)
            for edge in range(
                max(nearest - _REACH_WORDS, earliest), min(nearest + _REACH_WORDS, latest) + 1
            )
        }
        edges.append(min(costs, key=costs.__getitem__))
    return [range(start, stop) for start, stop in pairwise([*edges, len(words)])]
