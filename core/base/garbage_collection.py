"""Tuning Python's garbage collector, whose full passes are slow over long transcripts."""

import gc

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def collect_rarely() -> None:
    """Make collections rare: a full one walks every word, and words form no cycles."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
