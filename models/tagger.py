"""Words, parts of speech and chunks from bare tokens, with no need for sentence boundaries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Flags, Ints, shifted, to_strings, within
from models.linear import Linear, features, hashes, windows

_BATCH = 50_000


@dataclass(frozen=True)
class Tagged:
    words: list[str]
    last_tokens: Ints  # the index of each word's last token
    tags: Ints

    def per_token(self, values: Ints) -> Ints:
        return np.repeat(values, np.diff(self.last_tokens, prepend=-1))


def _script(token: str) -> int:
    return 0 if token.isascii() else 1 if token < "\u30a0" else 2 if token < "\u3100" else 3


def segmenting_features(tokens: Sequence[str]) -> Array:
    scripts = np.array([_script(token) for token in tokens])
    singles = [(offset,) for offset in range(-2, 4)]
    pairs = [(offset, offset + 1) for offset in range(-2, 3)]
    triples = [(-2, -1, 0), (-1, 0, 1), (0, 1, 2), (1, 2, 3)]
    return features(
        windows(hashes(tokens), *singles, *pairs, *triples)
        + windows(scripts, (0, 1), (-1, 0, 1, 2))
    )


def tagging_features(words: Sequence[str]) -> Array:
    endings = [hashes(word[-size:] for word in words) for size in (1, 2, 3)]
    shapes = hashes(f"{word[:1].isdigit()}{min(len(word), 5)}{_script(word)}" for word in words)
    return features(
        windows(hashes(words), (-2,), (-1,), (0,), (1,), (2,), (-1, 0), (0, 1))
        + [[column] for column in (*endings, shapes, hashes(word[:1] for word in words))]
        + windows(endings[1], (-1,), (1,))
    )


def chunking_features(tags: Ints) -> Array:
    return features(windows(tags + 1, (0,), (-1, 0), (0, 1), (-1, 0, 1), (-2, -1, 0), (0, 1, 2)))


def _best(model: Linear, keys: Array) -> Ints:
    batches = range(0, len(keys), _BATCH)
    return np.concatenate([model.scores(keys[i : i + _BATCH]).argmax(axis=1) for i in batches])


class Tagger:
    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self.tag_names = to_strings(arrays["tag_names"])
        self._tagger = Linear(within("tagger", arrays))
        self._chunker = Linear(within("chunker", arrays))
        segmenter = within("segmenter", arrays)
        self._segmenter = Linear(segmenter) if segmenter else None

    def word_ends(self, tokens: Sequence[str]) -> Flags:
        ends = np.ones(len(tokens), bool)
        if self._segmenter:
            ends[:-1] = _best(self._segmenter, segmenting_features(tokens))[:-1] == 1
        return ends

    def tag(self, tokens: Sequence[str], ends: Flags | None = None) -> Tagged:
        """Group the tokens into words, at `ends` if given, and tag them."""
        last = np.flatnonzero(self.word_ends(tokens) if ends is None else ends)
        firsts = (shifted(last, -1, -1) + 1).tolist()
        words = ["".join(tokens[a : b + 1]) for a, b in zip(firsts, last.tolist(), strict=True)]
        return Tagged(words, last, _best(self._tagger, tagging_features(words)))

    def chunks(self, tags: Ints) -> Ints:
        return _best(self._chunker, chunking_features(tags))
