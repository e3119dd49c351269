"""The fitted weights of system combination and of confidence calibration are loaded here.

`pausemark train --vote` writes them to `WEIGHTS_FILE`. A *group* of weights holds:

- "readings": the weights that choose among a slot's candidates.
- "confidence": the weights that calibrate a word's confidence. Under "twice" are those for a word
  from two combined hypotheses, and under "whisper", "parakeet" or "vosk" those for one alone.

The file's top level is the group for English, and "other languages" is the group for the rest,
where the smaller Whisper models are far weaker. Their combination was fitted on Whisper base and
small. Under "models", a model may have two such groups of its own. The file also has the weights
of `sentence_end_odds`.
"""

import json
import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import resources

WEIGHTS_FILE = resources.FOLDER / "words.json"
Features = dict[str, float]
Weights = Mapping[str, float]  # by the features' names, and "prior" for the intercept
_LEAST_PROBABILITY = 1e-3
MAX_LOG_ODDS = 6.9  # about the most that `clipped_log_odds` returns


@cache
def load_word_weights() -> Any:
    """Return the whole file of weights."""
    return json.loads(WEIGHTS_FILE.read_text("utf-8"))


def find_weight_group(language: str, model: str = "") -> Any:
    """Return the group of weights for a language: the named model's own, if it has any."""
    stored = load_word_weights()
    english_group = stored.get("models", {}).get(model, stored)
    return english_group if language == "en" else english_group["other languages"]


def apply_weights(features: Features, weights: Weights) -> float:
    """Return a logistic model's log-odds. A feature that has no weight counts for nothing."""
    weighted = sum(weights.get(name, 0.0) * value for name, value in features.items())
    return weights.get("prior", 0.0) + weighted


def clipped_log_odds(probability: float) -> float:
    """Return a probability as a feature: its log-odds, kept away from infinity."""
    clipped = min(max(probability, _LEAST_PROBABILITY), 1 - _LEAST_PROBABILITY)
    return math.log(clipped / (1 - clipped))
