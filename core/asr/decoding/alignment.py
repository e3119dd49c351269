"""Two hypotheses of one chunk are aligned, to find the spans in which they differ.

A plain edit-distance alignment is too fine for choosing between them. "$5 million" against
"5 million dollars" gives two edits, and to take one from each side would double or drop the unit.
So edits that depend on each other are joined into one span, and each span can be decided alone.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import regex
from rapidfuzz.distance import Levenshtein

# Units and decimal points are spoken, but no other marks.
_UNSPOKEN = regex.compile(r"(?!(?<=\d)\.\d)[^\p{L}\p{M}\p{N}\p{Sc}%°+]")
_NUMERIC = regex.compile(r"[\p{N}\p{Sc}°]|percent")
_MAX_WORDS_WITHIN_NUMBER = 3  # between the parts of one number
_MAX_WORDS_MOVED = 6  # by which a word may lie elsewhere in the other hypothesis
_MIN_PART_LETTERS = 3  # for one word to count as part of another


class Difference(NamedTuple):
    """These are the indices of words that differ, in the first hypothesis and in the second."""

    first: range
    second: range


def spoken_key(text: str) -> str:
    """Return a key that is the same for two ways of writing one word."""
    return str(_UNSPOKEN.sub("", text.lower())).replace("%", "percent")


def is_numeric(key: str) -> bool:
    """Tell whether a spoken key holds a digit or a unit."""
    return _NUMERIC.search(key) is not None


def find_edits(first: Sequence[str], second: Sequence[str]) -> Iterator[Difference]:
    """Yield each stretch between two matches of the edit-distance alignment."""
    first_index = 0
    second_index = 0
    for match in Levenshtein.opcodes(first, second).as_matching_blocks():
        if first_index < match.a or second_index < match.b:
            yield Difference(range(first_index, match.a), range(second_index, match.b))
        first_index = match.a + match.size
        second_index = match.b + match.size


def _have_word_in_common(keys: Sequence[str], other_keys: Sequence[str]) -> bool:
    """Tell whether a word of one side equals a word of the other, or is a part of it."""
    for pair in product(keys, other_keys):
        shorter, longer = sorted(pair, key=len)
        if shorter == longer or (len(shorter) >= _MIN_PART_LETTERS and shorter in longer):
            return True
    return False


def _are_linked(
    first: Sequence[str], second: Sequence[str], earlier: Difference, later: Difference
) -> bool:
    """Tell whether deciding two edits apart could double or drop what both hypotheses have."""
    between = first[earlier.first.stop : later.first.start]
    first_earlier = [first[index] for index in earlier.first]
    second_earlier = [second[index] for index in earlier.second]
    first_later = [first[index] for index in later.first]
    second_later = [second[index] for index in later.second]

    both_shift = len(first_earlier) != len(second_earlier) and len(first_later) != len(second_later)
    if both_shift and len(between) == 1:
        return True  # the one word between them may match by accident

    has_number = any(map(is_numeric, first_earlier + second_earlier + first_later + second_later))
    if has_number and sum(not is_numeric(key) for key in between) <= _MAX_WORDS_WITHIN_NUMBER:
        return True

    return len(between) <= _MAX_WORDS_MOVED and (
        _have_word_in_common(first_earlier, second_later)
        or _have_word_in_common(second_earlier, first_later)
    )


def find_differences(first: Sequence[str], second: Sequence[str]) -> list[Difference]:
    """Return the spans in which two lists of spoken keys differ. The rest matches word for word."""
    spans: list[Difference] = []
    edits = list(find_edits(first, second))
    for number, edit in enumerate(edits):
        recent_edits = edits[max(number - _MAX_WORDS_MOVED, 0) : number]
        linked_edits = (other for other in recent_edits if _are_linked(first, second, other, edit))
        opening = next(linked_edits, edit)
        while spans and spans[-1].first.stop >= opening.first.start:
            absorbed = spans.pop()
            opening = min(opening, absorbed, key=lambda span: (span.first.start, span.second.start))
        spans.append(
            Difference(
                first=range(opening.first.start, edit.first.stop),
                second=range(opening.second.start, edit.second.stop),
            )
        )
    return spans
