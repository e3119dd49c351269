"""Tuning Python's garbage collector, whose full passes are slow over long transcripts."""

import gc


def collect_rarely() -> None:
    """A full collection walks every word, and words form no cycles."""
    gc.set_threshold(100_000)
