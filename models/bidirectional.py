"""Liu and Zong: the reverse trigram, its product with the forward one, and maxent weights."""

import numpy as np

from models.arrays import Array, Flags, Floats, Ints, shifted
from models.chain import NEVER, forward
from models.linear import Linear
from models.ngram import Trigram
from models.vocabulary import BOUNDARY, ID_BITS

MAX_STRING = 3


def left_to_right(model: Trigram, ids: Ints, candidates: Flags) -> Floats:
    return forward(model.steps(ids).transitions(candidates))


def right_to_left(reverse_model: Trigram, ids: Ints, candidates: Flags) -> Floats:
    mirrored = left_to_right(reverse_model, ids[::-1], shifted(candidates[::-1], 1))
    return shifted(mirrored[::-1], 1, -NEVER)


def _strings(ids: Ints, ends: Flags, direction: int) -> list[Ints]:
    """The matching strings of each length that touch each gap from one side."""
    stream = np.insert(ids, np.flatnonzero(ends) + 1, BOUNDARY)
    places = np.arange(len(ids)) + shifted(np.cumsum(ends), -1)
    nearest = places if direction < 0 else shifted(places, 1, len(stream))
    padded = np.pad(stream, MAX_STRING, constant_values=BOUNDARY)
    string, strings = np.zeros_like(ids), []
    for length in range(MAX_STRING):
        string = string << ID_BITS | padded[nearest + MAX_STRING + direction * length]
        kind = length + (MAX_STRING if direction > 0 else 0)
        strings.append(kind << MAX_STRING * ID_BITS | string)
    return strings


def matching_strings(ids: Ints, ends_on_left: Flags, ends_on_right: Flags) -> Array:
    """Each gap's prefixes and suffixes, which may hold the boundaries around it."""
    return np.stack(_strings(ids, ends_on_left, -1) + _strings(ids, ends_on_right, 1), axis=1)


def weighted(weights: Linear, ids: Ints, normal: Floats, reverse: Floats) -> Floats:
    """MEBN: each direction is weighted by the context that it has itself segmented."""
    return normal + reverse + weights.scores(matching_strings(ids, normal > 0, reverse > 0))
