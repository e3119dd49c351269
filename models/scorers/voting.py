"""Probabilistic voting: a left-to-right search for sentence boundaries, with any language model.

Mori, Itoh and Nishimura (2002), "An Automatic Sentence Boundary Detector Based on a Structured
Language Model", section 3.3.

A candidate gap is not decided at once. Two hypotheses, one with a boundary there and one with
none, both read on to the next candidate, where each branches again into boundary and none. The
branches vote for their hypothesis with their probabilities. Since two branches sum to their path's
own probability, the vote just compares the two paths as they stand there. The loser is dropped, so
no more than two model states are ever alive, however long the model's history is.
"""

from collections.abc import Sequence
from typing import Protocol, TypeVar

import numpy as np

from models.arrays import Floats
from models.scorers.hmm import NO_BOUNDARY_ODDS
from models.vocabulary import BOUNDARY

State = TypeVar("State")


class LanguageModel(Protocol[State]):
    """A model that reads one token at a time, and keeps its history in a state of any type."""

    @property
    def start(self) -> State:
        """The state before a sentence's first token."""

    def score(self, state: State, token: int) -> tuple[float, State]:
        """Return the log probability of a token or of BOUNDARY, and the state after it."""


def search_by_voting(
    model: LanguageModel[State], ids: Sequence[int], candidates: Sequence[bool], favour: float = 0.0
) -> Floats:
    """Return the log-odds of a boundary after each token. Above 0 means that one was set.

    Only `candidates` can be boundaries, and the last gap always is one. `favour` is a bias that is
    added to the log probability of every boundary.
    """
    log_odds = np.full(len(ids), NO_BOUNDARY_ODDS)
    undecided_gap: int | None = None
    # The model's state under each hypothesis about that gap, and the log ratio of the two paths.
    boundary_state = model.start
    no_boundary_state = model.start
    boundary_lead = 0.0
    for index, token in enumerate(ids):
        no_boundary_score, no_boundary_state = model.score(no_boundary_state, token)
        if undecided_gap is not None:
            boundary_score, boundary_state = model.score(boundary_state, token)
            boundary_lead += boundary_score - no_boundary_score
        is_last = index == len(ids) - 1
        if not (candidates[index] or is_last):
            continue
        if undecided_gap is not None:
            if is_last:  # the talk ends here, so only the branches with a boundary are left
                boundary_score, _ = model.score(boundary_state, BOUNDARY)
                no_boundary_score, _ = model.score(no_boundary_state, BOUNDARY)
                boundary_lead += boundary_score - no_boundary_score
            log_odds[undecided_gap] = min(max(boundary_lead, NO_BOUNDARY_ODDS), -NO_BOUNDARY_ODDS)
            if boundary_lead > 0:
                no_boundary_state = boundary_state
        # The winner branches into the two hypotheses about this gap.
        boundary_lead, boundary_state = model.score(no_boundary_state, BOUNDARY)
        boundary_lead += favour
        undecided_gap = index
    log_odds[-1:] = -NO_BOUNDARY_ODDS
    return log_odds
