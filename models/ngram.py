"""A hidden-event trigram (Stolcke and Shriberg): the sentence boundary is one more token."""

from bisect import bisect_left
from collections.abc import Mapping

import numpy as np

from models.arrays import Array, Floats, Ints, look_up, shifted
from models.chain import Steps
from models.vocabulary import BOUNDARY, ID_BITS, TURN

State = tuple[int, int]


class Trigram:
    """In back-off form, with natural logarithms. A boundary cuts the history off."""

    start: State = (BOUNDARY, BOUNDARY)

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self.arrays = arrays
        self._unigrams, self._unigram_backoffs = arrays["unigrams"], arrays["unigram_backoffs"]
        self._bigram_keys, self._bigrams = arrays["bigram_keys"], arrays["bigrams"]
        self._bigram_backoffs = arrays["bigram_backoffs"]
        self._trigram_keys, self._trigrams = arrays["trigram_keys"], arrays["trigrams"]

    @property
    def knows_turns(self) -> bool:
        return len(self._unigrams) > TURN and bool(self._unigram_backoffs[TURN] != 0)

    def score(self, state: State, token: int) -> tuple[float, State]:
        older, newer = state
        following = self.start if token == BOUNDARY else (newer, token)
        context = older << ID_BITS | newer
        if (at := _find(self._trigram_keys, context << ID_BITS | token)) is not None:
            return float(self._trigrams[at]), following
        at = _find(self._bigram_keys, context)
        backoff = 0.0 if at is None else float(self._bigram_backoffs[at])
        if (at := _find(self._bigram_keys, newer << ID_BITS | token)) is not None:
            return backoff + float(self._bigrams[at]), following
        return backoff + float(self._unigram_backoffs[newer] + self._unigrams[token]), following

    def log_probabilities(self, older: Ints, newer: Ints, tokens: Ints) -> Floats:
        """`score` for whole arrays."""
        unigram = self._unigram_backoffs[newer] + self._unigrams[tokens]
        bigram = look_up(self._bigram_keys, self._bigrams, newer << ID_BITS | tokens, unigram)
        context = older << ID_BITS | newer
        backed_off = look_up(self._bigram_keys, self._bigram_backoffs, context) + bigram
        wanted = context << ID_BITS | tokens
        return look_up(self._trigram_keys, self._trigrams, wanted, backed_off).astype(np.float64)

    def steps(self, ids: Ints) -> Steps:
        boundary = np.full_like(ids, BOUNDARY)
        following = shifted(ids, 1, BOUNDARY)
        histories = (shifted(ids, -1, BOUNDARY), boundary)
        return Steps(
            go_on=np.stack([self.log_probabilities(h, ids, following) for h in histories], axis=1),
            close=np.stack([self.log_probabilities(h, ids, boundary) for h in histories], axis=1),
            reopen=self.log_probabilities(boundary, boundary, following),
        )


def _find(keys: Array, key: int) -> int | None:
    view = keys.data  # plain integers, several times faster here than NumPy's scalars
    at = bisect_left(view, key)
    return at if at < len(view) and view[at] == key else None
