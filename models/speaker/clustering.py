"""Diarisation's last step: clustering the speaker embeddings of segments, and labelling each.

Agglomerative clustering finds the speakers. A Viterbi pass then gives each segment its speaker,
with a cost for every change. A *turn* is a run of segments with one speaker.

Splitting one voice in two is the worse error, so a further speaker must talk for some seconds, and
be clearly unlike the others.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Array, Flags, Floats, Ints

MAX_SPEAKERS = 30
_BLOCK_SEGMENTS = 300  # so many are clustered at once, which keeps time and memory linear
_MAX_CARRIED_CLUSTERS = 300  # so many go on to the next block
_BLOCK_SIMILARITY_MARGIN = 0.25  # within blocks, merging needs so much more than at the end
_NOISE_S = 0.9  # the embedding of so much speech is half voice and half noise
_MIN_SEGMENT_S = 0.8  # shorter segments are labelled, but not clustered
_SIMILARITY_SCALE = 14.0  # turns cosine similarity into log-odds
_CHANGE_COST = 3.0  # in log-odds, of a change of speaker with no pause
_MAX_PAUSE_S = 1  # a longer pause makes a change no cheaper
_PAUSE_DISCOUNT = 2  # the cost is divided by one plus this for each second of pause
_SHORT_TURN_S = 4.0  # only a shorter turn can have low confidence
_CONFIDENT_MARGIN = 0.18  # of similarity over the next speaker
_MIN_NORM = 1e-9


class SpeakerThresholds(NamedTuple):
    """What it takes to count as a speaker."""

    # Two clusters are one speaker from this cosine similarity on, once it is corrected for noise.
    same_voice: float = 0.52
    least_speech_s: float = 2.0  # a speaker must talk for so long


class _Clusters(NamedTuple):
    sums: Array  # [clusters, width]: the sum of the embeddings, each times its duration
    durations: Floats  # [clusters], in seconds

    @property
    def centroids(self) -> Array:
        """The clusters' mean directions, as unit vectors."""
        norms = np.linalg.norm(self.sums, axis=1, keepdims=True) + _MIN_NORM
        return np.asarray(self.sums / norms)

    def keep_longest(self, max_count: int, min_duration_s: float = 0.0) -> "_Clusters":
        """Return the clusters with the most speech. At least one is kept, however short."""
        longest_first = np.argsort(-self.durations, kind="stable")[:max_count]
        long_enough_count = int((self.durations >= min_duration_s).sum())
        kept = longest_first[: max(long_enough_count, 1)]
        return _Clusters(self.sums[kept], self.durations[kept])


def _corrected_centroids(sums: Array, durations: Floats) -> Array:
    """Return centroids that are lengthened, to make up for the similarity lost to noise."""
    norms = np.linalg.norm(sums, axis=1) + _MIN_NORM
    return np.asarray(sums * (np.sqrt(1 + _NOISE_S / durations) / norms)[:, None])


def _agglomerate(clusters: _Clusters, min_similarity: float, min_count: int = 1) -> _Clusters:
    """Merge the two most similar clusters, until none are similar enough or `min_count` remain."""
    sums = clusters.sums.copy()
    durations = clusters.durations.copy()
    is_active = np.ones(len(sums), bool)
    centroids = _corrected_centroids(sums, durations)
    similarities = centroids @ centroids.T
    np.fill_diagonal(similarities, -np.inf)
    for _ in range(len(sums) - min_count):
        kept, absorbed = np.unravel_index(similarities.argmax(), similarities.shape)
        if similarities[kept, absorbed] < min_similarity:
            break
        sums[kept] += sums[absorbed]
        durations[kept] += durations[absorbed]
        is_active[absorbed] = False
        centroids[kept] = _corrected_centroids(sums[[kept]], durations[[kept]])[0]
        new_similarities = np.where(is_active, centroids @ centroids[kept], -np.inf)
        similarities[kept] = similarities[:, kept] = new_similarities
        similarities[absorbed] = similarities[:, absorbed] = -np.inf
        similarities[kept, kept] = -np.inf
    return _Clusters(sums[is_active], durations[is_active])


def _cluster_in_blocks(embeddings: Array, durations: Floats, min_similarity: float) -> _Clusters:
    """Cluster the segments a block at a time, each together with the clusters so far."""
    usable = np.flatnonzero(durations >= min(_MIN_SEGMENT_S, durations.max()))
    clusters = _Clusters(embeddings[:0], durations[:0])
    for start in range(0, len(usable), _BLOCK_SEGMENTS):
        block = usable[start : start + _BLOCK_SEGMENTS]
        with_block = _Clusters(
            sums=np.concatenate([clusters.sums, embeddings[block] * durations[block, None]]),
            durations=np.concatenate([clusters.durations, durations[block]]),
        )
        clusters = _agglomerate(with_block, min_similarity).keep_longest(_MAX_CARRIED_CLUSTERS)
    return clusters


def _find_speakers(
    embeddings: Array, durations: Floats, speaker_count: int | None, thresholds: SpeakerThresholds
) -> _Clusters:
    """Return one cluster for each speaker. Their number is estimated if it is not given."""
    strict_similarity = thresholds.same_voice + _BLOCK_SIMILARITY_MARGIN
    clusters = _cluster_in_blocks(embeddings, durations, strict_similarity)
    if speaker_count is None:
        speakers = _agglomerate(clusters, thresholds.same_voice)
        return speakers.keep_longest(MAX_SPEAKERS, thresholds.least_speech_s)
    # Stray sounds are unlike everyone, so they are dropped before they can count as speakers.
    speakers = _agglomerate(clusters, thresholds.same_voice, speaker_count)
    speakers = speakers.keep_longest(_MAX_CARRIED_CLUSTERS, thresholds.least_speech_s)
    if len(speakers.durations) < speaker_count:
        return clusters.keep_longest(speaker_count)
    return _agglomerate(speakers, min_similarity=-np.inf, min_count=speaker_count)


def _viterbi(scores: Array, change_costs: Floats) -> Ints:
    """Return the best speaker for each segment, from scores [segments, speakers].

    `change_costs` holds the cost of a change of speaker before each segment.
    """
    totals = scores[0].copy()
    backpointers = np.zeros(scores.shape, np.int64)
    for segment in range(1, len(scores)):
        after_change = totals.max() - change_costs[segment]
        stays = totals >= after_change
        backpointers[segment] = np.where(stays, np.arange(len(totals)), totals.argmax())
        totals = np.maximum(totals, after_change) + scores[segment]
    reversed_path = [int(totals.argmax())]
    for previous_speakers in backpointers[:0:-1]:
        reversed_path.append(int(previous_speakers[reversed_path[-1]]))
    return np.array(reversed_path[::-1])


def _label_segments(similarities: Array, durations: Floats, pauses: Floats) -> Ints:
    """Return each segment's speaker. Short segments count less, and a pause eases a change."""
    reliabilities = durations / (durations + _NOISE_S)
    change_costs = _CHANGE_COST / (1 + _PAUSE_DISCOUNT * pauses.clip(0, _MAX_PAUSE_S))
    return _viterbi(_SIMILARITY_SCALE * reliabilities[:, None] * similarities, change_costs)


def _turn_numbers(speakers: Ints) -> Ints:
    """Return the number of the turn that each segment is in."""
    return np.cumsum(np.diff(speakers, prepend=speakers[0]) != 0)


def _speakers_with_long_turn(speakers: Ints, durations: Floats, min_duration_s: float) -> Ints:
    turns = _turn_numbers(speakers)
    turn_durations = np.bincount(turns, durations)
    return np.unique(speakers[turn_durations[turns] >= min_duration_s])


def _find_low_confidence(similarities: Array, speakers: Ints, durations: Floats) -> Flags:
    """Flag the segments of short turns that fit another speaker nearly as well as their own."""
    to_chosen = similarities[np.arange(len(speakers)), speakers]
    is_chosen = np.eye(similarities.shape[1], dtype=bool)[speakers]
    to_runner_up = np.where(is_chosen, -1, similarities).max(axis=1)
    turns = _turn_numbers(speakers)
    turn_durations = np.bincount(turns, durations)
    turn_margins = np.bincount(turns, durations * (to_chosen - to_runner_up)) / turn_durations
    is_doubtful_turn = (turn_durations < _SHORT_TURN_S) & (turn_margins < _CONFIDENT_MARGIN)
    return np.asarray(is_doubtful_turn)[turns]


def assign_speakers(
    prints: Array,
    seconds: Floats,
    pauses: Floats,
    count: int | None = None,
    limits: SpeakerThresholds = SpeakerThresholds(),
) -> tuple[Ints, Flags]:
    """Return each segment's speaker number, and whether its turn has low confidence.

    `prints` are the segments' speaker embeddings [segments, width], as unit vectors. `seconds` are
    their durations, and `pauses` the seconds of silence before each. `count` is the number of
    speakers, if that is known.
    """
    centroids = _find_speakers(prints, seconds, count, limits).centroids
    similarities = prints @ centroids.T
    speakers = _label_segments(similarities, seconds, pauses)
    # Over an hour, stray sounds add up to seconds. A real speaker talks for so long in one turn.
    real_speakers = _speakers_with_long_turn(speakers, seconds, limits.least_speech_s)
    if count is None and 0 < len(real_speakers) < len(centroids):
        similarities = similarities[:, real_speakers]
        speakers = _label_segments(similarities, seconds, pauses)
    return speakers, _find_low_confidence(similarities, speakers, seconds)
