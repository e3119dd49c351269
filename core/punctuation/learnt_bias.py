"""Learning a lecturer's bias to shorter or longer sentences, from the close calls they settled.

The bias is one offset on the log-odds of every sentence end. It is fitted as a logistic regression
with a Gaussian prior, and used only once it clearly differs from zero.

`Settings.decisions` keeps the decisions, and no words. Its key is a hash that stands for a talk.
Its value is a text such as `43+61-`: each probability in percent, and whether an end was put.
"""

import hashlib
import math
import re
from collections.abc import Sequence

import numpy as np

from core.settings.store import get_settings
from core.transcript.model import Transcript
from models.arrays import logit, sigmoid
from models.text import ends_sentence

MAX_DECISIONS = 300  # the latest; taste may change
MIN_DECISIONS = 15  # fewer say nothing
_MAX_TALKS = 20  # whose decisions are kept
# A decision outside these probabilities corrects an error, and tells nothing of taste.
_MIN_CLOSE_PROBABILITY = 0.08
_MAX_CLOSE_PROBABILITY = 0.92
_PRIOR_DEVIATION = 0.7  # of lecturers' offsets, in log-odds; a few decisions move it little
_MIN_STANDARD_ERRORS = 1.5  # by which the offset must differ from zero
_END_RATE_AT_THRESHOLD = 0.45  # the share of gaps there that end a sentence, if it is rightly set
_NEWTON_STEPS = 8
_IDENTIFYING_WORDS = 8  # stand for a talk that has no recording
_STORED_DECISION = re.compile(r"(\d\d?)([+-])")

Decision = tuple[float, bool]  # the probability of a sentence end, and whether the user put one


def find_close_decisions(transcript: Transcript) -> list[Decision]:
    """Return the user's decisions at the gaps that were close calls.

    Probabilities are taken relative to the threshold, which makes up for the scorers' own bias.
    """
    decided = [word for word in transcript.words[:-1] if word.decided and word.probability]
    log_odds = logit(np.array([word.probability for word in decided], float))
    threshold_odds, neutral_odds = logit(np.array([transcript.threshold, _END_RATE_AT_THRESHOLD]))
    probabilities = sigmoid(log_odds - threshold_odds + neutral_odds).tolist()
    return [
        (probability, ends_sentence(word.mark))
        for word, probability in zip(decided, probabilities, strict=True)
        if _MIN_CLOSE_PROBABILITY < probability < _MAX_CLOSE_PROBABILITY
    ]


def fit_bias(decisions: Sequence[Decision]) -> float:
    """Fit the factor on the odds of a sentence end. It is 1 while the decisions show no bias."""
    if len(decisions) < MIN_DECISIONS:
        return 1.0
    probabilities, ends = np.array(decisions[-MAX_DECISIONS:], float).T
    offset = 0.0
    curvature = 0.0
    for _ in range(_NEWTON_STEPS):
        expected = sigmoid(logit(probabilities) + offset)
        gradient = float((ends - expected).sum()) - offset / _PRIOR_DEVIATION**2
        curvature = float((expected * (1 - expected)).sum()) + _PRIOR_DEVIATION**-2
        offset += gradient / curvature
    is_significant = abs(offset) * math.sqrt(curvature) > _MIN_STANDARD_ERRORS
    return round(math.exp(offset), 3) if is_significant else 1.0


def load_decisions() -> list[Decision]:
    """Return the stored decisions of all talks, the oldest first."""
    stored = " ".join(get_settings().decisions.values())
    return [(int(percent) / 100, sign == "+") for percent, sign in _STORED_DECISION.findall(stored)]


def remember_decisions(transcript: Transcript) -> None:
    """Store a talk's decisions in place of its earlier ones, so that none counts twice."""
    if transcript.tuning.scorer != "auto":
        return
    decisions = find_close_decisions(transcript)[-MAX_DECISIONS:]
    if not decisions:
        return
    encoded = "".join(
        f"{round(100 * probability)}{'+' if is_end else '-'}" for probability, is_end in decisions
    )
    talk_key = _hash_talk(transcript)
    settings = get_settings()
    if settings.decisions.get(talk_key) != encoded:
        other_talks = [(key, text) for key, text in settings.decisions.items() if key != talk_key]
        latest_talks = [*other_talks, (talk_key, encoded)][-_MAX_TALKS:]
        settings.update(decisions=dict(latest_talks))


def _hash_talk(transcript: Transcript) -> str:
    if transcript.recording:
        identity = ascii(transcript.recording.name)
    else:
        identity = ascii([word.text for word in transcript.words[:_IDENTIFYING_WORDS]])
    return hashlib.sha256(identity.encode()).hexdigest()[:12]
