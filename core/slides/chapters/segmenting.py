"""Topic segmentation by dynamic programming, after Utiyama and Isahara (2001).

Each chapter has a word distribution of its own, which is learnt as the chapter goes on. The best
split makes the talk likeliest, given also its pauses and the chapters' lengths.
"""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_PRIOR_WORDS = 2000.0  # the talk's own mix of words counts as so many, in each chapter
_LENGTH_WORTH = 20.0  # for the squared logarithm of a chapter's length over the aim
_LONGEST = 3.0  # of the aim, unless no chapter may start sooner


def best_starts(
    sentences: Sequence[Sequence[str]],
    times: Floats,
    gains: Floats,
    fixed: Collection[int],
    aim_s: float,
) -> list[int]:
    """The sentences at which chapters start. `times` has one more, for the end.

    `gains` speak for a start at each sentence; at -inf there can be none. `fixed` are starts.
    """
    numbers: dict[str, int] = {}
    stems = np.array([numbers.setdefault(s, len(numbers)) for own in sentences for s in own], int)
    counts: Counter[int] = Counter()
    earlier = np.zeros(len(stems))  # how often each word came before
    for at, stem in enumerate(stems.tolist()):
        earlier[at] = counts[stem]
        counts[stem] += 1
    prior = _PRIOR_WORDS * np.bincount(stems)[stems] / max(len(stems), 1)
    offsets = np.cumsum([0, *map(len, sentences)])

    is_fixed = np.isin(np.arange(len(times)), [0, *fixed, len(sentences)])
    gains = np.where(is_fixed, 0.0, np.append(gains, 0.0))
    places = np.flatnonzero(np.isfinite(gains))
    fixed_places = np.flatnonzero(is_fixed[places])
    best = np.where(places == 0, 0.0, -np.inf)
    origins = np.zeros(len(places), int)
    seen, counted = np.zeros(len(numbers)), 0
    for number, start in enumerate(places[:-1].tolist()):
        last = min(
            max(np.searchsorted(times[places], times[start] + _LONGEST * aim_s), number + 1),
            fixed_places[np.searchsorted(fixed_places, number, "right")],
        )
        reach = slice(number + 1, last + 1)
        words = slice(offsets[start], offsets[places[last]])
        np.add.at(seen, stems[counted : words.start], 1)
        counted = words.start
        within = earlier[words] - seen[stems[words]]
        surprise = np.log1p(within / prior[words]) - np.log1p(np.arange(len(within)) / _PRIOR_WORDS)
        likelihood = np.append(0.0, np.cumsum(surprise))[offsets[places[reach]] - words.start]
        lengths = np.maximum(times[places[reach]] - times[start], 1.0)
        scores = (
            best[number]
            + likelihood
            + gains[places[reach]]
            - _LENGTH_WORTH * np.log(lengths / aim_s) ** 2
        )
        origins[reach] = np.where(scores > best[reach], number, origins[reach])
        best[reach] = np.maximum(best[reach], scores)
    path = [int(origins[-1])]
    while path[-1]:
        path.append(int(origins[path[-1]]))
    return [int(places[number]) for number in reversed(path)]
