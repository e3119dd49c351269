"""Chosen spans of a recording are spliced together here, in one pass over its blocks."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from audio.samples import SAMPLE_RATE, Samples

Spans = Sequence[tuple[float, float]]  # seconds on the file's own clock, in order
_FADE_SAMPLES = SAMPLE_RATE // 200  # on each side of a joint, against a click


def splice_spans(blocks: Iterable[Samples], groups: Sequence[Spans]) -> Iterator[Samples]:
    """Yield the sound of each group's spans, end to end. No sample from outside them is in it.

    The groups must be in the order of their starts. What lies past the recording's end is left out.
    """
    unread = iter(blocks)
    buffered: Samples = np.zeros(0, np.float32)
    buffer_start = 0  # in samples from the start of the recording
    for spans in groups:
        edges = [(round(start * SAMPLE_RATE), round(end * SAMPLE_RATE)) for start, end in spans]
        while edges and buffer_start + len(buffered) < edges[-1][1]:
            block = next(unread, None)
            if block is None:
                break
            stale_count = min(max(edges[0][0] - buffer_start, 0), len(buffered))
            buffered = np.concatenate([buffered[stale_count:], block])
            buffer_start += stale_count
        pieces = [
            _fade_ends(buffered[max(start - buffer_start, 0) : max(end - buffer_start, 0)])
            for start, end in edges
        ]
        yield np.concatenate([buffered[:0], *pieces])


def _fade_ends(piece: Samples) -> Samples:
    positions = np.arange(len(piece), dtype=np.float32)
    from_nearer_end = np.minimum(positions, positions[::-1])
    return np.asarray(piece * np.minimum(from_nearer_end / _FADE_SAMPLES, 1), np.float32)
