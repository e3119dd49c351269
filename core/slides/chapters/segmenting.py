"""Topic segmentation by dynamic programming, after Utiyama and Isahara (2001).

Each segment has a unigram model of its own, which starts from the whole talk's (a Dirichlet prior)
and adapts word by word. The best segmentation has the greatest sum of the words' log-likelihood,
the scores of its boundaries, and a log-normal prior on the segments' lengths.
"""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_PRIOR_WORDS = 2000.0  # the talk's unigram model counts as so many words in each segment
_LENGTH_PENALTY = 20.0  # times the squared logarithm of a segment's length over the target
_MAX_LENGTH_RATIO = 3.0  # to the target, unless no segment may start sooner


class _AdaptiveUnigramModel:
    """Scores spans of a talk's stems. They must be asked for in the order of their starts."""

    def __init__(self, stems: Sequence[str]) -> None:
        id_by_stem: dict[str, int] = {}
        stem_ids = [id_by_stem.setdefault(stem, len(id_by_stem)) for stem in stems]
        self._stem_ids = np.array(stem_ids, int)
        # For each position: how often its stem occurs earlier, and its pseudo-count in the prior.
        self._earlier_counts = np.zeros(len(stems))
        running_counts: Counter[int] = Counter()
        for position, stem_id in enumerate(stem_ids):
            self._earlier_counts[position] = running_counts[stem_id]
            running_counts[stem_id] += 1
        total_counts = np.bincount(self._stem_ids)[self._stem_ids]
        self._prior_counts = _PRIOR_WORDS * total_counts / max(len(stems), 1)
        # For each stem: how often it occurs before the span that was last scored.
        self._counts_before_start = np.zeros(len(id_by_stem))
        self._last_start = 0

    def score_prefixes(self, start: int, stop: int) -> Floats:
        """Return the log-likelihood ratio, against the talk's model, of each prefix of a span.

        Entry n is for a segment that holds the first n stems.
        """
        np.add.at(self._counts_before_start, self._stem_ids[self._last_start : start], 1)
        self._last_start = start
        span = slice(start, stop)
        counts = self._earlier_counts[span] - self._counts_before_start[self._stem_ids[span]]
        normalisers = np.log1p(np.arange(len(counts)) / _PRIOR_WORDS)
        log_ratios = np.log1p(counts / self._prior_counts[span]) - normalisers
        return np.append(0.0, np.cumsum(log_ratios))


def _trace_back(backpointers: Integers) -> list[int]:
    """Return the best path from node 0 to the last node, without the last."""
    path = [int(backpointers[-1])]
    while path[-1]:
        path.append(int(backpointers[path[-1]]))
    return path[::-1]


def segment_topics(
    sentences: Sequence[Sequence[str]],
    times: Floats,
    boundary_scores: Floats,
    fixed_starts: Collection[int],
    target_length_s: float,
) -> list[int]:
    """Return the indices of the sentences that start a segment. The first is always 0.

    `sentences` holds the stems of each. `times` has their starts, and then the talk's end.
    `boundary_scores` is added for a start at each sentence, and -inf forbids one there.
    """
    model = _AdaptiveUnigramModel([stem for sentence in sentences for stem in sentence])
    is_fixed = np.isin(np.arange(len(times)), [0, *fixed_starts, len(sentences)])
    boundary_scores = np.where(is_fixed, 0.0, np.append(boundary_scores, 0.0))
    # The nodes of the search are the sentences that may start a segment, and the talk's end.
    node_sentences = np.flatnonzero(np.isfinite(boundary_scores))
    node_times = times[node_sentences]
    node_scores = boundary_scores[node_sentences]
    node_offsets = np.cumsum([0, *map(len, sentences)])[node_sentences]  # counted in stems
    fixed_nodes = np.flatnonzero(is_fixed[node_sentences])

    best_scores = np.where(node_sentences == 0, 0.0, -np.inf)
    backpointers = np.zeros(len(node_sentences), np.int64)
    for node in range(len(node_sentences) - 1):
        latest_end_s = node_times[node] + _MAX_LENGTH_RATIO * target_length_s
        furthest_node = max(int(np.searchsorted(node_times, latest_end_s)), node + 1)
        next_fixed_node = int(fixed_nodes[np.searchsorted(fixed_nodes, node, "right")])
        last_end = min(furthest_node, next_fixed_node)
        ends = slice(node + 1, last_end + 1)

        prefix_scores = model.score_prefixes(node_offsets[node], node_offsets[last_end])
        likelihoods = prefix_scores[node_offsets[ends] - node_offsets[node]]
        lengths_s = np.maximum(node_times[ends] - node_times[node], 1.0)
        length_penalties = _LENGTH_PENALTY * np.log(lengths_s / target_length_s) ** 2
        scores = best_scores[node] + likelihoods + node_scores[ends] - length_penalties
        backpointers[ends] = np.where(scores > best_scores[ends], node, backpointers[ends])
        best_scores[ends] = np.maximum(best_scores[ends], scores)
    return [int(node_sentences[node]) for node in _trace_back(backpointers)]
