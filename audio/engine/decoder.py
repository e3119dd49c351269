"""Whisper's decoder. A pass takes any number of one chunk's tokens, or one each of several."""

import threading
from collections.abc import Sequence
from functools import cache, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from audio.engine.encoder import HEAD_WIDTH, Encoded
from audio.engine.graph import Array, Graph
from audio.model_file import Weights

STREAMS = 4  # chunks that are decoded together, so that the weights are read once for them all
_HIDDEN = np.float32(-1e9)
_EMBEDDINGS = "decoder/embeddings/weight"


class Sound(NamedTuple):
    """An encoded chunk as the decoder reads it."""

    inputs: dict[str, Array]
    sizes: Array


class Pass(NamedTuple):
    states: Array  # a row for each token fed
    attention: Array  # (token, alignment head, frame)
    past: list[Array]  # keys and values of all tokens so far, as (head, token, width)


class Step(NamedTuple):
    """What one chunk's decoding asks for next."""

    sound: Sound
    past: Sequence[Array]
    tokens: Sequence[int]


def shortened(past: Sequence[Array], tokens: int) -> list[Array]:
    if tokens == past[0].shape[1]:
        return list(past)
    return [np.ascontiguousarray(part[:, :tokens]) for part in past]


class Decoder:
    def __init__(
        self, model: Weights, alignment_heads: list[list[int]], threads: int, exact: bool
    ) -> None:
        self.embeddings = model.stored(_EMBEDDINGS)
        if self.embeddings.dtype.kind == "i":
            self.embeddings = model[_EMBEDDINGS].astype(np.float16)
        self.positions = model["decoder/position_encodings/encodings"]
        layers, heads = model.layers("decoder"), self.positions.shape[1] // HEAD_WIDTH
        self._past_names = [f"past_{number}" for number in range(2 * layers)]
        self._sound_names = [f"sound_{number}" for number in range(2 * layers)]
        self.no_past: list[Array] = [np.zeros((heads, 0, HEAD_WIDTH), np.float32)] * (2 * layers)
        self._reader = _reader(Graph(model, threads, exact), layers, heads)

        def stack(streams: int) -> Any:
            graph = Graph(model, threads, exact, by_row=True)
            return self._build(model, graph, heads, alignment_heads, streams)

        self._stack, self._shared_stack = stack(1), cache(partial(stack, STREAMS))
        self._building = threading.Lock()
        silence = Encoded(
            np.zeros((1, heads * HEAD_WIDTH), np.float32 if exact else np.float16),
            np.ones(1, np.float32),
        )
        self._idle = Step(self.read(silence), self.no_past, [0])

    def read(self, encoded: Encoded) -> Sound:
        parts = self._reader.run(None, {"frames": encoded.frames})
        inputs = dict(zip(self._sound_names, parts, strict=True))
        return Sound(inputs | {"weights": np.log(encoded.sizes)}, encoded.sizes)

    def run(self, sound: Sound, past: Sequence[Array], tokens: Sequence[int]) -> Pass:
        before = past[0].shape[1]
        sees = np.tri(len(tokens), before + len(tokens), before, bool)
        places = np.arange(before, before + len(tokens)).clip(max=len(self.positions) - 1)
        inputs = {
            "x": self.embeddings[tokens] + self.positions[places],
            "mask": ~sees * _HIDDEN,
            **dict(zip(self._past_names, past, strict=True)),
        }
        states, attention, *present = self._stack.run(None, inputs | sound.inputs)
        return Pass(states, attention, present)

    def run_together(self, steps: Sequence[Step]) -> list[Pass]:
        """Up to STREAMS chunks, with one token each. Each gets just what `run` would give it."""
        padded = [*steps, *[self._idle] * (STREAMS - len(steps))]
        places = np.array([step.past[0].shape[1] for step in padded]).clip(
            max=len(self.positions) - 1
        )
        inputs = {
            "x": self.embeddings[[step.tokens[0] for step in padded]] + self.positions[places]
        }
        for stream, (sound, past, _) in enumerate(padded):
            own = chain(zip(self._past_names, past, strict=True), sound.inputs.items())
            inputs.update((f"{name}/{stream}", value) for name, value in own)
        with self._building:
            stack = self._shared_stack()
        states, *rest = stack.run(None, inputs)
        size = len(rest) // STREAMS
        return [
            Pass(states[at : at + 1], rest[at * size], rest[at * size + 1 : (at + 1) * size])
            for at in range(len(steps))
        ]

    def first_states(self, sound: Sound, token: int, views: Array) -> Array:
        """The state after one token, once for each row of flags that says which frames it sees."""
        inputs = {
            "x": np.tile(self.embeddings[token] + self.positions[0], (len(views), 1)),
            "mask": ~np.eye(len(views), dtype=bool) * _HIDDEN,
            "weights": sound.inputs["weights"] + ~views * _HIDDEN,
            **dict(zip(self._past_names, self.no_past, strict=True)),
        }
        return np.asarray(self._stack.run(None, sound.inputs | inputs)[0])

    def _build(
        self, model: Weights, graph: Graph, heads: int, aligning: list[list[int]], streams: int
    ) -> Any:
        """The products take all streams' rows at once. Each stream attends by itself."""

        def projected(x: str, name: str, groups: int) -> list[str]:
            """For each stream, as (head, token, width)."""
            # Queries are scaled in the weights: a scaled product misses the kernel for one row.
            weights, bias = model.matrix(f"{name}/linear_0/weight"), model[f"{name}/linear_0/bias"]
            for part in (weights.factors, bias):
                part[: heads * HEAD_WIDTH] *= HEAD_WIDTH**-0.5
            rows = graph.product(graph.norm(x, name), weights, bias)
            if streams > 1:
                by_head = graph("Reshape", rows, [-1, 1, HEAD_WIDTH])
                return graph.several(streams, "Split", by_head, axis=0)
            split = graph("Reshape", rows, [0, groups * heads, HEAD_WIDTH])
            return [graph("Transpose", split, perm=[1, 0, 2])]

        def mixed_in(x: str, mixed: list[str], name: str) -> str:
            if streams > 1:
                rows = graph("Reshape", graph("Concat", *mixed, axis=0), [streams, -1])
            else:
                rows = graph("Reshape", graph("Transpose", mixed[0], perm=[1, 0, 2]), [0, -1])
            return graph("Add", x, graph.linear(rows, name))

        x, mask = graph.given("x"), graph.given("mask") if streams == 1 else None
        suffixes = [f"/{number}" for number in range(streams)] if streams > 1 else [""]
        own = [_Stream(graph, suffix, self._past_names, self._sound_names) for suffix in suffixes]
        for number in range(len(self._past_names) // 2):
            layer = f"decoder/layer_{number}"
            parts = zip(own, projected(x, f"{layer}/self_attention", 3), strict=True)
            mixed = [stream.attend_to_text(number, part, mask) for stream, part in parts]
            x = mixed_in(x, mixed, f"{layer}/self_attention/linear_1")
            chosen = [head for at, head in aligning if at == number]
            parts = zip(own, projected(x, f"{layer}/attention", 1), strict=True)
            mixed = [stream.attend_to_sound(number, query, chosen) for stream, query in parts]
            x = graph.feed_forward(mixed_in(x, mixed, f"{layer}/attention/linear_2"), layer)
        return graph.finish(graph.norm(x, "decoder"), *(n for one in own for n in one.results()))


class _Stream:
    """One chunk's part of the graph."""

    def __init__(self, graph: Graph, suffix: str, past: list[str], sound: list[str]) -> None:
        self._graph, self._weights = graph, graph.given(f"weights{suffix}")
        self._past = [graph.given(name + suffix) for name in past]
        self._sound = [graph.given(name + suffix) for name in sound]
        self._present, self._aligning = list[str](), list[str]()

    def attend_to_text(self, layer: int, projected: str, mask: str | None) -> str:
        graph = self._graph
        query, key, value = graph.several(3, "Split", projected, axis=0)
        keys = graph("Concat", self._past[2 * layer], key, axis=1)
        values = graph("Concat", self._past[2 * layer + 1], value, axis=1)
        self._present += [keys, values]
        products = graph("MatMul", query, graph("Transpose", keys, perm=[0, 2, 1]))
        return graph(
            "MatMul", graph("Softmax", graph("Add", products, mask) if mask else products), values
        )

    def attend_to_sound(self, layer: int, query: str, aligning_heads: list[int]) -> str:
        graph = self._graph
        products = graph("MatMul", query, self._sound[2 * layer])
        attention = graph("Softmax", graph("Add", products, self._weights))
        if aligning_heads:
            self._aligning.append(graph("Gather", attention, aligning_heads))
        return graph("MatMul", attention, self._sound[2 * layer + 1])

    def results(self) -> list[str]:
        joined = self._graph("Concat", *self._aligning, axis=0)
        return [self._graph("Transpose", joined, perm=[1, 0, 2]), *self._present]


def _reader(graph: Graph, layers: int, heads: int) -> Any:
    """Each layer's keys and values for a chunk, which every pass then uses."""
    frames, parts = graph.given_halves("frames"), []
    for number in range(layers):
        both = graph.linear(frames, f"decoder/layer_{number}/attention/linear_1")
        by_head = graph("Reshape", both, [0, 2 * heads, HEAD_WIDTH])
        keys, values = graph.several(2, "Split", by_head, axis=1)
        parts += [
            graph("Transpose", keys, perm=[1, 2, 0]),
            graph("Transpose", values, perm=[1, 0, 2]),
        ]
    return graph.finish(*parts)
