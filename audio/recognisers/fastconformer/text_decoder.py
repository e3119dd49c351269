"""Canary's text decoder: a pre-norm transformer that attends to the encoder's frames.

A step reads all of the decoder's weights, so its time hardly depends on how many tokens it is fed.
One step therefore feeds every hypothesis of many searches. The linear layers take all their rows
at once, in ONNX Runtime. Each search then attends by itself, in NumPy, so nothing is padded and no
result depends on the rest of the batch.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from audio.recognisers.fastconformer.encoder import Frames
from resources.inference import create_onnx_session

Floats = NDArray[np.float32]

EMBEDDING_FILE = "embedding.onnx"
EMBEDDING_NORM_FILE = "embedding_norm.onnx"
FINAL_NORM_FILE = "final_norm.onnx"
OUTPUT_FILE = "output.onnx"
HEAD_COUNT = 8
NO_PARENT = -1
_POSITION_BASE = 10_000.0
_FIRST_CAPACITY = 128  # tokens in a self-attention cache, which doubles when it is full
_MASKED = np.float32(-1e9)  # added to the attention scores of what may not be seen


class DecoderLayerGraphs(NamedTuple):
    """A layer's linear parts are four graphs, between which the attention is computed."""

    memory: Any  # from the encoder's frames to the cross-attention's keys and values
    self_input: Any  # to the self-attention's queries, keys and values
    cross_input: Any  # from what the self-attention found to the cross-attention's queries
    feed_forward: Any  # from what the cross-attention found to the layer's output


def decoder_file(number: int | str, graph_name: str) -> str:
    return f"decoder_{number}_{graph_name}.onnx"


class KeysAndValues(NamedTuple):
    """This is what one layer attends to. Both are (heads, tokens or frames, head width)."""

    keys: Floats
    values: Floats


CrossAttentionCache = Sequence[KeysAndValues]  # by layer


class TokenTree:
    """The self-attention cache of one search holds each token that any hypothesis has fed.

    A token is a node, which sees only itself and its ancestors. So hypotheses share their common
    beginning, and nothing is copied when the beam is reordered.
    """

    def __init__(self) -> None:
        self.size = 0
        self._depths: list[int] = []
        self._is_visible = np.zeros((_FIRST_CAPACITY, _FIRST_CAPACITY), bool)  # by viewer and node
        self._layers: dict[int, Floats] = {}  # (keys and values, heads, capacity, head width)

    def add_nodes(self, parents: Sequence[int]) -> list[int]:
        """Add a node under each parent, which may be one of the new nodes. Return their depths."""
        while self.size + len(parents) > len(self._is_visible):
            self._double_capacity()
        first_node = self.size
        for node, parent in enumerate(parents, first_node):
            if parent != NO_PARENT:
                self._is_visible[node] = self._is_visible[parent]
            self._is_visible[node, node] = True
            self._depths.append(0 if parent == NO_PARENT else self._depths[parent] + 1)
        self.size += len(parents)
        return self._depths[first_node:]

    def _double_capacity(self) -> None:
        capacity = len(self._is_visible)
        self._is_visible = np.pad(self._is_visible, (0, capacity))
        padding = ((0, 0), (0, 0), (0, capacity), (0, 0))
        self._layers = {number: np.pad(cache, padding) for number, cache in self._layers.items()}

    def mask_of_newest(self, count: int) -> Floats:
        """Return what is added to the attention scores of the newest nodes, as (count, nodes)."""
        return np.asarray(~self._is_visible[self.size - count : self.size, : self.size] * _MASKED)

    def store(self, layer: int, newest: Floats) -> KeysAndValues:
        """Store the newest nodes' (2, heads, count, head width), and return those of all nodes."""
        _, heads, count, head_width = newest.shape
        if layer not in self._layers:
            shape = (2, heads, len(self._is_visible), head_width)
            self._layers[layer] = np.empty(shape, np.float32)
        cache = self._layers[layer][:, :, : self.size]
        cache[:, :, -count:] = newest
        return KeysAndValues(keys=cache[0], values=cache[1])


class DecoderFeed(NamedTuple):
    """These are the new tokens of one search, for one step."""

    sound: CrossAttentionCache
    tree: TokenTree
    tokens: Sequence[int]
    parents: Sequence[int]  # each token's, as a node of the tree
    output_count: int  # of so many of the last tokens, it is asked what follows


def _split_heads(rows: Floats, part_count: int) -> Floats:
    """Turn (rows, parts × width) into (parts, heads, rows, head width), as a view."""
    return rows.reshape(len(rows), part_count, HEAD_COUNT, -1).transpose(1, 2, 0, 3)


def _attend(queries: Floats, memory: KeysAndValues, mask: Floats | None = None) -> Floats:
    """Return (rows, width) for queries of (heads, rows, head width), which are scaled already."""
    scores = queries @ memory.keys.transpose(0, 2, 1)
    if mask is not None:
        scores += mask
    scores -= scores.max(axis=2, keepdims=True)
    weights = np.exp(scores, out=scores)
    mixed = weights @ memory.values / weights.sum(axis=2, keepdims=True)
    return np.asarray(mixed.transpose(1, 0, 2).reshape(queries.shape[1], -1))


def _position_embeddings(positions: Sequence[int], width: int) -> Floats:
    """Return all the sines and then all the cosines, divided by the root of the width.

    NeMo interleaves them, but the published weights are permuted for this order.
    """
    angles = np.outer(positions, _POSITION_BASE ** (-np.arange(0, width, 2) / width))
    return np.asarray(np.hstack([np.sin(angles), np.cos(angles)]) / np.sqrt(width), np.float32)


def _row_slices(counts: Sequence[int]) -> list[slice]:
    return [slice(start, stop) for start, stop in pairwise([0, *accumulate(counts)])]


class TextDecoder:
    """The decoder in a converted model's folder. Several threads may use it at once."""

    def __init__(self, folder: Path) -> None:
        def load(file_name: str) -> Any:
            return create_onnx_session((folder / file_name).read_bytes())

        graph_names = DecoderLayerGraphs._fields
        layer_count = len(list(folder.glob(decoder_file("*", graph_names[0]))))
        self._layers = [
            DecoderLayerGraphs._make(load(decoder_file(number, name)) for name in graph_names)
            for number in range(layer_count)
        ]
        self._embedding = load(EMBEDDING_FILE)
        self._embedding_norm = load(EMBEDDING_NORM_FILE)
        self._final_norm = load(FINAL_NORM_FILE)
        self._output = load(OUTPUT_FILE)

    def read(self, frames: Frames) -> CrossAttentionCache:
        """Compute the cross-attention's keys and values, which serve every target language."""
        cache = []
        for layer in self._layers:
            (packed,) = layer.memory.run(None, {"frames": frames})
            keys, values = np.ascontiguousarray(_split_heads(packed, part_count=2))
            cache.append(KeysAndValues(keys, values))
        return cache

    def step(self, feeds: Sequence[DecoderFeed]) -> list[Floats]:
        """Add the tokens to their trees. Return each feed's (outputs, vocabulary) of logits."""
        hidden = self._embed(feeds)
        masks = [feed.tree.mask_of_newest(len(feed.tokens)) for feed in feeds]
        slices = _row_slices([len(feed.tokens) for feed in feeds])
        for number, layer in enumerate(self._layers):
            (packed,) = layer.self_input.run(None, {"hidden": hidden})
            attended = np.empty_like(hidden)
            for feed, rows, mask in zip(feeds, slices, masks, strict=True):
                parts = _split_heads(packed[rows], part_count=3)
                attended[rows] = _attend(parts[0], feed.tree.store(number, parts[1:]), mask)

            hidden, queries = layer.cross_input.run(None, {"hidden": hidden, "attended": attended})
            for feed, rows in zip(feeds, slices, strict=True):
                (by_head,) = _split_heads(queries[rows], part_count=1)
                attended[rows] = _attend(by_head, feed.sound[number])

            (hidden,) = layer.feed_forward.run(None, {"hidden": hidden, "attended": attended})

        asked = [
            hidden[rows][-feed.output_count :] for feed, rows in zip(feeds, slices, strict=True)
        ]
        (normalised,) = self._final_norm.run(None, {"hidden": np.concatenate(asked)})
        (logits,) = self._output.run(None, {"hidden": normalised})
        return [logits[rows] for rows in _row_slices([feed.output_count for feed in feeds])]

    def _embed(self, feeds: Sequence[DecoderFeed]) -> Floats:
        tokens = np.array([token for feed in feeds for token in feed.tokens], np.int64)
        positions = [depth for feed in feeds for depth in feed.tree.add_nodes(feed.parents)]
        (embedded,) = self._embedding.run(None, {"tokens": tokens})
        embedded += _position_embeddings(positions, embedded.shape[1])
        hidden: Floats = self._embedding_norm.run(None, {"hidden": embedded})[0]
        return hidden
