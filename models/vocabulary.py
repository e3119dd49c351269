"""A pack's tokens and their ids, the most frequent first."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np

from models.arrays import Ints

BOUNDARY, UNKNOWN, TURN = range(3)
ID_BITS = 16
TURN_TOKEN = "<turn>"
_NUMBER = "<number>"


def _plain(token: str) -> str:
    return _NUMBER if token[0] in "0123456789" else token


class Vocabulary:
    """Tokens as small integers. All numerals are one token."""

    def __init__(self, tokens: Sequence[str]) -> None:
        self.tokens = tokens
        self._ids = {token: index for index, token in enumerate(tokens)}

    @classmethod
    def of(cls, counts: Counter[str], size: int = 40_000, min_count: int = 2) -> Self:
        merged: Counter[str] = Counter()
        for token, count in counts.items():
            merged[_plain(token)] += count
        del merged[TURN_TOKEN]
        kept = [token for token, count in merged.most_common(size) if count >= min_count]
        return cls(["<s>", "<unk>", TURN_TOKEN, *kept])

    def __len__(self) -> int:
        return len(self.tokens)

    def ids(self, tokens: Iterable[str]) -> Ints:
        known = self._ids.get
        return np.fromiter((known(t) or known(_plain(t), UNKNOWN) for t in tokens), np.int64)
