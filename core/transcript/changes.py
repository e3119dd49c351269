"""Finding where two states of a transcript differ, without comparing their words' fields."""

from collections.abc import Callable, Sequence
from itertools import compress, count
from operator import is_not
from typing import Any


def count_common_ends(
    old: Sequence[Any], new: Sequence[Any], differs: Callable[[Any, Any], bool] = is_not
) -> tuple[int, int]:
    """Return the lengths of the common prefix and the common suffix, which do not overlap.

    By default items are compared by identity, since an edit shares the words that it leaves alone.
    """
    shorter_length = min(len(old), len(new))
    # `compress(count(), ...)` yields the indexes at which they differ, with no loop in Python.
    prefix = next(compress(count(), map(differs, old, new)), shorter_length)
    suffix = next(compress(count(), map(differs, reversed(old), reversed(new))), shorter_length)
    return prefix, min(suffix, shorter_length - prefix)
