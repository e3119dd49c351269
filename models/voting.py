"""Probabilistic voting (Mori, Itoh and Nishimura, section 3.3) over any language model."""

from collections.abc import Sequence
from typing import Protocol, TypeVar

import numpy as np

from models.arrays import Floats
from models.chain import NEVER
from models.vocabulary import BOUNDARY

State = TypeVar("State")


class LanguageModel(Protocol[State]):
    @property
    def start(self) -> State:
        """The state before a sentence's first token."""

    def score(self, state: State, token: int) -> tuple[float, State]:
        """The log probability of a token or BOUNDARY, and the state after it."""


def vote(
    model: LanguageModel[State], ids: Sequence[int], candidates: Sequence[bool], favour: float = 0.0
) -> Floats:
    """The log-odds of a boundary after each token; above 0 means that one was set.

    Both hypotheses live on from one candidate to the next, where each branches again into
    boundary and none. Those two branches sum to the path's own probability, so the vote
    compares the two paths as they stand there. The loser is dropped.
    """
    log_odds = np.full(len(ids), NEVER)
    going_on, closed = model.start, model.start
    pending: int | None = None
    lead = 0.0  # of "boundary" over "none" at the pending candidate
    for index, token in enumerate(ids):
        log_probability, going_on = model.score(going_on, token)
        if pending is not None:
            rival, closed = model.score(closed, token)
            lead += rival - log_probability
        is_last = index == len(ids) - 1
        if not (candidates[index] or is_last):
            continue
        if pending is not None:
            if is_last:  # the talk ends here, so only the branches with a boundary are left
                lead += model.score(closed, BOUNDARY)[0] - model.score(going_on, BOUNDARY)[0]
            log_odds[pending] = min(max(lead, NEVER), -NEVER)
            going_on = closed if lead > 0 else going_on
        lead, closed = model.score(going_on, BOUNDARY)
        lead += favour
        pending = index
    log_odds[-1:] = -NEVER
    return log_odds
