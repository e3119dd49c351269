"""Truecasing for packs with no network, from each word's letters and its neighbours."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from models.arrays import Array, Ints, decode_strings, select_prefix, shifted
from models.linear import LinearClassifier, hash_features, hash_strings, window_templates

# The casing classes: "word", "Word" and "WORD".
LOWER, CAPITAL, UPPER = range(3)
_SUFFIX_LENGTHS = (2, 3, 4, 6)  # in letters
_MAX_WORD_LENGTH = 12  # longer words share one length feature


def casing_of(token: str) -> int:
    """Return the casing class of a token as it is written."""
    if token.islower() or not any(character.isalpha() for character in token):
        return LOWER
    return UPPER if token.isupper() and len(token) > 1 else CAPITAL


def mixed_case_forms(inside_sentences: Iterable[str], least: int) -> list[str]:
    """Find usual spellings such as "GitHub" and "l'Europe", which no casing class gives.

    `inside_sentences` are written tokens that do not open a sentence. A spelling must be its
    word's most frequent one, and occur `least` times or more.
    """
    spellings_by_word: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for spelling, count in Counter(inside_sentences).items():
        spellings_by_word[spelling.lower()][spelling] = count
    mixed_case = []
    for spellings in spellings_by_word.values():
        spelling, count = spellings.most_common(1)[0]
        has_casing_class = spelling in (spelling.lower(), spelling.upper(), spelling.capitalize())
        if count >= least and not has_casing_class:
            mixed_case.append(spelling)
    return sorted(mixed_case)


def capital_features(tokens: Sequence[str], classes: Ints) -> Array:
    """Return hashed features [tokens, templates], given each token's induced word class.

    A word's suffix tells most where the word is new, as most German compounds are.
    """
    # Each distinct word is hashed only once.
    distinct_words = {token: index for index, token in enumerate(dict.fromkeys(tokens))}
    word_indices = np.fromiter((distinct_words[token] for token in tokens), np.int64)
    words = hash_strings(distinct_words)[word_indices]
    lengths = np.array([min(len(word), _MAX_WORD_LENGTH) for word in distinct_words])[word_indices]
    suffixes = [
        hash_strings(word[-length:] for word in distinct_words)[word_indices]
        for length in _SUFFIX_LENGTHS
    ]
    previous_classes = shifted(classes, -1)
    next_classes = shifted(classes, 1)
    return hash_features(
        [
            *window_templates(words, [0], [-1], [1], [-1, 0], [0, 1]),
            *window_templates(classes, [-1, 0], [0, 1], [-1, 0, 1], [-2, -1, 0]),
            *([suffix] for suffix in suffixes),
            [suffixes[0], previous_classes],
            [suffixes[0], next_classes],
            [words, previous_classes],
            [words, next_classes],
            [classes, lengths],
        ]
    )


def _apply_casing(token: str, casing: int) -> str:
    if casing == CAPITAL:
        return token.capitalize()
    return token.upper() if casing == UPPER else token


class CapitalModel:
    """A classifier of casing, with a list of the mixed-case spellings that overrule it."""

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self._classifier = LinearClassifier(select_prefix("classifier", arrays))
        self._mixed_case = {form.lower(): form for form in decode_strings(arrays["mixed_case"])}

    def cased(self, tokens: Sequence[str], classes: Ints) -> list[str]:
        """Return each token as it is written inside a sentence. `classes` are word classes."""
        casings = self._classifier.scores(capital_features(tokens, classes)).argmax(axis=1)
        return [
            self._mixed_case.get(token) or _apply_casing(token, casing)
            for token, casing in zip(tokens, casings.tolist(), strict=True)
        ]
