"""The graphs of Parakeet's transducer, from weights with the names that transformers gives them."""

import numpy as np
from onnx import TensorProto

from audio.recognisers.fastconformer.encoder_graphs import Weights
from audio.recognisers.onnx_graph import OnnxGraph


def build_prediction_network(weights: Weights, exact: bool) -> bytes:
    """Return the graph of one step of the LSTM, for a batch of hypotheses.

    It takes `tokens` (batch) and `states` (batch, 2 × layers × width), and gives the projected
    output (batch, width) and the new states. A state is each layer's hidden and cell vector in
    turn.
    """
    graph = OnnxGraph(exact)
    embeddings = weights["embedding.weight"]
    width = embeddings.shape[1]
    layer_count = sum(name.startswith("lstm.weight_ih") for name in weights)
    x = graph.embedding(graph.input("tokens", TensorProto.INT64), embeddings)
    states = graph.split(graph.input("states"), [width] * 2 * layer_count, axis=1)
    new_states = []
    for layer in range(layer_count):
        hidden, cell = states[2 * layer : 2 * layer + 2]
        gate_weights = np.hstack([weights[f"lstm.weight_{side}_l{layer}"] for side in ("ih", "hh")])
        gate_bias = weights[f"lstm.bias_ih_l{layer}"] + weights[f"lstm.bias_hh_l{layer}"]
        joined = graph.op("Concat", x, hidden, axis=1)
        gates = graph.product(joined, gate_weights, gate_bias, bits=8)
        input_gate, forget_gate, candidate, output_gate = graph.split(gates, [width] * 4, axis=1)
        remembered = graph.op("Mul", graph.op("Sigmoid", forget_gate), cell)
        written = graph.op("Mul", graph.op("Sigmoid", input_gate), graph.op("Tanh", candidate))
        cell = graph.op("Add", remembered, written)
        x = graph.op("Mul", graph.op("Sigmoid", output_gate), graph.op("Tanh", cell))
        new_states += [x, cell]
    projected = graph.product(
        x, weights["decoder_projector.weight"], weights["decoder_projector.bias"], bits=8
    )
    return graph.serialise(projected, graph.op("Concat", *new_states, axis=1))


def build_encoder_projection(weights: Weights, exact: bool) -> bytes:
    """Return the graph from the encoder's `frames` to the joint network's width."""
    graph = OnnxGraph(exact)
    frames = graph.input("frames")
    return graph.serialise(graph.op("Gemm", frames, weights["weight"], weights["bias"], transB=1))


def build_joint_network(weights: Weights, exact: bool) -> bytes:
    """Return the graph from `summed` frames and predictions to logits of tokens, then durations."""
    graph = OnnxGraph(exact)
    hidden = graph.op("Relu", graph.input("summed"))
    logits = graph.product(hidden, weights["head.weight"], weights["head.bias"], bits=8)
    return graph.serialise(logits)
