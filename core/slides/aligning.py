"""Aligning a deck's pages with the speech, in their order, by the word stems that they share.

While a page shows, words are taken to come from a mixture of that page's stems and the whole
talk's. A Viterbi search finds the likeliest sequence of pages, and weak matches are then dropped.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from core.slides.stems import extract_stems

_NO_PAGE = -1
_PAGE_WEIGHT = 0.1  # the share of spoken words that are taken to come from the page that shows
_SMOOTHING_WORDS = 500  # added to the talk's length, since a short talk's counts are unsteady
_PAGE_CHANGE_COST = 1.5  # in log-likelihood
_MIN_PAGE_LOG_RATIO = 4.0  # summed over all of a page's passages
_MIN_OPENING_LOG_RATIO = 0.5  # of a passage, for it to be the first about its page
_MAX_DISTINCTIVE_SHARE = 0.34  # a stem is distinctive if at most this share of the pages has it
_MIN_SPOKEN_STEMS = 3  # of a page's distinctive stems, which must be said while it shows
_MIN_SPOKEN_SHARE = 0.2  # the same, as a share of them


def _log_likelihood_ratios(passages: Sequence[list[str]], pages: Sequence[set[str]]) -> np.ndarray:
    """Return how much likelier each passage is while each page shows, as (passages, pages)."""
    spoken_counts = Counter(stem for passage in passages for stem in passage)
    word_count = spoken_counts.total() + _SMOOTHING_WORDS
    off_page_ratio = math.log(1 - _PAGE_WEIGHT)  # for a word that the page lacks
    gains_by_stem: defaultdict[str, list[tuple[int, float]]] = defaultdict(list)
    for page_index, page in enumerate(pages):
        for stem in page & spoken_counts.keys():
            boost = _PAGE_WEIGHT * word_count / spoken_counts[stem] / len(page)
            gain = math.log(1 - _PAGE_WEIGHT + boost) - off_page_ratio
            gains_by_stem[stem].append((page_index, gain))
    ratios = np.zeros((len(passages), len(pages)), np.float32)
    for passage_ratios, passage in zip(ratios, passages, strict=True):
        passage_ratios += off_page_ratio * len(passage)
        for stem in set(passage):
            for page_index, gain in gains_by_stem[stem]:
                passage_ratios[page_index] += gain
    return ratios


def _viterbi_path(ratios: np.ndarray) -> list[int]:
    """Return each passage's page index, or `_NO_PAGE`. Pages may be skipped, but never go back.

    State 2n + 1 is page n. The even states lie before, between and after the pages.
    """
    passage_count, page_count = ratios.shape
    states = np.arange(2 * page_count + 1, dtype=np.int16)
    entry_costs = np.where(states % 2, _PAGE_CHANGE_COST, 0.0)
    scores = -entry_costs
    backpointers = np.zeros((passage_count, len(states)), np.int16)
    for passage_index, passage_ratios in enumerate(ratios):
        best_earlier_scores = np.maximum.accumulate(scores)
        best_earlier_states = np.maximum.accumulate(
            np.where(scores >= best_earlier_scores, states, 0)
        )
        entry_scores = best_earlier_scores - entry_costs
        backpointers[passage_index] = np.where(scores >= entry_scores, states, best_earlier_states)
        scores = np.maximum(scores, entry_scores)
        scores[1::2] += passage_ratios
    reversed_path = [int(scores.argmax())]
    for previous_states in reversed(backpointers[1:]):
        reversed_path.append(int(previous_states[reversed_path[-1]]))
    return [state // 2 if state % 2 else _NO_PAGE for state in reversed(reversed_path)]


def align_pages(passages: Sequence[str], pages: Sequence[str]) -> dict[int, int]:
    """Return page indices by the index of the passage at which each begins, where that is sure."""
    if not (passages and pages):
        return {}
    passage_stems = [extract_stems(text) for text in passages]
    page_stems = [set(extract_stems(text)) for text in pages]
    ratios = _log_likelihood_ratios(passage_stems, page_stems)
    path = np.array(_viterbi_path(ratios))
    page_counts = Counter(stem for stems in page_stems for stem in stems)
    max_page_count = max(_MAX_DISTINCTIVE_SHARE * len(pages), 1)
    page_by_passage = {}
    for page_index in np.unique(path[path != _NO_PAGE]).tolist():
        passage_indices = np.flatnonzero(path == page_index).tolist()
        distinctive = {
            stem for stem in page_stems[page_index] if page_counts[stem] <= max_page_count
        }
        spoken = {stem for index in passage_indices for stem in passage_stems[index]}
        needed_count = max(_MIN_SPOKEN_STEMS, _MIN_SPOKEN_SHARE * len(distinctive))
        is_covered = len(distinctive & spoken) >= needed_count
        if is_covered and ratios[passage_indices, page_index].sum() > _MIN_PAGE_LOG_RATIO:
            openings = (
                index
                for index in passage_indices
                if ratios[index, page_index] > _MIN_OPENING_LOG_RATIO
            )
            page_by_passage[next(openings, passage_indices[0])] = page_index
    return page_by_passage
