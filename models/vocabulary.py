"""The vocabulary of a language pack: its tokens and their ids, the most frequent first."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np

from models.arrays import Ints

# The ids of the special tokens: a sentence boundary, an unknown word and a change of speaker.
BOUNDARY, UNKNOWN, TURN = range(3)
ID_BITS = 16  # every id fits in so many bits, so that an n-gram's ids pack into one integer
TURN_TOKEN = "<turn>"
_NUMBER_TOKEN = "<number>"


def _merge_numerals(token: str) -> str:
    return _NUMBER_TOKEN if token[0] in "0123456789" else token


class Vocabulary:
    """A mapping from tokens to small integers. All numerals are one token."""

    def __init__(self, tokens: Sequence[str]) -> None:
        self.tokens = tokens
        self._ids = {token: index for index, token in enumerate(tokens)}

    @classmethod
    def of(cls, counts: Counter[str], size: int = 40_000, min_count: int = 2) -> Self:
        """Build a vocabulary of the special tokens, and the `size` most frequent other ones."""
        merged_counts: Counter[str] = Counter()
        for token, count in counts.items():
            merged_counts[_merge_numerals(token)] += count
        del merged_counts[TURN_TOKEN]
        frequent = [token for token, count in merged_counts.most_common(size) if count >= min_count]
        return cls(["<s>", "<unk>", TURN_TOKEN, *frequent])

    def __len__(self) -> int:
        return len(self.tokens)

    def ids(self, tokens: Iterable[str]) -> Ints:
        """Return each token's id, which is UNKNOWN for one that the vocabulary lacks."""
        get_id = self._ids.get
        ids = (get_id(token) or get_id(_merge_numerals(token), UNKNOWN) for token in tokens)
        return np.fromiter(ids, np.int64)
