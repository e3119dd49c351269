"""The prosody model of Liu et al.: bagged decision trees over what is heard around a gap."""

from collections.abc import Mapping

import numpy as np

from models.arrays import Array, Floats, logit, shifted
from models.gaps import Gaps

TIMING_FEATURES = 8  # the columns that need no sound
_MISSING = -99.0
USUAL_END_RATE = 0.06


def _relative(values: Floats) -> Floats:
    """Against the speaker's own middle value."""
    known = values[np.isfinite(values)]
    return values - np.median(known) if len(known) else values


def _usual_pause(pauses: Floats) -> float:
    """The length of this speaker's typical real pause, drawn towards half a second."""
    return float(np.median(np.concatenate([pauses[pauses > 0.2], np.full(5, 0.5)])))


def prosodic_features(gaps: Gaps) -> Floats:
    pauses = gaps.pauses
    letters = np.array([len(token) + 2 for token in gaps.tokens])
    stretch = _relative(np.log((gaps.durations + 0.02) / letters))
    index = np.arange(len(pauses))
    last_pause = shifted(np.maximum.accumulate(np.where(pauses > 0.25, index, 0)), -1)
    first_pitch, last_pitch, first_level, last_level = map(_relative, gaps.prosody.T)
    columns = [
        pauses,
        pauses / _usual_pause(pauses),
        shifted(pauses, -1, np.nan),
        shifted(pauses, 1, np.nan),
        gaps.durations,
        stretch,
        shifted(stretch, 1, np.nan),
        np.minimum(index - last_pause, 20),
        last_pitch,
        last_pitch - first_pitch,
        shifted(first_pitch, 1, np.nan),
        shifted(first_pitch, 1, np.nan) - last_pitch,
        last_level,
        last_level - first_level,
        shifted(first_level, 1, np.nan) - last_level,
    ]
    rows: Floats = np.stack(columns, axis=1)
    return np.where(np.isnan(rows), _MISSING, rows)


class Forest:
    """All the trees' nodes in flat arrays. A leaf leads to itself."""

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self.arrays = arrays

    def posteriors(self, rows: Floats) -> Floats:
        feature, limit, children = (self.arrays[name] for name in ("feature", "limit", "children"))
        total = np.zeros(len(rows))
        every, values = np.arange(len(rows)), rows.astype(np.float32)
        for root in self.arrays["roots"]:
            nodes = np.full(len(rows), root)
            for _ in range(int(self.arrays["depth"][0])):
                nodes = children[nodes, (values[every, feature[nodes]] > limit[nodes]).astype(int)]
            total += self.arrays["posterior"][nodes]
        return total / len(self.arrays["roots"])

    def evidence(self, rows: Floats) -> Floats:
        """The log likelihood ratio: the posterior odds with the training prior taken out."""
        return logit(self.posteriors(rows).clip(1e-3, 1 - 1e-3)) - logit(self.arrays["prior"])


def prosodic_evidence(gaps: Gaps, timings: Forest | None, sound: Forest | None) -> Floats:
    """Evidence for a boundary from whichever measurements there are; NaN where there are none."""
    known = np.isfinite(gaps.pauses)
    if not known.any():
        return gaps.pauses
    rows = prosodic_features(gaps)
    if timings:
        evidence = timings.evidence(rows)
    else:
        # With no timed training words, the pause alone: even odds near 0.4 s.
        evidence = np.clip(2 * np.log((np.abs(gaps.pauses) + 0.05) / 0.12), -1.5, 4.5)
    if sound and np.isfinite(gaps.prosody).any():
        evidence = (evidence + sound.evidence(rows)) / 2
    return np.where(known, evidence, np.nan)
