"""The graphs of a FastConformer encoder (Rekesh et al., 2023), from its weights.

The weights have the names that they have in transformers, without their layer's prefix. Parakeet's
layers have no biases, and Canary's do.

A few values in each layer are a hundred times the others, and on one 8-bit scale with them the
others would round to nothing. So each product's input is first evened out, in a way that changes
nothing in float32. Without that, the encoder's output is twice as far from the exact one.
"""

from collections.abc import Mapping

import numpy as np

from audio.recognisers.fastconformer.encoder import MAX_FRAMES
from audio.recognisers.fastconformer.features import MEL_BANDS
from audio.recognisers.onnx_graph import Array, OnnxGraph

Weights = Mapping[str, Array]

NORM_EPSILON = 1e-5
_POSITION_BASE = 10_000.0
_ROTATED_CHANNELS = 32  # so many are mixed with each other; more take longer, and gain nothing
_SILU_MINIMUM = -0.2785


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


def _hadamard_rotation(size: int) -> Array:
    """Return an orthogonal matrix whose entries are all of one magnitude. `size` is 2ⁿ."""
    signs = np.ones((1, 1))
    while len(signs) < size:
        signs = np.block([[signs, signs], [signs, -signs]])
    return np.asarray(signs / np.sqrt(size), np.float32)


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
        scale = self._weights["norm_out.weight"]
        shift = self._weights["norm_out.bias"]
        x = graph.op("LayerNormalization", x, scale, shift, epsilon=NORM_EPSILON)
        return graph.serialise(x)

    def _read_linear(self, *names: str) -> tuple[Array, Array]:
        """Return the matrix and the bias of these layers as one, with outputs side by side.

        Each is a linear layer or a pointwise convolution.
        """
        matrix = np.concatenate([self._weights[f"{name}.weight"] for name in names])
        bias = np.zeros(len(matrix), np.float32)
        if f"{names[0]}.bias" in self._weights:
            bias = np.concatenate([self._weights[f"{name}.bias"] for name in names])
        return matrix.reshape(len(matrix), -1), bias

    def _norm_then_linear(self, x: str, norm: str, *names: str) -> str:
        """Apply a layer normalisation, and then these layers as one.

        The outliers here are whole channels. Those that the norm's shift would make go into the
        bias instead. A rotation spreads the rest over their neighbours, as in QuaRot (Ashkboos et
        al., 2024), and the matrix is rotated to match.
        """
        graph = self._graph
        matrix, bias = self._read_linear(*names)
        x = graph.op("LayerNormalization", x, self._weights[f"{norm}.weight"], epsilon=NORM_EPSILON)
        bias = bias + matrix @ self._weights[f"{norm}.bias"]

        rotation = _hadamard_rotation(_ROTATED_CHANNELS)
        x = graph.op("MatMul", graph.op("Reshape", x, [-1, _ROTATED_CHANNELS]), rotation)
        x = graph.op("Reshape", x, [-1, self._width])
        rotated_matrix = (matrix.reshape(-1, _ROTATED_CHANNELS) @ rotation).reshape(matrix.shape)
        return graph.product(x, rotated_matrix, bias)

    def _silu_then_linear(self, x: str, name: str, gain: float = 1.0) -> str:
        """Apply SiLU, and then a layer. The outliers here are whole frames."""
        matrix, bias = self._read_linear(name)
        x = self._graph.op("QuickGelu", x, alpha=1.0)  # which is x·sigmoid(alpha·x), fused
        return self._graph.rectified_product(x, _SILU_MINIMUM, gain * matrix, gain * bias)

    def _feed_forward(self, x: str, name: str) -> str:
        hidden = self._norm_then_linear(x, f"norm_{name}", f"{name}.linear1")
        return self._silu_then_linear(hidden, f"{name}.linear2", gain=0.5)

    def _self_attention(self, x: str) -> str:
        """Attend by content and by relative position, as Transformer-XL does.

        Each head is computed by itself, so that its scores stay in the processor's cache.
        """
        graph = self._graph
        projections = (f"self_attn.{part}_proj" for part in "qkv")
        packed = self._norm_then_linear(x, "norm_self_att", *projections)
        parts = graph.split(packed, [self._head_width] * 3 * self._heads, axis=1)
        scale = float(self._head_width**-0.5)
        position_keys = np.split(self._project_positions() * np.float32(scale), self._heads, axis=1)
        distance_indices = self._index_distances(x)

        mixed = []
        for head in range(self._heads):
            queries, keys, values = parts[head :: self._heads]
            position_bias = position_keys[head] @ self._weights["self_attn.bias_v"][head]
            by_distance = graph.product(queries, position_keys[head], position_bias)
            by_position = graph.op("GatherElements", by_distance, distance_indices, axis=1)
            content_queries = graph.op("Add", queries, self._weights["self_attn.bias_u"][head])
            scores = graph.op("Gemm", content_queries, keys, by_position, transB=1, alpha=scale)
            mixed.append(graph.op("MatMul", graph.op("Softmax", scores, axis=-1), values))
        joined = graph.op("Concat", *mixed, axis=1)
        return graph.product(joined, *self._read_linear("self_attn.o_proj"))

    def _project_positions(self) -> Array:
        """Return the key of each distance, as (distances, width), less the mean of them all.

        The softmax ignores what all keys share, and that would use up most of their seven bits.
        """
        projection = self._weights["self_attn.relative_k_proj.weight"]
        keys = _position_embeddings(self._width) @ projection.T
        return np.asarray(keys - keys.mean(axis=0))

    def _index_distances(self, x: str) -> str:
        """Return (frames, frames): the index of the distance from each query to each key."""
        graph = self._graph
        frame_count = graph.op("Squeeze", graph.op("Shape", x, end=1))
        frames = graph.op("Range", np.array(0, np.int64), frame_count, np.array(1, np.int64))
        distances = graph.op("Sub", graph.op("Unsqueeze", frames, [1]), frames)
        return graph.op("Sub", [MAX_FRAMES - 1], distances)

    def _convolution(self, x: str) -> str:
        graph = self._graph
        doubled = self._norm_then_linear(x, "norm_conv", "conv.pointwise_conv1")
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
        return self._silu_then_linear(x, "conv.pointwise_conv2")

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
