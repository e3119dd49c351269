"""Searches over the two hidden states of a gap, boundary or none, for any trigram-like model."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.arrays import Flags, Floats

NEVER = -60.0  # the log-odds of a gap that is no candidate
_IMPOSSIBLE = -1e4
_Add = Callable[[float, float], float]


@dataclass(frozen=True)
class Steps:
    """Log probabilities after each token. Column 1 holds if that token opened a sentence."""

    go_on: Floats  # of the next token, with no boundary between
    close: Floats  # of a boundary
    reopen: Floats  # of the next token after a boundary

    def mixed(self, other: "Steps", share: float) -> "Steps":
        """Linear interpolation, giving `share` to the other model."""

        def mix(ours: Floats, theirs: Floats) -> Floats:
            return np.asarray(np.logaddexp(ours + math.log(1 - share), theirs + math.log(share)))

        return Steps(
            mix(self.go_on, other.go_on),
            mix(self.close, other.close),
            mix(self.reopen, other.reopen),
        )

    def transitions(self, candidates: Flags, favour: Floats | float = 0.0) -> Floats:
        """Log weights [gap, boundary before the token, boundary after it].

        `favour` is the log of a factor on each boundary: a bias, or a likelihood ratio.
        """
        extra = np.where(candidates, self.reopen + favour, _IMPOSSIBLE)
        weights = np.stack([self.go_on, self.close + extra[:, None]], axis=2)
        weights[-1, :, 0], weights[-1, :, 1] = _IMPOSSIBLE, self.close[-1]
        return weights


def log_add(a: float, b: float) -> float:
    return max(a, b) + math.log1p(math.exp(-abs(a - b)))


def _forward(transitions: Floats, add: _Add) -> Floats:
    odds, result = -_IMPOSSIBLE, []
    for stay, end, opened_stay, opened_end in transitions.reshape(-1, 4).tolist():
        odds = add(end, odds + opened_end) - add(stay, odds + opened_stay)
        result.append(odds)
    return np.array(result)


def _backward(transitions: Floats, add: _Add) -> Floats:
    odds, result = 0.0, []
    for stay, end, opened_stay, opened_end in transitions.reshape(-1, 4)[::-1].tolist():
        result.append(odds)
        odds = add(opened_stay, opened_end + odds) - add(stay, end + odds)
    return np.array(result[::-1])


def _bounded(log_odds: Floats) -> Floats:
    return np.clip(log_odds, NEVER, -NEVER)


def forward(transitions: Floats) -> Floats:
    """Each gap's log-odds given the tokens up to the one after it."""
    return _bounded(_forward(transitions, log_add))


def forward_backward(transitions: Floats) -> Floats:
    """Each gap's posterior log-odds given all the tokens."""
    return _bounded(_forward(transitions, log_add) + _backward(transitions, log_add))


def viterbi(transitions: Floats) -> Floats:
    """Best path with a boundary at each gap over best without: above 0 on the Viterbi path."""
    return _bounded(_forward(transitions, max) + _backward(transitions, max))
