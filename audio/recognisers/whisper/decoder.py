"""Whisper's text decoder is built as an ONNX graph, and run one forward pass at a time.

A forward pass takes any number of one chunk's tokens. A batched one takes one token from each of
several chunks. Throughout, `past` is the self-attention cache: each layer's keys and then its
values for all tokens so far, each as (heads, tokens, head width).

While a graph is built, each string is the name of a value in it. `graph.input` declares an input.
"""

import threading
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from audio.recognisers.onnx_graph import Array
from audio.recognisers.weights import Weights
from audio.recognisers.whisper.encoder import HEAD_WIDTH, EncoderOutput
from audio.recognisers.whisper.graph_builder import GraphBuilder

DECODER_BATCH_SIZE = (
    4  # chunks that are decoded in one batch, so that the weights are read once for them all
)
_MASKED = np.float32(-1e9)  # added to the attention scores of what may not be seen
_TOKEN_EMBEDDINGS = "decoder/embeddings/weight"
_FRAME_BIAS_INPUT = "weights"  # the log of each encoder frame's size, added to its attention scores


class CrossAttentionCache(NamedTuple):
    """The cross-attention cache holds each layer's keys and values for one encoded chunk."""

    inputs: dict[str, Array]  # by the names of the graph's inputs, together with the frames' bias
    sizes: Array  # how many frames of 20 ms each encoder frame stands for


class DecoderOutput(NamedTuple):
    """This is the output of one forward pass of the decoder, for one chunk."""

    states: Array  # the final hidden states, as (tokens fed, width)
    attention: Array  # the cross-attention, as (tokens fed, alignment heads, encoder frames)
    past: list[Array]  # the self-attention cache, which now includes the tokens fed


class DecoderInput(NamedTuple):
    """This is the input of one forward pass of the decoder, for one chunk."""

    cross_attention_cache: CrossAttentionCache
    past: Sequence[Array]  # the self-attention cache
    tokens: Sequence[int]  # those that are not in it yet


def truncate_cache(past: Sequence[Array], tokens: int) -> list[Array]:
    """Return the self-attention cache, cut back to a length of `tokens`."""
    if tokens == past[0].shape[1]:
        return list(past)
    return [np.ascontiguousarray(tensor[:, :tokens]) for tensor in past]


def read_token_embeddings(model: Weights) -> Array:
    """Return the token embeddings, as (vocabulary, width), in floats of 16 bits or more."""
    stored = model.stored(_TOKEN_EMBEDDINGS)
    is_quantised = stored.dtype.kind == "i"
    return model[_TOKEN_EMBEDDINGS].astype(np.float16) if is_quantised else stored


class Decoder:
    """The decoder turns tokens into hidden states. It keeps no state of a chunk between passes.

    Attributes:
        positions: The positional embeddings, as (positions, width).
        no_past: An empty self-attention cache, for a first pass.
    """

    def __init__(
        self, model: Weights, alignment_heads: list[list[int]], threads: int, exact: bool
    ) -> None:
        """Build the graphs. With `exact`, nothing is quantised.

        `alignment_heads` are the [layer, head] pairs whose cross-attention follows the time.
        """
        self._model = model
        self._alignment_heads = alignment_heads
        self._threads = threads
        self._exact = exact
        self.positions = model["decoder/position_encodings/encodings"]

        self._layer_count = model.layers("decoder")
        self._head_count = self.positions.shape[1] // HEAD_WIDTH
        cache_length = 2 * self._layer_count  # keys and values
        self._past_names = [f"past_{index}" for index in range(cache_length)]
        self._cross_cache_names = [f"sound_{index}" for index in range(cache_length)]
        empty_tensor = np.zeros((self._head_count, 0, HEAD_WIDTH), np.float32)
        self.no_past: list[Array] = [empty_tensor] * cache_length

        self._cross_cache_session = self._build_cross_cache_session()
        self._single_session = self._build_decoder_session(batch_size=1)
        self._batched_session: Any = None  # built when it is first needed
        self._build_lock = threading.Lock()
        one_empty_frame = EncoderOutput(
            frames=np.zeros(
                (1, self._head_count * HEAD_WIDTH), np.float32 if exact else np.float16
            ),
            sizes=np.ones(1, np.float32),
        )
        self._batch_padding = DecoderInput(self.read(one_empty_frame), self.no_past, [0])

    @cached_property
    def embeddings(self) -> Array:
        """These are the token embeddings. They are read only once a text is decoded."""
        return read_token_embeddings(self._model)

    def read(self, encoded: EncoderOutput) -> CrossAttentionCache:
        """Compute a chunk's cross-attention cache from its encoder output."""
        keys_and_values = self._cross_cache_session.run(None, {"frames": encoded.frames})
        inputs = dict(zip(self._cross_cache_names, keys_and_values, strict=True))
        inputs[_FRAME_BIAS_INPUT] = np.log(encoded.sizes)
        return CrossAttentionCache(inputs, encoded.sizes)

    def run(
        self, sound: CrossAttentionCache, past: Sequence[Array], tokens: Sequence[int]
    ) -> DecoderOutput:
        """Run a forward pass on one chunk's new tokens, given its two attention caches."""
        past_length = past[0].shape[1]
        total_length = past_length + len(tokens)
        is_visible = np.tri(len(tokens), total_length, past_length, bool)
        inputs = {
            "x": self._embed(tokens, np.arange(past_length, total_length)),
            "mask": ~is_visible * _MASKED,
            **dict(zip(self._past_names, past, strict=True)),
        }
        states, attention, *present = self._single_session.run(None, inputs | sound.inputs)
        return DecoderOutput(states, attention, present)

    def run_batch(self, batch: Sequence[DecoderInput]) -> list[DecoderOutput]:
        """Run a forward pass on up to `DECODER_BATCH_SIZE` chunks, with one new token each.

        Each gets exactly what `run` would give it.
        """
        padded_batch = [*batch, *[self._batch_padding] * (DECODER_BATCH_SIZE - len(batch))]
        tokens = [item.tokens[0] for item in padded_batch]
        positions = np.array([item.past[0].shape[1] for item in padded_batch])
        inputs = {"x": self._embed(tokens, positions)}
        for slot, item in enumerate(padded_batch):
            caches = dict(zip(self._past_names, item.past, strict=True))
            caches |= item.cross_attention_cache.inputs
            inputs.update((f"{name}/{slot}", tensor) for name, tensor in caches.items())

        with self._build_lock:
            if self._batched_session is None:
                self._batched_session = self._build_decoder_session(DECODER_BATCH_SIZE)
        states, *slot_outputs = self._batched_session.run(None, inputs)

        per_slot = len(slot_outputs) // DECODER_BATCH_SIZE
        outputs = []
        for slot in range(len(batch)):
            attention, *present = slot_outputs[slot * per_slot : (slot + 1) * per_slot]
            outputs.append(DecoderOutput(states[slot : slot + 1], attention, present))
        return outputs

    def run_first_token(
        self, cache: CrossAttentionCache, embedding: Array, frame_masks: Array
    ) -> Array:
        """Return the hidden state after a first token, once for each mask, as (masks, width).

        `embedding` is that token's. `frame_masks` is (masks, encoder frames), and is true for the
        frames that may be seen.
        """
        mask_count = len(frame_masks)
        inputs = {
            "x": np.tile(embedding + self.positions[0], (mask_count, 1)),
            "mask": ~np.eye(mask_count, dtype=bool) * _MASKED,  # each copy sees only itself
            _FRAME_BIAS_INPUT: cache.inputs[_FRAME_BIAS_INPUT] + ~frame_masks * _MASKED,
            **dict(zip(self._past_names, self.no_past, strict=True)),
        }
        states, *_ = self._single_session.run(None, cache.inputs | inputs)
        return np.asarray(states)

    def _embed(self, tokens: Sequence[int], positions: Array) -> Array:
        """Add token and positional embeddings. Positions past the model's last one repeat it."""
        positions = positions.clip(max=len(self.positions) - 1)
        return np.asarray(self.embeddings[tokens] + self.positions[positions])

    def _build_cross_cache_session(self) -> Any:
        """Build the graph from an encoder output to each layer's keys and values."""
        graph = GraphBuilder(self._model, self._threads, self._exact)
        frames = graph.half_input("frames")
        outputs = []
        for layer in range(self._layer_count):
            projected = graph.linear(frames, f"decoder/layer_{layer}/attention/linear_1")
            by_head = graph.op("Reshape", projected, [0, 2 * self._head_count, HEAD_WIDTH])
            keys, values = graph.op_with_outputs(2, "Split", by_head, axis=1)
            outputs.append(graph.op("Transpose", keys, perm=[1, 2, 0]))  # (heads, width, frames)
            outputs.append(graph.op("Transpose", values, perm=[1, 0, 2]))  # (heads, frames, width)
        return graph.finish(*outputs)

    def _build_decoder_session(self, batch_size: int) -> Any:
        """Build the graph of the decoder's layers, for `batch_size` chunks.

        The linear layers take all chunks' rows at once, and each chunk attends by itself. The
        outputs are the hidden states, and then each chunk's cross-attention and new `past`.
        """
        graph = GraphBuilder(self._model, self._threads, self._exact, quantise_per_row=True)
        hidden = graph.input("x")
        if batch_size == 1:
            causal_mask = graph.input("mask")
            input_suffixes = [""]
        else:
            causal_mask = None  # a chunk's one new token may see all of its past
            input_suffixes = [f"/{slot}" for slot in range(batch_size)]
        slots = [
            _BatchSlot(graph, suffix, self._past_names, self._cross_cache_names)
            for suffix in input_suffixes
        ]

        for layer in range(self._layer_count):
            layer_name = f"decoder/layer_{layer}"

            name = f"{layer_name}/self_attention"
            projections = self._project_to_heads(graph, hidden, name, batch_size, part_count=3)
            attended = [
                slot.add_self_attention(layer, projection, causal_mask)
                for slot, projection in zip(slots, projections, strict=True)
            ]
            hidden = _add_attention_output(graph, hidden, attended, f"{name}/linear_1")

            name = f"{layer_name}/attention"
            alignment_heads = [
                head for in_layer, head in self._alignment_heads if in_layer == layer
            ]
            queries = self._project_to_heads(graph, hidden, name, batch_size, part_count=1)
            attended = [
                slot.add_cross_attention(layer, query, alignment_heads)
                for slot, query in zip(slots, queries, strict=True)
            ]
            hidden = _add_attention_output(graph, hidden, attended, f"{name}/linear_2")

            hidden = graph.feed_forward(hidden, layer_name)

        states = graph.norm(hidden, "decoder")
        slot_outputs = [output for slot in slots for output in slot.add_outputs()]
        return graph.finish(states, *slot_outputs)

    def _project_to_heads(
        self, graph: GraphBuilder, hidden: str, name: str, batch_size: int, part_count: int
    ) -> list[str]:
        """Add an attention block's layer norm and input projection, and return each chunk's share.

        That is (parts * heads, tokens, head width). The parts are the queries alone, or the
        queries, keys and values.
        """
        weights = self._model.matrix(f"{name}/linear_0/weight")
        bias = self._model[f"{name}/linear_0/bias"]
        # Queries are scaled in the weights: a scaled product misses the kernel for one row.
        query_rows = slice(self._head_count * HEAD_WIDTH)
        weights.factors[query_rows] *= HEAD_WIDTH**-0.5
        bias[query_rows] *= HEAD_WIDTH**-0.5
        projected = graph.product(graph.norm(hidden, name), weights, bias)
        if batch_size > 1:
            by_head = graph.op("Reshape", projected, [-1, 1, HEAD_WIDTH])
            return graph.op_with_outputs(batch_size, "Split", by_head, axis=0)
        by_head = graph.op("Reshape", projected, [0, part_count * self._head_count, HEAD_WIDTH])
        return [graph.op("Transpose", by_head, perm=[1, 0, 2])]


def _add_attention_output(graph: GraphBuilder, hidden: str, attended: list[str], name: str) -> str:
    """Join each chunk's heads, apply the output projection `name`, and add the residual."""
    if len(attended) > 1:
        rows = graph.op("Reshape", graph.op("Concat", *attended, axis=0), [len(attended), -1])
    else:
        rows = graph.op("Reshape", graph.op("Transpose", attended[0], perm=[1, 0, 2]), [0, -1])
    return graph.op("Add", hidden, graph.linear(rows, name))


class _BatchSlot:
    """A slot builds one chunk's part of the decoder's graph: its caches and its attention.

    Its strings are the names of values in the graph.
    """

    def __init__(
        self,
        graph: GraphBuilder,
        input_suffix: str,
        past_names: list[str],
        cross_cache_names: list[str],
    ) -> None:
        self._graph = graph
        self._frame_bias = graph.input(_FRAME_BIAS_INPUT + input_suffix)
        self._past = [graph.input(name + input_suffix) for name in past_names]
        self._cross_cache = [graph.input(name + input_suffix) for name in cross_cache_names]
        self._present: list[str] = []  # the past, together with the new tokens
        self._alignment_attention: list[str] = []

    def add_self_attention(self, layer: int, projection: str, causal_mask: str | None) -> str:
        """Attend to the text so far. `projection` has the new tokens' queries, keys and values."""
        graph = self._graph
        queries, new_keys, new_values = graph.op_with_outputs(3, "Split", projection, axis=0)
        keys = graph.op("Concat", self._past[2 * layer], new_keys, axis=1)
        values = graph.op("Concat", self._past[2 * layer + 1], new_values, axis=1)
        self._present += [keys, values]
        scores = graph.op("MatMul", queries, graph.op("Transpose", keys, perm=[0, 2, 1]))
        if causal_mask:
            scores = graph.op("Add", scores, causal_mask)
        return graph.op("MatMul", graph.op("Softmax", scores), values)

    def add_cross_attention(self, layer: int, queries: str, alignment_heads: list[int]) -> str:
        """Attend to the encoder's frames, and keep the attention of the alignment heads."""
        graph = self._graph
        keys, values = self._cross_cache[2 * layer : 2 * layer + 2]
        scores = graph.op("MatMul", queries, keys)
        attention = graph.op("Softmax", graph.op("Add", scores, self._frame_bias))
        if alignment_heads:
            self._alignment_attention.append(graph.op("Gather", attention, alignment_heads))
        return graph.op("MatMul", attention, values)

    def add_outputs(self) -> list[str]:
        """Return the alignment heads' attention, and then the new self-attention cache."""
        by_head = self._graph.op("Concat", *self._alignment_attention, axis=0)
        by_token = self._graph.op("Transpose", by_head, perm=[1, 0, 2])
        return [by_token, *self._present]
