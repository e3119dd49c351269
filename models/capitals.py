"""Capitals for packs with no network, from each word's letters and its neighbours."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from models.arrays import Array, Ints, shifted, to_strings, within
from models.linear import Linear, features, hashes, windows

LOWER, CAPITAL, UPPER = range(3)


def casing_of(token: str) -> int:
    if token.islower() or not any(character.isalpha() for character in token):
        return LOWER
    return UPPER if token.isupper() and len(token) > 1 else CAPITAL


def mixed_case_forms(inside_sentences: Iterable[str], least: int) -> list[str]:
    """Usual spellings such as "GitHub" and "l'Europe", which no casing class gives."""
    forms: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for form, count in Counter(inside_sentences).items():
        forms[form.lower()][form] = count
    usual = (counts.most_common(1)[0] for counts in forms.values())
    plain = (str.lower, str.upper, str.capitalize)
    return sorted(f for f, n in usual if n >= least and all(f != case(f) for case in plain))


def capital_features(tokens: Sequence[str], classes: Ints) -> Array:
    """A word's ending tells most where it is new, as most German compounds are."""
    numbers = {token: number for number, token in enumerate(dict.fromkeys(tokens))}
    places = np.fromiter(map(numbers.__getitem__, tokens), np.int64)
    words, lengths = hashes(numbers)[places], np.array([min(len(t), 12) for t in numbers])[places]
    endings = [hashes(token[-size:] for token in numbers)[places] for size in (2, 3, 4, 6)]
    before, after = shifted(classes, -1), shifted(classes, 1)
    return features(
        [
            *windows(words, [0], [-1], [1], [-1, 0], [0, 1]),
            *windows(classes, [-1, 0], [0, 1], [-1, 0, 1], [-2, -1, 0]),
            *([ending] for ending in endings),
            [endings[0], before],
            [endings[0], after],
            [words, before],
            [words, after],
            [classes, lengths],
        ]
    )


class CapitalModel:
    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self._classifier = Linear(within("classifier", arrays))
        self._mixed_case = {form.lower(): form for form in to_strings(arrays["mixed_case"])}

    def cased(self, tokens: Sequence[str], classes: Ints) -> list[str]:
        """Each token as it is written inside a sentence."""
        casings = self._classifier.scores(capital_features(tokens, classes)).argmax(axis=1)
        change = {CAPITAL: str.capitalize, UPPER: str.upper}
        return [
            self._mixed_case.get(token) or change.get(casing, str)(token)
            for token, casing in zip(tokens, casings.tolist(), strict=True)
        ]
