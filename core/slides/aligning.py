"""Placing a deck's pages in the speech, in their order, by the words that both have."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from core.stems import stems_of

_FROM_SLIDE = 0.1  # the share of spoken words that are taken to come from the slide shown
_CHANGE_COST = 1.5  # in log-likelihood
_SURE = 4.0  # a page's log-likelihood ratio over the talk's own mix of words
_LEAST_OWN_WORDS = 3  # of those that few other pages have, and that were said there
_LEAST_COVERAGE = 0.2  # of its own words
_FEW_PAGES = 0.34
_OPENING_RATIO = 0.5  # what a passage must reach, to be the first about its page
_UNHEARD_WORDS = 500  # smooth the talk's own counts, which are unsteady in a short one


def _ratios(passages: Sequence[list[str]], pages: Sequence[set[str]]) -> np.ndarray:
    """For each passage and page, how much likelier the passage is while that page shows."""
    spoken = Counter(stem for passage in passages for stem in passage)
    total = spoken.total() + _UNHEARD_WORDS
    miss = math.log(1 - _FROM_SLIDE)
    gains: dict[str, list[tuple[int, float]]] = {}
    for number, page in enumerate(pages):
        for stem in page & spoken.keys():
            boost = _FROM_SLIDE * total / spoken[stem] / len(page)
            gains.setdefault(stem, []).append((number, math.log(1 - _FROM_SLIDE + boost) - miss))
    ratios = np.zeros((len(passages), len(pages)), np.float32)
    for row, passage in zip(ratios, passages, strict=True):
        row += miss * len(passage)
        for stem in set(passage):
            for number, gain in gains.get(stem, ()):
                row[number] += gain
    return ratios


def _best_path(ratios: np.ndarray) -> list[int]:
    """Viterbi over the pages in order. Before, between and after them may be no page: -1."""
    states = np.arange(2 * ratios.shape[1] + 1, dtype=np.int16)
    scores = np.where(states % 2, -_CHANGE_COST, 0.0)
    origins = np.zeros((len(ratios), len(states)), np.int16)
    for row, origin in zip(ratios, origins, strict=True):
        best = np.maximum.accumulate(scores)
        moved = best - _CHANGE_COST * (states % 2)
        best_state = np.maximum.accumulate(np.where(scores >= best, states, 0))
        origin[:] = np.where(scores >= moved, states, best_state)
        scores = np.maximum(scores, moved)
        scores[1::2] += row
    path = [int(scores.argmax())]
    for origin in origins[:0:-1]:
        path.append(int(origin[path[-1]]))
    return [state // 2 if state % 2 else -1 for state in reversed(path)]


def sure_places(passages: Sequence[str], pages: Sequence[str]) -> dict[int, int]:
    """For each passage at which a page surely begins, that page's index."""
    if not (passages and pages):
        return {}
    said = [stems_of(text) for text in passages]
    written = [set(stems_of(text)) for text in pages]
    ratios = _ratios(said, written)
    path = np.array(_best_path(ratios))
    on_pages = Counter(stem for page in written for stem in page)
    places = {}
    for number in np.unique(path[path >= 0]).tolist():
        during = np.flatnonzero(path == number).tolist()
        own = {s for s in written[number] if on_pages[s] <= max(_FEW_PAGES * len(pages), 1)}
        heard = own.intersection(stem for at in during for stem in said[at])
        is_covered = len(heard) >= max(_LEAST_OWN_WORDS, _LEAST_COVERAGE * len(own))
        if is_covered and ratios[during, number].sum() > _SURE:
            opening = (at for at in during if ratios[at, number] > _OPENING_RATIO)
            places[next(opening, during[0])] = number
    return places
