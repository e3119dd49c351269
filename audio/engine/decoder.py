"""Whisper's decoder. One pass takes any number of tokens."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from audio.engine.encoder import HEAD_WIDTH, Encoded
from audio.engine.graph import Array, Graph
from audio.model_file import Weights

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
        self._stack = self._build(model, Graph(model, threads, exact), heads, alignment_heads)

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
        self, model: Weights, graph: Graph, heads: int, alignment_heads: list[list[int]]
    ) -> Any:
        def by_head(x: str, groups: int) -> str:
            split = graph("Reshape", x, [0, groups * heads, HEAD_WIDTH])
            return graph("Transpose", split, perm=[1, 0, 2])

        def shares(products: str, bias: str) -> str:
            return graph("Softmax", graph("Add", products, bias))

        def projected(x: str, name: str) -> str:
            # Queries are scaled in the weights: a scaled product misses the kernel for one row.
            weights, bias = model.matrix(f"{name}/linear_0/weight"), model[f"{name}/linear_0/bias"]
            for part in (weights.factors, bias):
                part[: heads * HEAD_WIDTH] *= HEAD_WIDTH**-0.5
            return graph.product(graph.norm(x, name), weights, bias)

        def mixed_in(x: str, attention: str, values: str, name: str) -> str:
            mixed = graph("Transpose", graph("MatMul", attention, values), perm=[1, 0, 2])
            return graph("Add", x, graph.linear(graph("Reshape", mixed, [0, -1]), name))

        x, mask, weights = map(graph.given, ("x", "mask", "weights"))
        past, sound = (
            [*map(graph.given, names)] for names in (self._past_names, self._sound_names)
        )
        present, aligning = list[str](), list[str]()
        for number in range(len(past) // 2):
            layer = f"decoder/layer_{number}"
            name = f"{layer}/self_attention"
            query, key, value = graph.several(3, "Split", by_head(projected(x, name), 3), axis=0)
            keys = graph("Concat", past[2 * number], key, axis=1)
            values = graph("Concat", past[2 * number + 1], value, axis=1)
            present += [keys, values]
            products = graph("MatMul", query, graph("Transpose", keys, perm=[0, 2, 1]))
            x = mixed_in(x, shares(products, mask), values, f"{name}/linear_1")

            name = f"{layer}/attention"
            query = by_head(projected(x, name), 1)
            attention = shares(graph("MatMul", query, sound[2 * number]), weights)
            if chosen := [head for at, head in alignment_heads if at == number]:
                aligning.append(graph("Gather", attention, chosen))
            x = mixed_in(x, attention, sound[2 * number + 1], f"{name}/linear_2")
            x = graph.feed_forward(x, layer)
        alignment = graph("Transpose", graph("Concat", *aligning, axis=0), perm=[1, 0, 2])
        return graph.finish(graph.norm(x, "decoder"), alignment, *present)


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
