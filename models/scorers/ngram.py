"""The hidden-event n-gram language model, as a trigram.

Stolcke and Shriberg (1996), "Automatic Linguistic Segmentation of Conversational Speech".

In training, the sentence boundary is one more token. In use it is a *hidden event*: the words are
seen, the boundaries are not, and a search finds where they make the words likeliest. A change of
speaker can be a token too, but that one is observed.
"""

from bisect import bisect_left
from collections.abc import Mapping

import numpy as np

from models.arrays import Array, Floats, Ints, look_up, shifted
from models.scorers.hmm import StepProbabilities
from models.vocabulary import BOUNDARY, ID_BITS, TURN

TrigramState = tuple[int, int]  # the ids of the last two tokens, the older one first


class Trigram:
    """A trigram model in back-off form, with natural logarithms. A boundary cuts the history off.

    An n-gram's key packs its token ids at `ID_BITS` each, with the oldest highest. The keys are
    sorted, and the log probabilities and back-off weights are in the same order.
    """

    start: TrigramState = (BOUNDARY, BOUNDARY)

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self.arrays = arrays
        self._unigrams = arrays["unigrams"]
        self._unigram_backoffs = arrays["unigram_backoffs"]
        self._bigram_keys = arrays["bigram_keys"]
        self._bigrams = arrays["bigrams"]
        self._bigram_backoffs = arrays["bigram_backoffs"]
        self._trigram_keys = arrays["trigram_keys"]
        self._trigrams = arrays["trigrams"]

    @property
    def knows_turns(self) -> bool:
        """Whether the training text marked changes of speaker."""
        return len(self._unigrams) > TURN and bool(self._unigram_backoffs[TURN] != 0)

    def score(self, state: TrigramState, token: int) -> tuple[float, TrigramState]:
        """Return the log probability of a token or of BOUNDARY, and the state after it."""
        older, newer = state
        next_state = self.start if token == BOUNDARY else (newer, token)
        context_key = older << ID_BITS | newer
        trigram_index = _find_key(self._trigram_keys, context_key << ID_BITS | token)
        if trigram_index is not None:
            return float(self._trigrams[trigram_index]), next_state
        context_index = _find_key(self._bigram_keys, context_key)
        backoff = 0.0 if context_index is None else float(self._bigram_backoffs[context_index])
        bigram_index = _find_key(self._bigram_keys, newer << ID_BITS | token)
        if bigram_index is not None:
            return backoff + float(self._bigrams[bigram_index]), next_state
        return backoff + float(self._unigram_backoffs[newer] + self._unigrams[token]), next_state

    def log_probabilities(self, older: Ints, newer: Ints, tokens: Ints) -> Floats:
        """Return log P(token | older, newer) for whole arrays of ids at once."""
        by_unigram = self._unigram_backoffs[newer] + self._unigrams[tokens]
        bigram_keys = newer << ID_BITS | tokens
        by_bigram = look_up(self._bigram_keys, self._bigrams, bigram_keys, by_unigram)
        context_keys = older << ID_BITS | newer
        backed_off = look_up(self._bigram_keys, self._bigram_backoffs, context_keys) + by_bigram
        trigram_keys = context_keys << ID_BITS | tokens
        by_trigram = look_up(self._trigram_keys, self._trigrams, trigram_keys, backed_off)
        return by_trigram.astype(np.float64)

    def steps(self, ids: Ints) -> StepProbabilities:
        """Return the log probabilities of the next token, and of a boundary, after each token."""
        boundaries = np.full_like(ids, BOUNDARY)
        previous_ids = shifted(ids, -1, BOUNDARY)
        next_ids = shifted(ids, 1, BOUNDARY)

        def after_either_history(predicted: Ints) -> Floats:
            inside_sentence = self.log_probabilities(previous_ids, ids, predicted)
            at_sentence_start = self.log_probabilities(boundaries, ids, predicted)
            return np.stack([inside_sentence, at_sentence_start], axis=1)

        return StepProbabilities(
            go_on=after_either_history(next_ids),
            close=after_either_history(boundaries),
            reopen=self.log_probabilities(boundaries, boundaries, next_ids),
        )


def _find_key(keys: Array, key: int) -> int | None:
    """Return the index of a key among sorted keys, or None if it is not there."""
    view = keys.data  # plain integers, several times faster here than NumPy's scalars
    index = bisect_left(view, key)
    return index if index < len(view) and view[index] == key else None
