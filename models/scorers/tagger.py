"""Word segmentation, part-of-speech tagging and chunking, with no need for sentence boundaries.

In Chinese and Japanese a token is one character, so tokens are first grouped into words. Each of
the three steps is a linear classifier, whose features are hashed keys shaped [items, templates].
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array, Flags, Ints, decode_strings, select_prefix, shifted
from models.linear import LinearClassifier, hash_features, hash_strings, window_templates

_BATCH_SIZE = 50_000  # items that are classified at once, which bounds the memory
_ASCII, _HIRAGANA_OR_BELOW, _KATAKANA, _HAN_OR_ABOVE = range(4)
_KATAKANA_START = "\u30a0"
_KATAKANA_STOP = "\u3100"
_SUFFIX_LENGTHS = (1, 2, 3)  # in characters
_MAX_SHAPE_LENGTH = 5  # longer words share one shape
_WORD_END = 1  # the segmenter's class for a word's last token


@dataclass(frozen=True)
class TaggedWords:
    """Words with their parts of speech. Each field has one entry for each word."""

    words: list[str]
    last_tokens: Ints  # the index of the word's last token
    tags: Ints  # an index into the tagger's `tag_names`

    def per_token(self, values: Ints) -> Ints:
        """Repeat each word's value for every token of that word."""
        return np.repeat(values, np.diff(self.last_tokens, prepend=-1))


def _script_of(token: str) -> int:
    """Tell a token's script, roughly, by its place in Unicode."""
    if token.isascii():
        return _ASCII
    if token < _KATAKANA_START:
        return _HIRAGANA_OR_BELOW
    return _KATAKANA if token < _KATAKANA_STOP else _HAN_OR_ABOVE


def _shape_of(word: str) -> str:
    """Describe a word by whether it starts with a digit, by its length and by its script."""
    return f"{word[:1].isdigit()}{min(len(word), _MAX_SHAPE_LENGTH)}{_script_of(word)}"


def segmenting_features(tokens: Sequence[str]) -> Array:
    """Return the features for a word end after each token: nearby characters and their scripts."""
    scripts = np.array([_script_of(token) for token in tokens])
    unigrams = [(offset,) for offset in range(-2, 4)]
    bigrams = [(offset, offset + 1) for offset in range(-2, 3)]
    trigrams = [(-2, -1, 0), (-1, 0, 1), (0, 1, 2), (1, 2, 3)]
    return hash_features(
        window_templates(hash_strings(tokens), *unigrams, *bigrams, *trigrams)
        + window_templates(scripts, (0, 1), (-1, 0, 1, 2))
    )


def tagging_features(words: Sequence[str]) -> Array:
    """Return the features for each word's part of speech: its neighbours, affixes and shape."""
    suffixes = [hash_strings(word[-length:] for word in words) for length in _SUFFIX_LENGTHS]
    shapes = hash_strings(_shape_of(word) for word in words)
    initials = hash_strings(word[:1] for word in words)
    return hash_features(
        window_templates(hash_strings(words), (-2,), (-1,), (0,), (1,), (2,), (-1, 0), (0, 1))
        + [[column] for column in (*suffixes, shapes, initials)]
        + window_templates(suffixes[1], (-1,), (1,))
    )


def chunking_features(tags: Ints) -> Array:
    """Return the features for each word's chunk label: the parts of speech around it."""
    return hash_features(
        window_templates(tags + 1, (0,), (-1, 0), (0, 1), (-1, 0, 1), (-2, -1, 0), (0, 1, 2))
    )


def _classify(model: LinearClassifier, keys: Array) -> Ints:
    """Return the likeliest class for each row of features."""
    batches = (keys[start : start + _BATCH_SIZE] for start in range(0, len(keys), _BATCH_SIZE))
    return np.concatenate([model.scores(batch).argmax(axis=1) for batch in batches])


class Tagger:
    """A pack's tagger and chunker, with a word segmenter if its script has no spaces."""

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self.tag_names = decode_strings(arrays["tag_names"])
        self._tagger = LinearClassifier(select_prefix("tagger", arrays))
        self._chunker = LinearClassifier(select_prefix("chunker", arrays))
        segmenter_arrays = select_prefix("segmenter", arrays)
        self._segmenter = LinearClassifier(segmenter_arrays) if segmenter_arrays else None

    def word_ends(self, tokens: Sequence[str]) -> Flags:
        """Tell whether a word ends with each token. With no segmenter, each token is a word."""
        ends = np.ones(len(tokens), bool)
        if self._segmenter:
            ends[:-1] = _classify(self._segmenter, segmenting_features(tokens))[:-1] == _WORD_END
        return ends

    def tag(self, tokens: Sequence[str], ends: Flags | None = None) -> TaggedWords:
        """Group the tokens into words, at the word `ends` if those are given, and tag them."""
        last_tokens = np.flatnonzero(self.word_ends(tokens) if ends is None else ends)
        first_tokens = shifted(last_tokens, -1, -1) + 1
        words = [
            "".join(tokens[first : last + 1])
            for first, last in zip(first_tokens.tolist(), last_tokens.tolist(), strict=True)
        ]
        return TaggedWords(words, last_tokens, _classify(self._tagger, tagging_features(words)))

    def chunks(self, tags: Ints) -> Ints:
        """Return each word's chunk label, which tells its kind of phrase and its place in it."""
        return _classify(self._chunker, chunking_features(tags))
