"""Where two states of a transcript differ. Edits share the words that they leave alone."""

from collections.abc import Callable, Sequence
from itertools import compress, count
from operator import is_not
from typing import Any


def common_edges(
    old: Sequence[Any], new: Sequence[Any], differs: Callable[[Any, Any], bool] = is_not
) -> tuple[int, int]:
    """How many items are the same at the start, and of the rest at the end."""
    most = min(len(old), len(new))
    head = next(compress(count(), map(differs, old, new)), most)
    tail = next(compress(count(), map(differs, reversed(old), reversed(new))), most)
    return head, min(tail, most - head)
