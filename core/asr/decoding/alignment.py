"""Where two hypotheses of one chunk differ, in spans that can each be decided alone."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import regex
from rapidfuzz.distance import Levenshtein

# Units and decimal points count, but no other marks.
_UNSPOKEN = regex.compile(r"(?!(?<=\d)\.\d)[^\p{L}\p{M}\p{N}\p{Sc}%°+]")
_NUMERIC = regex.compile(r"[\p{N}\p{Sc}°]|percent")
_NUMBER_REACH = 3  # words between the parts of one number
_MOVE_REACH = 6  # words by which a shifted word may have moved
_LEAST_PART = 3  # letters, for one word to count as part of another


class Difference(NamedTuple):
    first: range
    second: range


def spoken_key(text: str) -> str:
    """Alike for two ways to write the same word."""
    return str(_UNSPOKEN.sub("", text.lower())).replace("%", "percent")


def is_numeric(key: str) -> bool:
    return _NUMERIC.search(key) is not None


def _edits(first: Sequence[str], second: Sequence[str]) -> Iterator[Difference]:
    a = b = 0
    for match in Levenshtein.opcodes(first, second).as_matching_blocks():
        if (a, b) != (match.a, match.b):
            yield Difference(range(a, match.a), range(b, match.b))
        a, b = match.a + match.size, match.b + match.size


def _share_words(some: Sequence[str], others: Sequence[str]) -> bool:
    return any(
        a == b or (min(len(a), len(b)) >= _LEAST_PART and (a in b or b in a))
        for a, b in product(some, others)
    )


def _are_linked(
    first: Sequence[str], second: Sequence[str], early: Difference, late: Difference
) -> bool:
    """Whether taking one from each hypothesis could double or drop what both heard."""
    between = first[early.first.stop : late.first.start]
    (own_early, other_early), (own_late, other_late) = (
        ([first[i] for i in span.first], [second[i] for i in span.second]) for span in (early, late)
    )
    if (
        len(between) == 1
        and len(own_early) != len(other_early)
        and len(own_late) != len(other_late)
    ):
        return True  # a lone shared word between two shifts may be chance
    if any(map(is_numeric, (*own_early, *other_early, *own_late, *other_late))) and (
        sum(not is_numeric(key) for key in between) <= _NUMBER_REACH
    ):
        return True  # "$5 million" and "5 million dollars"
    return len(between) <= _MOVE_REACH and (
        _share_words(own_early, other_late) or _share_words(other_early, own_late)
    )


def differences(first: Sequence[str], second: Sequence[str]) -> list[Difference]:
    """Between two lists of keys. Outside these spans they are the same, word for word."""
    spans: list[Difference] = []
    edits = list(_edits(first, second))
    for number, late in enumerate(edits):
        reached = next(
            (
                e
                for e in edits[max(number - _MOVE_REACH, 0) : number]
                if _are_linked(first, second, e, late)
            ),
            late,
        )
        while spans and spans[-1].first.stop >= reached.first.start:
            last = spans.pop()
            reached = min(reached, last, key=lambda span: (span.first.start, span.second.start))
        spans.append(
            Difference(
                range(reached.first.start, late.first.stop),
                range(reached.second.start, late.second.stop),
            )
        )
    return spans
