"""The hidden-event HMM, and its forward, forward-backward and Viterbi searches.

The gap after each token has one of two hidden states: a sentence boundary, or none. A trigram-like
language model gives the transitions between them, as in Stolcke and Shriberg (1996), "Automatic
Linguistic Segmentation of Conversational Speech". Prosody enters as a likelihood ratio at each
gap, as in the HMM of Liu, Stolcke, Shriberg and Harper (2004), "Comparing and Combining Generative
and Posterior Probability Models: Some Advances in Sentence Boundary Detection in Speech".

With two states only their ratio matters, so each search carries a single number from gap to gap:
the log-odds of a boundary.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.arrays import Flags, Floats

NO_BOUNDARY_ODDS = (
    -60.0
)  # the log-odds of a gap that is no candidate; its negation means a certain boundary
_IMPOSSIBLE = -1e4  # the log weight of a forbidden transition
# Joins the log weights of two paths: by their sum for posteriors, or by the better for Viterbi.
_JoinPaths = Callable[[float, float], float]


@dataclass(frozen=True)
class StepProbabilities:
    """A language model's log probabilities for what may follow each token.

    Where there are two columns, column 1 applies if the token opened a sentence, and column 0 if
    it did not.
    """

    go_on: Floats  # [tokens, 2]: of the next token, with no boundary between
    close: Floats  # [tokens, 2]: of a boundary
    reopen: Floats  # [tokens]: of the next token, after a boundary

    def mixed(self, other: "StepProbabilities", share: float) -> "StepProbabilities":
        """Interpolate linearly with another model, which gets the weight `share`."""

        def interpolate(ours: Floats, theirs: Floats) -> Floats:
            return np.asarray(np.logaddexp(ours + math.log(1 - share), theirs + math.log(share)))

        return StepProbabilities(
            go_on=interpolate(self.go_on, other.go_on),
            close=interpolate(self.close, other.close),
            reopen=interpolate(self.reopen, other.reopen),
        )

    def transitions(self, candidates: Flags, favour: Floats | float = 0.0) -> Floats:
        """Return log weights, indexed [token, boundary before the token, boundary after it].

        Only `candidates` may be boundaries, and the last gap must be one. `favour` is the log of
        a factor on each boundary: a bias, or a likelihood ratio.
        """
        after_boundary = np.where(candidates, self.reopen + favour, _IMPOSSIBLE)
        weights = np.stack([self.go_on, self.close + after_boundary[:, None]], axis=2)
        weights[-1, :, 0] = _IMPOSSIBLE
        weights[-1, :, 1] = self.close[-1]
        return weights


def log_add(a: float, b: float) -> float:
    """Return log(exp(a) + exp(b)), without overflow."""
    return max(a, b) + math.log1p(math.exp(-abs(a - b)))


def _forward_pass(transitions: Floats, join: _JoinPaths) -> Floats:
    """Return the log ratio of the two states' forward weights at each gap."""
    log_odds = -_IMPOSSIBLE  # the text starts after a boundary
    log_odds_by_gap = []
    rows = transitions.reshape(-1, 4).tolist()
    for none_to_none, none_to_end, end_to_none, end_to_end in rows:
        into_end = join(none_to_end, log_odds + end_to_end)
        into_none = join(none_to_none, log_odds + end_to_none)
        log_odds = into_end - into_none
        log_odds_by_gap.append(log_odds)
    return np.array(log_odds_by_gap)


def _backward_pass(transitions: Floats, join: _JoinPaths) -> Floats:
    """Return the log ratio of the two states' backward weights at each gap."""
    log_odds = 0.0
    log_odds_by_gap = []
    rows = transitions.reshape(-1, 4)[::-1].tolist()
    for none_to_none, none_to_end, end_to_none, end_to_end in rows:
        log_odds_by_gap.append(log_odds)
        out_of_end = join(end_to_none, end_to_end + log_odds)
        out_of_none = join(none_to_none, none_to_end + log_odds)
        log_odds = out_of_end - out_of_none
    return np.array(log_odds_by_gap[::-1])


def _clip(log_odds: Floats) -> Floats:
    return np.clip(log_odds, NO_BOUNDARY_ODDS, -NO_BOUNDARY_ODDS)


def forward(transitions: Floats) -> Floats:
    """Return each gap's log-odds of a boundary, given the tokens up to the one after it."""
    return _clip(_forward_pass(transitions, log_add))


def forward_backward(transitions: Floats) -> Floats:
    """Return each gap's posterior log-odds of a boundary, given all the tokens."""
    return _clip(_forward_pass(transitions, log_add) + _backward_pass(transitions, log_add))


def viterbi(transitions: Floats) -> Floats:
    """Return, for each gap, the log ratio of the best path with a boundary to the best without.

    It is above 0 exactly where the Viterbi path has a boundary.
    """
    return _clip(_forward_pass(transitions, max) + _backward_pass(transitions, max))
