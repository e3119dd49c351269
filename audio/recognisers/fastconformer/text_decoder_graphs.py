"""The graphs of Canary's text decoder, from weights with the names that transformers gives them.

All take rows of (tokens, width). Each row is quantised by itself, so its result is the same in any
batch.
"""

import numpy as np
from onnx import TensorProto

from audio.recognisers.fastconformer.encoder_graphs import NORM_EPSILON, Weights
from audio.recognisers.fastconformer.text_decoder import HEAD_COUNT
from audio.recognisers.onnx_graph import OnnxGraph


class _DecoderGraph(OnnxGraph):
    """This is a graph that finds its layers' weights by their prefixes."""

    def __init__(self, weights: Weights, exact: bool) -> None:
        super().__init__(exact, quantise_per_row=True)
        self._weights = weights

    def layer_norm(self, x: str, prefix: str = "") -> str:
        scale = self._weights[f"{prefix}weight"]
        shift = self._weights[f"{prefix}bias"]
        return self.op("LayerNormalization", x, scale, shift, epsilon=NORM_EPSILON)

    def linear(self, x: str, *prefixes: str) -> str:
        """Apply linear layers as one, with outputs side by side. Queries come out scaled."""
        matrices = []
        biases = []
        for prefix in prefixes:
            bias = self._weights[f"{prefix}bias"]
            gain = (len(bias) // HEAD_COUNT) ** -0.5 if prefix.endswith("q_proj.") else 1.0
            matrices.append(gain * self._weights[f"{prefix}weight"])
            biases.append(gain * bias)
        return self.product(x, np.concatenate(matrices), np.concatenate(biases))

    def add_attended(self, attention: str) -> str:
        """Return the input `hidden`, plus the projection of what an attention has `attended`."""
        hidden = self.input("hidden")
        return self.op("Add", hidden, self.linear(self.input("attended"), f"{attention}.o_proj."))


def build_embedding(weights: Weights, exact: bool) -> bytes:
    graph = OnnxGraph(exact)
    tokens = graph.input("tokens", TensorProto.INT64)
    return graph.serialise(graph.embedding(tokens, weights["weight"]))


def build_norm(weights: Weights, exact: bool) -> bytes:
    graph = _DecoderGraph(weights, exact)
    return graph.serialise(graph.layer_norm(graph.input("hidden")))


def build_output(weights: Weights, exact: bool) -> bytes:
    graph = _DecoderGraph(weights, exact)
    return graph.serialise(graph.linear(graph.input("hidden"), ""))


def build_memory(weights: Weights, exact: bool) -> bytes:
    graph = _DecoderGraph(weights, exact)
    frames = graph.input("frames")
    return graph.serialise(graph.linear(frames, "encoder_attn.k_proj.", "encoder_attn.v_proj."))


def build_self_input(weights: Weights, exact: bool) -> bytes:
    graph = _DecoderGraph(weights, exact)
    normalised = graph.layer_norm(graph.input("hidden"), "input_layernorm.")
    projections = (f"self_attn.{part}_proj." for part in "qkv")
    return graph.serialise(graph.linear(normalised, *projections))


def build_cross_input(weights: Weights, exact: bool) -> bytes:
    graph = _DecoderGraph(weights, exact)
    hidden = graph.add_attended("self_attn")
    normalised = graph.layer_norm(hidden, "post_attention_layernorm.")
    return graph.serialise(hidden, graph.linear(normalised, "encoder_attn.q_proj."))


def build_feed_forward(weights: Weights, exact: bool) -> bytes:
    graph = _DecoderGraph(weights, exact)
    hidden = graph.add_attended("encoder_attn")
    widened = graph.linear(graph.layer_norm(hidden, "final_layernorm."), "mlp.fc1.")
    narrowed = graph.linear(graph.op("Relu", widened), "mlp.fc2.")
    return graph.serialise(graph.op("Add", hidden, narrowed))
