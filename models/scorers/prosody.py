"""The prosody model: bagged decision trees over the pauses, durations, pitch and energy at a gap.

It follows Liu, Stolcke, Shriberg and Harper (2004), "Comparing and Combining Generative and
Posterior Probability Models: Some Advances in Sentence Boundary Detection in Speech". Both their
HMM and their maximum-entropy model take its output.
"""

from collections.abc import Mapping

import numpy as np

from models.arrays import Array, Floats, logit, shifted
from models.gaps import Gaps

TIMING_FEATURE_COUNT = 8  # so many of the first feature columns need only word times, and no audio
PRIOR_END_PROBABILITY = 0.06  # the prior probability of a sentence end at a gap
_MISSING = -99.0  # stands for NaN, below any real value, so that a tree can split on it
_MIN_POSTERIOR = 1e-3  # bounds the evidence that the trees can give

_REAL_PAUSE_S = 0.2  # shorter pauses do not count towards a speaker's typical one
_PRIOR_PAUSE_S = 0.5
_PRIOR_PAUSE_COUNT = 5
_PHRASE_PAUSE_S = 0.25  # a longer pause starts the count of tokens again
_MAX_TOKENS_SINCE_PAUSE = 20
# These smooth the duration per letter of very short words.
_EXTRA_LETTERS = 2
_EXTRA_DURATION_S = 0.02

# The rule for packs with no trees: the log of a pause's length, scaled and bounded.
_PAUSE_RULE_SLOPE = 2
_PAUSE_RULE_FLOOR_S = 0.05
_PAUSE_RULE_SCALE_S = 0.12
_PAUSE_RULE_LIMITS = (-1.5, 4.5)


def _subtract_median(values: Floats) -> Floats:
    """Make values relative to the speaker's median, which ignores NaN."""
    known = values[np.isfinite(values)]
    return values - np.median(known) if len(known) else values


def _typical_pause(pauses: Floats) -> float:
    """Return the median length of this speaker's real pauses, drawn towards half a second."""
    prior_pauses = np.full(_PRIOR_PAUSE_COUNT, _PRIOR_PAUSE_S)
    return float(np.median(np.concatenate([pauses[pauses > _REAL_PAUSE_S], prior_pauses])))


def prosodic_features(gaps: Gaps) -> Floats:
    """Return the features of each gap, shaped [tokens, 15]. Stored trees rely on their order."""
    pauses = gaps.pauses
    letter_counts = np.array([len(token) + _EXTRA_LETTERS for token in gaps.tokens])
    lengthening = _subtract_median(np.log((gaps.durations + _EXTRA_DURATION_S) / letter_counts))
    positions = np.arange(len(pauses))
    pause_positions = np.where(pauses > _PHRASE_PAUSE_S, positions, 0)
    previous_pause_positions = shifted(np.maximum.accumulate(pause_positions), -1)
    first_pitch, last_pitch, first_level, last_level = map(_subtract_median, gaps.prosody.T)
    next_pitch = shifted(first_pitch, 1, np.nan)
    next_level = shifted(first_level, 1, np.nan)
    timing_columns = [
        pauses,
        pauses / _typical_pause(pauses),
        shifted(pauses, -1, np.nan),
        shifted(pauses, 1, np.nan),
        gaps.durations,
        lengthening,
        shifted(lengthening, 1, np.nan),
        np.minimum(positions - previous_pause_positions, _MAX_TOKENS_SINCE_PAUSE),
    ]
    acoustic_columns = [
        last_pitch,
        last_pitch - first_pitch,  # the slope within the word
        next_pitch,
        next_pitch - last_pitch,  # the reset across the gap
        last_level,
        last_level - first_level,
        next_level - last_level,
    ]
    rows: Floats = np.stack(timing_columns + acoustic_columns, axis=1)
    return np.where(np.isnan(rows), _MISSING, rows)


class ProsodyForest:
    """Bagged decision trees, with the nodes of all of them in flat arrays.

    A node goes to the second of its "children" if its "feature" is above its "limit". A leaf leads
    to itself, so every row can take the same number of steps.
    """

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self.arrays = arrays

    def posteriors(self, rows: Floats) -> Floats:
        """Return the trees' mean probability of a boundary, for rows of [gaps, features]."""
        split_features = self.arrays["feature"]
        split_thresholds = self.arrays["limit"]
        children = self.arrays["children"]
        row_indices = np.arange(len(rows))
        values = rows.astype(np.float32)
        total = np.zeros(len(rows))
        for root in self.arrays["roots"]:
            nodes = np.full(len(rows), root)
            for _ in range(int(self.arrays["depth"][0])):
                is_above = values[row_indices, split_features[nodes]] > split_thresholds[nodes]
                nodes = children[nodes, is_above.astype(int)]
            total += self.arrays["posterior"][nodes]
        return total / len(self.arrays["roots"])

    def evidence(self, rows: Floats) -> Floats:
        """Return log likelihood ratios: the posterior odds, with the training prior taken out."""
        posteriors = self.posteriors(rows).clip(_MIN_POSTERIOR, 1 - _MIN_POSTERIOR)
        return logit(posteriors) - logit(self.arrays["prior"])


def _pause_evidence(pauses: Floats) -> Floats:
    """Judge by the pause alone, as a pack with no timed training words must.

    With the prior, this gives even odds near 0.4 s.
    """
    log_lengths = np.log((np.abs(pauses) + _PAUSE_RULE_FLOOR_S) / _PAUSE_RULE_SCALE_S)
    return np.asarray(np.clip(_PAUSE_RULE_SLOPE * log_lengths, *_PAUSE_RULE_LIMITS))


def prosodic_evidence(
    gaps: Gaps, timings: ProsodyForest | None, sound: ProsodyForest | None
) -> Floats:
    """Return each gap's log likelihood ratio for a boundary, or NaN where its pause is unknown.

    `timings` is the forest that needs only word times. `sound` also needs pitch and energy, and
    where those were measured, the two forests are averaged.
    """
    has_pause = np.isfinite(gaps.pauses)
    if not has_pause.any():
        return gaps.pauses
    rows = prosodic_features(gaps)
    evidence = timings.evidence(rows) if timings else _pause_evidence(gaps.pauses)
    if sound and np.isfinite(gaps.prosody).any():
        evidence = (evidence + sound.evidence(rows)) / 2
    return np.where(has_pause, evidence, np.nan)
