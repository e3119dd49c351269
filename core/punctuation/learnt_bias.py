"""Learning a lecturer's bias to shorter or longer sentences, from their close decisions."""

import hashlib
import math
import re
from collections.abc import Sequence

import numpy as np

from core.settings.preferences import load_settings, save_settings
from core.transcript.model import Transcript
from models.arrays import logit, sigmoid
from models.text import ends_sentence

MAX_DECISIONS = 300  # the latest; taste may change
MIN_DECISIONS = 15  # fewer say nothing
_MAX_TALKS = 20  # whose decisions are kept
_CLOSE = (0.08, 0.92)
_SPREAD = 0.7  # of lecturers' leanings, in log-odds; a few decisions move it little
_LEAST_EVIDENCE = 1.5  # standard errors
_ENDS_AT_THRESHOLD = 0.45  # the share of gaps there that end a sentence, if it is rightly set
Decision = tuple[float, bool]  # how likely an end was, and whether the user put one


def decisions_in(transcript: Transcript) -> list[Decision]:
    """Chances count from the vote's threshold, which already makes up for its own leaning."""
    decided = [word for word in transcript.words[:-1] if word.decided and word.probability]
    threshold, usual, *own = logit(
        np.array([transcript.threshold, _ENDS_AT_THRESHOLD, *(w.probability for w in decided)])
    )
    chances = sigmoid(np.array(own) - threshold + usual).tolist()
    return [
        (chance, ends_sentence(word.mark))
        for word, chance in zip(decided, chances, strict=True)
        if _CLOSE[0] < chance < _CLOSE[1]
    ]


def learnt_bias(decisions: Sequence[Decision]) -> float:
    """The likeliest factor on the odds of an end; 1 while the decisions show no leaning."""
    if len(decisions) < MIN_DECISIONS:
        return 1.0
    chances, ends = np.array(decisions[-MAX_DECISIONS:], float).T
    offset = curvature = 0.0
    for _ in range(8):  # Newton's method
        expected = sigmoid(logit(chances) + offset)
        curvature = float((expected * (1 - expected)).sum()) + _SPREAD**-2
        offset += (float((ends - expected).sum()) - offset / _SPREAD**2) / curvature
    is_shown = abs(offset) * math.sqrt(curvature) > _LEAST_EVIDENCE
    return round(math.exp(offset), 3) if is_shown else 1.0


def remembered_decisions() -> list[Decision]:
    notes = " ".join(load_settings().decisions.values())
    return [
        (int(percent) / 100, sign == "+") for percent, sign in re.findall(r"(\d\d?)([+-])", notes)
    ]


def remember_decisions(transcript: Transcript) -> None:
    """They are kept by talk, so that opening one again counts nothing twice. No words are kept."""
    if transcript.tuning.scorer != "auto" or not (found := decisions_in(transcript)):
        return
    identity = (
        transcript.recording.name
        if transcript.recording
        else [w.text for w in transcript.words[:8]]
    )
    key = hashlib.sha256(ascii(identity).encode()).hexdigest()[:12]
    notes = "".join(
        f"{round(100 * chance)}{'+' if ends else '-'}" for chance, ends in found[-MAX_DECISIONS:]
    )
    if (known := load_settings().decisions).get(key) != notes:
        others = [pair for pair in known.items() if pair[0] != key][1 - _MAX_TALKS :]
        save_settings(decisions=dict([*others, (key, notes)]))
