"""Whisper's audio encoder is built as ONNX graphs, with token merging and subsampled padding.

Neighbouring frames that are nearly alike are merged between layers, and the silence that pads a
chunk to 30 s is subsampled. So `frames`, of shape (frames, width), always comes with `sizes`: how
many frames of 20 ms each stands for. Attention weighs each frame by its size, so that merging
frames that are exactly alike changes nothing.

Large models park their attention on a few fixed frames, the attention sinks, which must survive.

While a graph is built, each string is the name of a value in it. `graph.input` declares an input.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from audio.dsp.spectrogram import MEL_FRAMES_PER_WINDOW, log_mel_spectrogram
from audio.recognisers.onnx_graph import Array
from audio.recognisers.weights import Weights
from audio.recognisers.whisper.attention_sinks import load_attention_sinks
from audio.recognisers.whisper.graph_builder import GraphBuilder
from audio.samples import SAMPLES_PER_FRAME, Samples

HEAD_WIDTH = 64  # of an attention head, in every Whisper
_MEL_FRAMES_PER_FRAME = 2
_WINDOW_FRAMES = MEL_FRAMES_PER_WINDOW // _MEL_FRAMES_PER_FRAME  # in Whisper's 30 s
_DENSE_PADDING_FRAMES = 24  # of silence after the audio, which are all kept
_PADDING_STRIDE = 16  # of the rest of the padding, every nth frame is kept
_SINK_NORM_RATIO = 2.5  # a frame with more times the median norm is a sink; most have some 30
_KERNEL_SIZE = 3  # of both convolutions
_SLICE_TO_END = 1 << 30  # an end index past any tensor


class EncoderOutput(NamedTuple):
    """This is the encoder's output for one chunk."""

    frames: Array  # (frames, width), in float16, since it may be kept for a second pass
    sizes: Array  # how many frames of 20 ms each stands for


def merge_similar_frames(
    frames: Array, sizes: Array, count: int, pairs: int, importance: Array | None = None
) -> tuple[Array, Array]:
    """Merge the `pairs` most similar neighbours among the first `count` frames.

    Each frame is merged at most once. `importance` says, for each 20 ms, how much a difference
    there counts. Return the new frames and their sizes.
    """
    differences = np.diff(frames[:count], axis=0)
    squared_distances = np.einsum("ij,ij->i", differences, differences)
    left_sizes = sizes[: count - 1]
    right_sizes = sizes[1:count]
    if importance is not None:
        boundary_importance = importance.take(left_sizes.cumsum().astype(int), mode="clip")
        # No distance may be zero, since the importance may be infinite.
        squared_distances = (squared_distances + 1e-20) * boundary_importance
    # This is Ward's criterion: the squared error that merging each pair would add.
    costs = squared_distances * left_sizes * right_sizes / (left_sizes + right_sizes)
    left = _choose_disjoint_pairs(costs, pairs)
    right = left + 1

    frames = frames.copy()
    sizes = sizes.copy()
    sizes[left] += sizes[right]
    right_shares = sizes[right] / sizes[left]
    frames[left] += (frames[right] - frames[left]) * right_shares[:, None]
    return np.delete(frames, right, axis=0), np.delete(sizes, right)


def _choose_disjoint_pairs(costs: Array, pair_count: int) -> Array:
    """Choose the cheapest pairs of neighbours greedily, and return their left frames' indices."""
    is_taken = [False] * (len(costs) + 1)
    chosen: list[int] = []
    for left in np.argsort(costs, kind="stable").tolist():
        if len(chosen) == pair_count:
            break
        if not (is_taken[left] or is_taken[left + 1]):
            is_taken[left] = True
            is_taken[left + 1] = True
            chosen.append(left)
    return np.array(chosen, np.int64)


class EncoderStem:
    """The stem turns samples into the first layer's frames: log-mel, convolutions and positions.

    Attributes:
        sinks: The indices of the model's attention sinks, or None if they are not known.
    """

    def __init__(self, model: Weights, threads: int, exact: bool) -> None:
        """Build the graph. With `exact`, nothing is quantised or subsampled."""
        self._positional_embeddings = model["encoder/position_encodings/encodings"]
        self._exact = exact
        self.sinks = load_attention_sinks(model)
        self._mel_count = model.shape("encoder/conv1/weight")[1]
        self._session = _build_convolutions(model, GraphBuilder(model, threads, exact))

    def __call__(self, samples: Samples) -> tuple[Array, Array, int]:
        """Return the frames, their sizes, and how many come before the subsampled padding."""
        if self._exact or self.sinks is None:  # unknown sinks could be anywhere in the padding
            dense_count = _WINDOW_FRAMES
        else:
            dense_count = min(
                len(samples) // SAMPLES_PER_FRAME + _DENSE_PADDING_FRAMES, _WINDOW_FRAMES
            )
        mel = log_mel_spectrogram(samples, self._mel_count, _MEL_FRAMES_PER_FRAME * dense_count)
        (frames,) = self._session.run(None, {"rows": np.pad(mel, ((1, 1), (0, 0)))})

        padding_starts = np.arange(dense_count, _WINDOW_FRAMES, _PADDING_STRIDE)
        starts = np.concatenate([np.arange(dense_count), padding_starts])
        if self.sinks is not None and len(self.sinks):  # each sink stands for itself alone
            sink_edges = np.concatenate([self.sinks, self.sinks + 1]).clip(max=_WINDOW_FRAMES - 1)
            starts = np.union1d(starts, sink_edges)
        sizes = np.diff(starts, append=_WINDOW_FRAMES)
        if dense_count < _WINDOW_FRAMES:
            # The last frame has seen the edge. The one before it is silence, and fills the padding.
            frames = frames[starts.clip(max=dense_count - 2)]
        frames = frames + self._positional_embeddings[starts + sizes // 2]
        return frames, sizes.astype(np.float32), dense_count


class _Layer:
    """Each transformer layer is a graph of its own, so that frames can merge between layers."""

    def __init__(self, graph: GraphBuilder, index: int, head_count: int, is_last: bool) -> None:
        layer_name = f"encoder/layer_{index}"
        hidden = graph.input("frames")
        hidden = _add_self_attention(graph, hidden, f"{layer_name}/self_attention", head_count)
        hidden = graph.feed_forward(hidden, layer_name)
        if is_last:
            hidden = graph.norm(hidden, "encoder")
        self._session = graph.finish(hidden)

    def run(self, frames: Array, sizes: Array) -> Array:
        """Return the layer's output, in the shape of `frames`."""
        inputs = {"frames": frames, "key_bias": np.log(sizes)[None]}
        return np.asarray(self._session.run(None, inputs)[0])


class Encoder:
    """The encoder turns up to 30 s of samples into frames for the decoder to attend to."""

    def __init__(self, model: Weights, threads: int, kept: Sequence[float], exact: bool) -> None:
        """Build the graphs. With `exact`, nothing is quantised or merged.

        `kept` has the default keep ratios: the share of the audio's frames that each layer gets,
        and then the share that the decoder gets. If it is empty, no frames are merged.
        """
        self._default_keep_ratios = kept
        self._exact = exact
        self._stem = EncoderStem(model, threads, exact)
        head_count = model.shape("encoder/layer_norm/gamma")[0] // HEAD_WIDTH
        layer_count = model.layers("encoder")
        self._layers = [
            _Layer(GraphBuilder(model, threads, exact), index, head_count, index == layer_count - 1)
            for index in range(layer_count)
        ]

    def find_attention_sinks(self, samples: Samples) -> Array:
        """Find the attention sinks: the indices of the frames whose values grow huge.

        The model's sinks must not be known yet, so that its padding is not subsampled.
        """
        frames, sizes, _ = self._stem(samples)
        for layer in self._layers[:-1]:
            frames = layer.run(frames, sizes)
        norms = np.linalg.norm(frames, axis=1)
        return np.flatnonzero(norms > _SINK_NORM_RATIO * np.median(norms))

    @property
    def layer_count(self) -> int:
        """This is the number of transformer layers."""
        return len(self._layers)

    def __call__(
        self, samples: Samples, keep_ratios: Sequence[float] = (), importance: Array | None = None
    ) -> EncoderOutput:
        """Encode a chunk. `keep_ratios`, if given, replace the default ones.

        `importance` says, for each 20 ms, how much its detail should be kept from merging.
        """
        keep_ratios = keep_ratios or self._default_keep_ratios or [1] * (len(self._layers) + 1)
        frames, sizes, dense_count = self._stem(samples)
        padding_count = len(frames) - dense_count
        importance = self._protect_sinks(importance)
        # The last keep ratio is the decoder's, so no layer follows that merging.
        for layer, keep_ratio in zip([*self._layers, None], keep_ratios, strict=True):
            mergeable_count = len(frames) - padding_count
            pair_count = mergeable_count - round(keep_ratio * dense_count)
            if pair_count > 0 and not self._exact:
                frames, sizes = merge_similar_frames(
                    frames, sizes, mergeable_count, pair_count, importance
                )
            if layer:
                frames = layer.run(frames, sizes)
        return EncoderOutput(frames if self._exact else frames.astype(np.float16), sizes)

    def _protect_sinks(self, importance: Array | None) -> Array | None:
        """Return the importance, made infinite at any attention sinks, so that they merge last."""
        sinks = self._stem.sinks
        if sinks is None or not len(sinks):
            return importance
        if importance is None:
            protected = np.ones(_WINDOW_FRAMES, np.float32)
        else:
            protected = np.pad(importance, (0, _WINDOW_FRAMES), "edge")
        sink_edges = np.concatenate([sinks, sinks + 1]).clip(max=len(protected) - 1)
        protected[sink_edges] = np.inf
        return protected


def _build_convolutions(model: Weights, graph: GraphBuilder) -> Any:
    """Build the graph from (mel frames, mel bands), padded by a frame at each end, to frames."""
    hidden = _add_convolution(model, graph, graph.input("rows"), "encoder/conv1", stride=1)
    padded = graph.op("Pad", hidden, [1, 0, 1, 0])
    return graph.finish(_add_convolution(model, graph, padded, "encoder/conv2", stride=2))


def _add_convolution(
    model: Weights, graph: GraphBuilder, padded: str, name: str, stride: int
) -> str:
    """Add a convolution over time and its GELU, as a product on three frames side by side."""
    shifted_inputs = []
    for tap in range(_KERNEL_SIZE):
        later_taps = _KERNEL_SIZE - 1 - tap
        end = -later_taps if later_taps else _SLICE_TO_END
        shifted_inputs.append(graph.op("Slice", padded, [tap], [end], [0], [stride]))
    unfolded = graph.op("Concat", *shifted_inputs, axis=1)
    kernel = model[f"{name}/weight"].transpose(0, 2, 1)
    weights = kernel.reshape(len(kernel), -1)
    bias = model[f"{name}/bias"]
    if stride == 1:  # the first is small, and feeds all the rest, so it is not quantised
        convolved = graph.op("Gemm", unfolded, weights, bias, transB=1)
    else:
        convolved = graph.product(unfolded, weights, bias)
    return graph.op("Gelu", convolved)


def _add_self_attention(graph: GraphBuilder, hidden: str, name: str, head_count: int) -> str:
    """Add the attention block with its residual connection, and return its output.

    The graph's input `key_bias`, of the shape (1, frames), is added to the attention scores.
    """
    projected = graph.linear(graph.norm(hidden, name), f"{name}/linear_0")
    by_head = graph.op("Reshape", projected, [1, -1, 3 * head_count, HEAD_WIDTH])
    queries, keys, values = graph.split(by_head, [head_count] * 3, axis=2)
    # The bias goes in as one more column of the keys, which a constant column of the queries picks
    # up. Given as the operator's own bias, it would turn off the kernel that works in the
    # processor's cache.
    key_bias = graph.op("Unsqueeze", graph.input("key_bias"), [2, 3])
    keys = graph.op("Concat", keys, graph.op("Expand", key_bias, [1, 1, head_count, 1]), axis=3)
    one_more_column = [0, 0, 0, 0, 0, 0, 0, 1]  # the padding before each axis, then after each
    queries = graph.op("Pad", queries, one_more_column, np.array(HEAD_WIDTH**0.5, np.float32))
    flattened = [graph.op("Reshape", tensor, [0, 0, -1]) for tensor in (queries, keys, values)]
    attended = graph.op(
        "MultiHeadAttention", *flattened, num_heads=head_count, scale=HEAD_WIDTH**-0.5
    )
    output = graph.linear(graph.op("Squeeze", attended, [0]), f"{name}/linear_1")
    return graph.op("Add", hidden, output)
