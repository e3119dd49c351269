"""Whisper's encoder, with subsampled padding and token merging of like frames.

Neighbouring frames that are nearly alike are merged between layers, and the silence that pads a
chunk to 30 s is sampled. Attention weighs each frame by how many it stands for, so that merging
frames that are exactly alike changes nothing.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from audio.engine.graph import Array, Graph
from audio.engine.near_attention import blocks_of
from audio.engine.onnx_file import TYPES
from audio.engine.pruning import Masks, masks_for, sinks_of
from audio.model_file import Weights
from audio.signal import FRAME, Samples
from audio.spectrogram import WINDOW_ROWS, log_mel

HEAD_WIDTH = 64
_FRAMES = WINDOW_ROWS // 2
_WHOLE_PADDING = 24  # frames of silence kept after the sound
_PADDING_STEP = 16  # of the rest, one in so many is kept
_HUGE = 2.5  # times a frame's usual length; a sink has some 30


class Encoded(NamedTuple):
    frames: Array  # in float16, since it may be kept for the second hearing
    sizes: Array  # how many frames of 20 ms each stands for


def merged(
    frames: Array, sizes: Array, count: int, pairs: int, importance: Array | None = None
) -> tuple[Array, Array]:
    """Join the `pairs` most alike neighbours among the first `count` frames, each only once.

    `importance` says, for each 20 ms, how much a difference there counts.
    """
    steps = np.diff(frames[:count], axis=0)
    unlikeness = np.einsum("ij,ij->i", steps, steps)
    before, after = sizes[: count - 1], sizes[1:count]
    if importance is not None:
        unlikeness = (unlikeness + 1e-20) * importance.take(
            before.cumsum().astype(int), mode="clip"
        )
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


class Stem:
    """From sound to the first layer's frames."""

    def __init__(self, model: Weights, threads: int, exact: bool) -> None:
        self._positions, self._exact = model["encoder/position_encodings/encodings"], exact
        self.sinks = sinks_of(model)
        self._bands = model.shape("encoder/conv1/weight")[1]
        self._convolutions = _convolutions(model, Graph(model, threads, exact))

    def __call__(self, samples: Samples) -> tuple[Array, Array, int]:
        """The frames, their sizes, and how many come before the sampled padding."""
        is_whole = self._exact or self.sinks is None
        sounding = _FRAMES if is_whole else min(len(samples) // FRAME + _WHOLE_PADDING, _FRAMES)
        rows = log_mel(samples, self._bands, 2 * sounding)
        (frames,) = self._convolutions.run(None, {"rows": np.pad(rows, ((1, 1), (0, 0)))})
        starts = np.concatenate([np.arange(sounding), np.arange(sounding, _FRAMES, _PADDING_STEP)])
        if self.sinks is not None and len(self.sinks):  # each stands for itself alone
            starts = np.union1d(
                starts, np.concatenate([self.sinks, self.sinks + 1]).clip(max=_FRAMES - 1)
            )
        sizes = np.diff(starts, append=_FRAMES)
        if sounding < _FRAMES:  # the last frame has seen the edge; the one before it is silence
            frames = frames[starts.clip(max=sounding - 2)]
        return frames + self._positions[starts + sizes // 2], sizes.astype(np.float32), sounding


class _Layer:
    def __init__(self, graph: Graph, number: int, heads: int, masks: Masks, is_last: bool) -> None:
        self.idle_neurons = len(masks.idle_neurons)
        self.near_heads: list[int] = masks.near_heads.tolist()
        self.far_heads = [head for head in range(heads) if head not in self.near_heads]
        name, x = f"encoder/layer_{number}/self_attention", graph.given("frames")
        projected = graph.linear(graph.norm(x, name), f"{name}/linear_0")
        by_head = graph("Reshape", projected, [-1, 3 * heads, HEAD_WIDTH])

        def parts(chosen: list[int]) -> list[str]:
            places = ([part * heads + head for head in chosen] for part in range(3))
            return [graph("Gather", by_head, one, axis=1) for one in places]

        mixed = []
        if near := self.near_heads:
            queries, keys = (graph.given(one, TYPES["int64"]) for one in ("queries", "keys"))
            query, key, value = map(partial(graph, "Gather"), parts(near), (queries, keys, keys))
            blocks = _attention(graph, query, key, value, graph.given("key_weights"), len(near))
            mixed.append(graph("Slice", blocks, [0], graph("Shape", x, end=1)))
        if far := self.far_heads:
            query, key, value = (graph("Unsqueeze", part, [0]) for part in parts(far))
            mixed.append(_attention(graph, query, key, value, graph.given("weights"), len(far)))
        order = np.argsort([*near, *far]).tolist()
        joined = graph("Flatten", graph("Gather", graph("Concat", *mixed, axis=1), order, axis=1))
        x = graph("Add", x, graph.linear(joined, f"{name}/linear_1"))
        idle = masks.idle_neurons, masks.idle_values
        x = graph.feed_forward(x, f"encoder/layer_{number}", idle)
        self._session = graph.finish(graph.norm(x, "encoder") if is_last else x)

    def run(self, frames: Array, sizes: Array) -> Array:
        inputs = {"frames": frames}
        if self.near_heads:
            inputs |= blocks_of(frames, sizes)._asdict()
        if self.far_heads:
            inputs["weights"] = np.log(sizes)[None]
        return np.asarray(self._session.run(None, inputs)[0])


class Encoder:
    def __init__(self, model: Weights, threads: int, kept: Sequence[float], exact: bool) -> None:
        """`kept` is the share of the sound's frames that each layer gets, and then the decoder.

        If it is empty, no frames are merged.
        """
        self._kept, self._exact, self._stem = kept, exact, Stem(model, threads, exact)
        heads = model.shape("encoder/layer_norm/gamma")[0] // HEAD_WIDTH
        masks = [Masks()] * model.layers("encoder") if exact else masks_for(model)
        self._layers = [
            _Layer(Graph(model, threads, exact), number, heads, own, number == len(masks) - 1)
            for number, own in enumerate(masks)
        ]

    def sinks_in(self, samples: Samples) -> Array:
        """The frames whose values grow huge. The model's sinks must not be known yet."""
        frames, sizes, _ = self._stem(samples)
        for layer in self._layers[:-1]:
            frames = layer.run(frames, sizes)
        lengths = np.linalg.norm(frames, axis=1)
        return np.flatnonzero(lengths > _HUGE * np.median(lengths))

    @property
    def layers(self) -> int:
        return len(self._layers)

    def __call__(
        self, samples: Samples, kept: Sequence[float] = (), importance: Array | None = None
    ) -> Encoded:
        kept = kept or self._kept or [1] * (len(self._layers) + 1)
        frames, sizes, sounding = self._stem(samples)
        padding = len(frames) - sounding
        if (sinks := self._stem.sinks) is not None and len(sinks):  # they are merged last of all
            importance = (
                np.ones(_FRAMES, np.float32)
                if importance is None
                else np.pad(importance, (0, _FRAMES), "edge")
            )
            importance[np.concatenate([sinks, sinks + 1]).clip(max=len(importance) - 1)] = np.inf
        for layer, share in zip([*self._layers, None], kept, strict=True):
            count = len(frames) - padding
            if (pairs := count - round(share * sounding)) > 0 and not self._exact:
                frames, sizes = merged(frames, sizes, count, pairs, importance)
            if layer:
                frames = layer.run(frames, sizes)
        return Encoded(frames if self._exact else frames.astype(np.float16), sizes)


def _convolutions(model: Weights, graph: Graph) -> Any:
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


def _attention(graph: Graph, query: str, key: str, value: str, weights: str, heads: int) -> str:
    """From (block, frame, head, width) to (frame, head, width)."""
    # The weights go in as one more column of the keys: given as a bias, they would turn off
    # the kernel that works in the processor's cache.
    column = graph("Expand", graph("Unsqueeze", weights, [2, 3]), [1, 1, heads, 1])
    key = graph("Concat", key, column, axis=3)
    query = graph("Pad", query, [0] * 7 + [1], np.array(HEAD_WIDTH**0.5, np.float32))
    flat = (graph("Reshape", part, [0, 0, -1]) for part in (query, key, value))
    mixed = graph("MultiHeadAttention", *flat, num_heads=heads, scale=HEAD_WIDTH**-0.5)
    return graph("Reshape", mixed, [-1, heads, HEAD_WIDTH])
