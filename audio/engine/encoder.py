"""Whisper's encoder, on fewer frames than Whisper gives it.

Neighbouring frames that are nearly alike are merged between layers, and the silence that pads a
chunk to 30 s is sampled. Attention weighs each frame by how many it stands for, so that merging
frames that are exactly alike changes nothing.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from audio.engine.graph import Array, Graph
from audio.model_file import Weights
from audio.signal import FRAME, Samples
from audio.spectrogram import WINDOW_ROWS, log_mel

HEAD_WIDTH = 64
_FRAMES = WINDOW_ROWS // 2
_WHOLE_PADDING, _PADDING_STEP = 24, 16


class Encoded(NamedTuple):
    frames: Array  # in float16, since it may be kept for the second hearing
    sizes: Array  # how many frames of 20 ms each stands for


def merged(frames: Array, sizes: Array, count: int, pairs: int) -> tuple[Array, Array]:
    """Join the `pairs` most alike neighbours among the first `count` frames, each only once."""
    steps = np.diff(frames[:count], axis=0)
    unlikeness = np.einsum("ij,ij->i", steps, steps)
    before, after = sizes[: count - 1], sizes[1:count]
    taken, chosen = bytearray(count), list[int]()
    for at in np.argsort(unlikeness * before * after / (before + after), kind="stable").tolist():
        if len(chosen) == pairs:
            break
        if not (taken[at] or taken[at + 1]):
            taken[at] = taken[at + 1] = 1
            chosen.append(at)
    firsts = np.array(chosen, np.int64)
    frames, sizes = frames.copy(), sizes.copy()
    sizes[firsts] += sizes[firsts + 1]
    frames[firsts] += (frames[firsts + 1] - frames[firsts]) * (sizes[firsts + 1] / sizes[firsts])[
        :, None
    ]
    return np.delete(frames, firsts + 1, axis=0), np.delete(sizes, firsts + 1)


class Encoder:
    def __init__(self, model: Weights, threads: int, kept: Sequence[float], exact: bool) -> None:
        """`kept` is the share of the sound's frames that each layer gets, and then the decoder.

        If it is empty, no frames are merged.
        """
        self._kept, self._exact = kept, exact
        self._positions = model["encoder/position_encodings/encodings"]
        self._bands = model.shape("encoder/conv1/weight")[1]
        self._stem = _stem(model, Graph(model, threads, exact))
        layers, heads = model.layers("encoder"), self._positions.shape[1] // HEAD_WIDTH
        self._layers = [
            _layer(Graph(model, threads, exact), number, heads, is_last=number == layers - 1)
            for number in range(layers)
        ]

    @property
    def layers(self) -> int:
        return len(self._layers)

    def __call__(self, samples: Samples, kept: Sequence[float] = ()) -> Encoded:
        kept = kept or self._kept or [1] * (len(self._layers) + 1)
        sounding = _FRAMES if self._exact else min(len(samples) // FRAME + _WHOLE_PADDING, _FRAMES)
        rows = log_mel(samples, self._bands, 2 * sounding)
        (frames,) = self._stem.run(None, {"rows": np.pad(rows, ((1, 1), (0, 0)))})
        starts = np.concatenate([np.arange(sounding), np.arange(sounding, _FRAMES, _PADDING_STEP)])
        sizes = np.diff(starts, append=_FRAMES)
        if sounding < _FRAMES:  # the last frame has seen the edge; the one before it is silence
            frames = frames[starts.clip(max=sounding - 2)]
        frames = frames + self._positions[starts + sizes // 2]
        sizes, padding = sizes.astype(np.float32), len(starts) - sounding
        for layer, share in zip([*self._layers, None], kept, strict=True):
            count = len(frames) - padding
            if (pairs := count - round(share * sounding)) > 0 and not self._exact:
                frames, sizes = merged(frames, sizes, count, pairs)
            if layer:
                (frames,) = layer.run(None, {"frames": frames, "weights": np.log(sizes)})
        return Encoded(frames if self._exact else frames.astype(np.float16), sizes)


def _stem(model: Weights, graph: Graph) -> Any:
    """The two convolutions, as products on three rows side by side."""

    def convolved(rows: str, name: str, stride: int) -> str:
        taps = [
            graph("Slice", rows, [tap], [tap - 2 or 1 << 30], [0], [stride]) for tap in range(3)
        ]
        weights = model[f"{name}/weight"].transpose(0, 2, 1)
        side_by_side, flat = graph("Concat", *taps, axis=1), weights.reshape(len(weights), -1)
        if stride == 1:  # it is small, and feeds all the rest
            product = graph("Gemm", side_by_side, flat, model[f"{name}/bias"], transB=1)
        else:
            product = graph.product(side_by_side, flat, model[f"{name}/bias"])
        return graph("Gelu", product)

    first = convolved(graph.given("rows"), "encoder/conv1", 1)
    return graph.finish(convolved(graph("Pad", first, [1, 0, 1, 0]), "encoder/conv2", 2))


def _layer(graph: Graph, number: int, heads: int, is_last: bool) -> Any:
    name, x = f"encoder/layer_{number}/self_attention", graph.given("frames")
    projected = graph.linear(graph.norm(x, name), f"{name}/linear_0")
    by_head = graph("Reshape", projected, [1, -1, 3 * heads, HEAD_WIDTH])
    query, key, value = graph.several(3, "Split", by_head, axis=2)
    # The weights go in as one more column of the keys: given as a bias, they would turn off
    # the kernel that works in the processor's cache.
    weights = graph(
        "Expand", graph("Reshape", graph.given("weights"), [1, -1, 1, 1]), [1, 1, heads, 1]
    )
    key = graph("Concat", key, weights, axis=3)
    query = graph("Pad", query, [0] * 7 + [1], np.array(HEAD_WIDTH**0.5, np.float32))
    flat = (graph("Reshape", part, [0, 0, -1]) for part in (query, key, value))
    mixed = graph("MultiHeadAttention", *flat, num_heads=heads, scale=HEAD_WIDTH**-0.5)
    x = graph("Add", x, graph.linear(graph("Squeeze", mixed, [0]), f"{name}/linear_1"))
    x = graph.feed_forward(x, f"encoder/layer_{number}")
    return graph.finish(graph.norm(x, "encoder") if is_last else x)
