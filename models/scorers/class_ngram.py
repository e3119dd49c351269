"""Trigrams over symbols that are coarser than words: induced classes, or tags and cue words.

Liu et al. (2004) interpolate a class model with the word model in their HMM. The models on parts
of speech, with and without cue words, are those of Stolcke and Shriberg (1996).
"""

from collections.abc import Mapping

import numpy as np

from models.arrays import Array, Ints, select_prefix, shifted
from models.scorers.hmm import StepProbabilities
from models.scorers.ngram import Trigram
from models.vocabulary import BOUNDARY, TURN

FIRST_FREE_ID = TURN + 1  # the ids below it are the special tokens, in every set of symbols


class ClassModel:
    """A class-based language model, after Brown et al.

    P(word | history) = P(class | the classes before) P(word | class).
    """

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self.of_word = arrays["of_word"].astype(np.int64)  # the class of each word id
        self._log_emissions = arrays["membership"]  # log P(word | class), by word id
        self._class_trigram = Trigram(select_prefix("trigram", arrays))

    def steps(self, ids: Ints) -> StepProbabilities:
        """Return the log probabilities of the next word, and of a boundary, after each word."""
        class_steps = self._class_trigram.steps(self.of_word[ids])
        next_emissions = self._log_emissions[shifted(ids, 1, BOUNDARY)]
        return StepProbabilities(
            go_on=class_steps.go_on + next_emissions[:, None],
            close=class_steps.close,
            reopen=class_steps.reopen + next_emissions,
        )


def tag_symbols(ids: Ints, tags: Ints, cue_numbers: Array | None) -> Ints:
    """Return each token's symbol: its part of speech, or for a cue word the word itself.

    Cue words are those that often stand beside a boundary. `cue_numbers` gives each word id's
    symbol, numbered from above the tags, or 0 if the word is no cue.
    """
    symbols = tags + FIRST_FREE_ID
    if cue_numbers is None:
        return symbols
    cue_symbols = cue_numbers[ids]
    return np.where(cue_symbols, cue_symbols, symbols)
