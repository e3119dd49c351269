"""The output layer: a shortlist of tokens in 4 bits, whose log-probabilities are exact.

The whole vocabulary is scored in few bits, only to find the likeliest tokens and the weight of the
rest. Those few are then scored exactly.
"""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from audio.engine.graph import Array, Graph
from audio.model_file import Weights

_SHORTLIST = 10  # tokens that are scored exactly
_FEW_ROWS = 4  # up to so many, the 4-bit product is the faster
_ROWS_AT_ONCE = 64  # bounds the memory of the logits


class Chances(NamedTuple):
    """A row for each state."""

    tokens: Array  # the likeliest, in order
    log_chances: Array  # of those
    log_total: Array  # of the exponents of all logits


class OutputLayer:
    def __init__(
        self, model: Weights, embeddings: Array, never: Collection[int], threads: int, exact: bool
    ) -> None:
        self._embeddings = embeddings
        bias = np.zeros(len(embeddings), np.float32)
        bias[[token for token in never if token < len(bias)]] = -1e4
        self._for_few, self._for_many = (
            _shortlister(Graph(model, threads, exact), embeddings, bias, bits) for bits in (4, 0)
        )

    def logits(self, states: Array, tokens: Array | Sequence[int]) -> Array:
        """Exactly, for a row of tokens to each state."""
        return np.asarray((self._embeddings[tokens].astype(np.float32) @ states[..., None])[..., 0])

    def __call__(self, states: Array) -> Chances:
        shortlister = self._for_few if len(states) <= _FEW_ROWS else self._for_many
        parts = [
            shortlister.run(None, {"states": states[first : first + _ROWS_AT_ONCE]})
            for first in range(0, len(states), _ROWS_AT_ONCE)
        ]
        shares, tokens, top = map(np.concatenate, zip(*parts, strict=True))
        exact = self.logits(states, tokens)
        rest = top + np.log(np.maximum(1 - shares.sum(axis=1), 1e-7) / shares[:, 0])
        log_total = np.logaddexp(np.logaddexp.reduce(exact, axis=1), rest)
        rows, order = np.arange(len(states))[:, None], np.argsort(-exact, axis=1)
        return Chances(tokens[rows, order], exact[rows, order] - log_total[:, None], log_total)


def _shortlister(graph: Graph, embeddings: Array, bias: Array, bits: int) -> Any:
    logits = graph.product(graph.given("states"), embeddings, bias, bits)
    _, tokens = graph.several(2, "TopK", logits, [_SHORTLIST])
    shares = graph("GatherElements", graph("Softmax", logits), tokens, axis=1)
    return graph.finish(shares, tokens, graph("ReduceMax", logits, axes=[1], keepdims=0))
