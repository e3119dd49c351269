"""Whisper's output layer turns hidden states into the likeliest tokens and their probabilities.

The whole vocabulary is scored with quantised weights, only to find a shortlist of the likeliest
tokens and the probability mass of the rest. The shortlist is then scored exactly.
"""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from audio.recognisers.onnx_graph import Array
from audio.recognisers.weights import Weights
from audio.recognisers.whisper.graph_builder import GraphBuilder

_SHORTLIST_LENGTH = 10  # tokens that are scored exactly
_MAX_STATES_FOR_4_BITS = 4  # up to this many, the 4-bit product is faster than the 7-bit one
_STATES_PER_RUN = 64  # bounds the memory of the logits
_SUPPRESSED_LOGIT_BIAS = -1e4
_MIN_REMAINING_MASS = 1e-7  # the probability of all that is not on the shortlist


class TopTokens(NamedTuple):
    """These are the top tokens that each of several hidden states predicts."""

    tokens: Array  # (states, shortlist), the likeliest first
    log_chances: Array  # their log-probabilities, in the same shape
    log_total: Array  # each state's log normaliser: the log-sum-exp of all its logits


class OutputLayer:
    """The output layer multiplies hidden states by the token embeddings, and takes a softmax."""

    def __init__(
        self, model: Weights, embeddings: Array, never: Collection[int], threads: int, exact: bool
    ) -> None:
        """Build the graphs. With `exact`, nothing is quantised.

        `embeddings` is (tokens, width), and `never` lists the tokens that are suppressed.
        """
        self._embeddings = embeddings
        bias = np.zeros(len(embeddings), np.float32)
        bias[[token for token in never if token < len(bias)]] = _SUPPRESSED_LOGIT_BIAS
        self._session_for_few_states = _build_shortlist_session(
            GraphBuilder(model, threads, exact), embeddings, bias, bits=4
        )
        self._session_for_many_states = _build_shortlist_session(
            GraphBuilder(model, threads, exact), embeddings, bias
        )

    def logits(self, states: Array, tokens: Array | Sequence[int]) -> Array:
        """Return the exact logits of some tokens, as (states, tokens).

        `states` is (states, width). `tokens` has a row for each state, or is one list for them all.
        """
        embeddings = self._embeddings[tokens].astype(np.float32)
        return np.asarray((embeddings @ states[..., None])[..., 0])

    def __call__(self, states: Array) -> TopTokens:
        """Return the top tokens for hidden states of the shape (states, width)."""
        rough_probabilities, tokens, rough_top_logits = self._find_shortlists(states)
        logits = self.logits(states, tokens)
        # The other tokens' log-sum-exp follows from their mass, relative to the top token's.
        remaining_mass = np.maximum(1 - rough_probabilities.sum(axis=1), _MIN_REMAINING_MASS)
        log_remainder = rough_top_logits + np.log(remaining_mass / rough_probabilities[:, 0])
        log_normalisers = np.logaddexp(np.logaddexp.reduce(logits, axis=1), log_remainder)

        rows = np.arange(len(states))[:, None]
        best_first = np.argsort(-logits, axis=1)
        return TopTokens(
            tokens=tokens[rows, best_first],
            log_chances=logits[rows, best_first] - log_normalisers[:, None],
            log_total=log_normalisers,
        )

    def _find_shortlists(self, states: Array) -> list[Array]:
        """Run the quantised graph on any number of states, and return its three outputs."""
        if len(states) <= _MAX_STATES_FOR_4_BITS:
            session = self._session_for_few_states
        else:
            session = self._session_for_many_states
        outputs_by_run = [
            session.run(None, {"states": states[start : start + _STATES_PER_RUN]})
            for start in range(0, len(states), _STATES_PER_RUN)
        ]
        return [np.concatenate(output) for output in zip(*outputs_by_run, strict=True)]


def _build_shortlist_session(
    graph: GraphBuilder, embeddings: Array, bias: Array, bits: int = 0
) -> Any:
    """Build the graph from states to their shortlist's probabilities, its tokens and the top logit.

    Without `bits`, the weights have the graph's default of seven.
    """
    logits = graph.product(graph.input("states"), embeddings, bias, bits)
    _, tokens = graph.op_with_outputs(2, "TopK", logits, [_SHORTLIST_LENGTH])
    probabilities = graph.op("GatherElements", graph.op("Softmax", logits), tokens, axis=1)
    top_logits = graph.op("ReduceMax", logits, axes=[1], keepdims=0)
    return graph.finish(probabilities, tokens, top_logits)
