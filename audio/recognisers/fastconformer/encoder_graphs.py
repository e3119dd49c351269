"""The graphs of a FastConformer encoder (Rekesh et al., 2023), from its weights.

The weights have the names that they have in transformers, without their layer's prefix. Parakeet's
layers have no biases, and Canary's do.
"""

from collections.abc import Mapping

import numpy as np
from onnx import TensorProto

from audio.recognisers.fastconformer.encoder import MAX_FRAMES
from audio.recognisers.fastconformer.features import MEL_BANDS
from audio.recognisers.onnx_graph import Array, OnnxGraph

Weights = Mapping[str, Array]

NORM_EPSILON = 1e-5
_POSITION_BASE = 10_000.0


def build_subsampling(weights: Weights, exact: bool) -> bytes:
    """Return the graph from `features` (rows, bands) to frames (rows / 8, width)."""
    graph = OnnxGraph(exact)

    def convolve(x: str, layer: int, **attributes: object) -> str:
        kernel = weights[f"layers.{layer}.weight"]
        return graph.op("Conv", x, kernel, weights[f"layers.{layer}.bias"], **attributes)

    channels = len(weights["layers.0.weight"])
    halving = {"strides": [2, 2], "pads": [1, 1, 1, 1]}
    x = graph.op("Reshape", graph.input("features"), [1, 1, -1, MEL_BANDS])
    x = graph.op("Relu", convolve(x, 0, **halving))
    for depthwise_layer in (2, 5):
        x = convolve(x, depthwise_layer, group=channels, **halving)
        x = graph.op("Relu", convolve(x, depthwise_layer + 1))
    projection = weights["linear.weight"]
    x = graph.op("Transpose", x, perm=[0, 2, 1, 3])
    x = graph.op("Reshape", x, [-1, projection.shape[1]])
    # This one stays in float32: its few huge outputs would leave the others too coarse.
    return graph.serialise(graph.op("Gemm", x, projection, weights["linear.bias"], transB=1))


def _position_embeddings(width: int) -> Array:
    """Return the sinusoids of all distances, from MAX_FRAMES - 1 down to its negative."""
    distances = np.arange(MAX_FRAMES - 1, -MAX_FRAMES, -1)
    frequencies = _POSITION_BASE ** (-np.arange(0, width, 2) / width)
    angles = np.outer(distances, frequencies)
    interleaved = np.stack([np.sin(angles), np.cos(angles)], axis=-1)
    return interleaved.reshape(-1, width).astype(np.float32)


class _ConformerLayer:
    """This builds one layer: feed-forward, self-attention, convolution and feed-forward again."""

    def __init__(self, weights: Weights, exact: bool) -> None:
        self._weights = weights
        self._graph = OnnxGraph(exact)
        self._heads, self._head_width = weights["self_attn.bias_u"].shape
        self._width = self._heads * self._head_width

    def build(self) -> bytes:
        graph = self._graph
        x = graph.input("frames")
        x = graph.op("Add", x, self._feed_forward(x, "feed_forward1"))
        x = graph.op("Add", x, self._self_attention(x))
        x = graph.op("Add", x, self._convolution(x))
        x = graph.op("Add", x, self._feed_forward(x, "feed_forward2"))
        return graph.serialise(self._layer_norm(x, "norm_out"))

    def _layer_norm(self, x: str, name: str) -> str:
        scale = self._weights[f"{name}.weight"]
        shift = self._weights[f"{name}.bias"]
        return self._graph.op("LayerNormalization", x, scale, shift, epsilon=NORM_EPSILON)

    def _linear(self, x: str, *names: str, gain: float = 1.0) -> str:
        """Apply these linear layers or pointwise convolutions as one, with outputs side by side."""
        weights = np.concatenate([self._weights[f"{name}.weight"] for name in names])
        bias = None
        if f"{names[0]}.bias" in self._weights:
            bias = gain * np.concatenate([self._weights[f"{name}.bias"] for name in names])
        return self._graph.product(x, gain * weights.reshape(len(weights), -1), bias)

    def _silu(self, x: str) -> str:
        return self._graph.op("QuickGelu", x, alpha=1.0)  # which is x·sigmoid(alpha·x), fused

    def _feed_forward(self, x: str, name: str) -> str:
        hidden = self._linear(self._layer_norm(x, f"norm_{name}"), f"{name}.linear1")
        return self._linear(self._silu(hidden), f"{name}.linear2", gain=0.5)

    def _self_attention(self, x: str) -> str:
        """Attend by content and by relative position, as Transformer-XL does."""
        graph = self._graph
        projections = (f"self_attn.{part}_proj" for part in "qkv")
        packed = self._linear(self._layer_norm(x, "norm_self_att"), *projections)
        packed = graph.op("Reshape", packed, [-1, 3 * self._heads, self._head_width])
        packed = graph.op("Transpose", packed, perm=[1, 0, 2])
        queries, keys, values = graph.split(packed, [self._heads] * 3, axis=0)

        scale = float(self._head_width**-0.5)
        content_queries = graph.op("Add", queries, self._weights["self_attn.bias_u"][:, None])
        content_scores = graph.op("FusedMatMul", content_queries, keys, transB=1, alpha=scale)
        position_queries = graph.op("Add", queries, self._weights["self_attn.bias_v"][:, None])
        position_scores = self._score_positions(position_queries, scale)
        attention = graph.op("Softmax", graph.op("Add", content_scores, position_scores), axis=-1)

        mixed = graph.op("Transpose", graph.op("MatMul", attention, values), perm=[1, 0, 2])
        return self._linear(graph.op("Reshape", mixed, [-1, self._width]), "self_attn.o_proj")

    def _score_positions(self, queries: str, scale: float) -> str:
        """Return (heads, frames, frames): each query's score for its distance to each key.

        The positions' projection is a constant. Each query is scored against every distance that
        the chunk has, and row i needs those from column `frames - 1 - i`. Reading the scores again
        in rows that are one shorter moves each row by just that much, with no padding.
        """
        graph = self._graph
        projection = self._weights["self_attn.relative_k_proj.weight"]
        table = _position_embeddings(self._width) @ projection.T * np.float32(scale)
        table = table.reshape(-1, self._heads, self._head_width)
        table = np.pad(table, ((0, 1), (0, 0), (0, 0))).transpose(1, 0, 2)

        frame_count = graph.op("Shape", queries, start=1, end=2)
        first = graph.op("Sub", [MAX_FRAMES], frame_count)
        stop = graph.op("Add", [MAX_FRAMES], frame_count)  # one more distance than is needed
        stored = table if graph.exact else table.astype(np.float16)
        distances = graph.op("Slice", stored, first, stop, [1])
        distances = graph.op("Cast", distances, to=TensorProto.FLOAT)
        scores = graph.op("FusedMatMul", queries, distances, transB=1)

        scores = graph.op("Reshape", scores, [self._heads, -1])
        scores = graph.op("Slice", scores, graph.op("Sub", frame_count, [1]), [-1], [1])
        shifted_shape = graph.op("Concat", [self._heads], frame_count, [-1], axis=0)
        return graph.op("Slice", graph.op("Reshape", scores, shifted_shape), [0], frame_count, [2])

    def _convolution(self, x: str) -> str:
        graph = self._graph
        doubled = self._linear(self._layer_norm(x, "norm_conv"), "conv.pointwise_conv1")
        signal, gate = graph.split(doubled, [self._width] * 2, axis=1)
        x = graph.op("Mul", signal, graph.op("Sigmoid", gate))

        kernel, bias = self._fold_batch_norm()
        margin = kernel.shape[-1] // 2
        # ONNX Runtime fuses these two transpositions into its own blocked layout.
        x = graph.op("Reshape", x, [1, 1, -1, self._width])
        x = graph.op("Transpose", x, perm=[0, 3, 1, 2])
        x = graph.op("Conv", x, kernel, bias, group=self._width, pads=[0, margin, 0, margin])
        x = graph.op("Transpose", x, perm=[0, 2, 3, 1])
        x = graph.op("Reshape", x, [-1, self._width])
        return self._linear(self._silu(x), "conv.pointwise_conv2")

    def _fold_batch_norm(self) -> tuple[Array, Array]:
        """Return the depthwise kernel (width, 1, 1, size) and bias, with the norm after it."""
        weights = self._weights
        deviation = np.sqrt(weights["conv.norm.running_var"] + np.float32(NORM_EPSILON))
        gain = weights["conv.norm.weight"] / deviation
        kernel = weights["conv.depthwise_conv.weight"] * gain[:, None, None]
        offset = weights.get("conv.depthwise_conv.bias", 0) - weights["conv.norm.running_mean"]
        return kernel[:, :, None], weights["conv.norm.bias"] + offset * gain


def build_layer(weights: Weights, exact: bool) -> bytes:
    """Return the graph of one conformer layer, from `frames` (frames, width) to the same shape."""
    return _ConformerLayer(weights, exact).build()
