"""Trigrams over something coarser than words: induced classes, or tags and cue words."""

from collections.abc import Mapping

import numpy as np

from models.arrays import Array, Ints, shifted, within
from models.chain import Steps
from models.ngram import Trigram
from models.vocabulary import BOUNDARY, TURN

FIRST_FREE_ID = TURN + 1


class ClassModel:
    """P(word | history) = P(class | classes before) P(word | class), after Brown et al."""

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self.of_word = arrays["of_word"].astype(np.int64)
        self._membership = arrays["membership"]
        self._trigram = Trigram(within("trigram", arrays))

    def steps(self, ids: Ints) -> Steps:
        steps = self._trigram.steps(self.of_word[ids])
        emitted = self._membership[shifted(ids, 1, BOUNDARY)]
        return Steps(steps.go_on + emitted[:, None], steps.close, steps.reopen + emitted)


def tag_symbols(ids: Ints, tags: Ints, cue_numbers: Array | None) -> Ints:
    """Each token's tag, or for a cue word (numbered from above the tags) the word itself."""
    symbols = tags + FIRST_FREE_ID
    return symbols if cue_numbers is None else np.where(cue_numbers[ids], cue_numbers[ids], symbols)
