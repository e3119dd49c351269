"""A Whisper model as its publisher stores it, read under the names that the engine uses."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from safetensors import SafetensorError, safe_open

from audio.model_file import Weights

_WHOLE = {
    "encoder/position_encodings/encodings": "encoder.embed_positions.weight",
    "decoder/position_encodings/encodings": "decoder.embed_positions.weight",
    "decoder/embeddings/weight": "decoder.embed_tokens.weight",
}
_OUTSIDE_LAYERS = ("encoder.conv1", "encoder.conv2", "encoder.layer_norm", "decoder.layer_norm")
# Products of one input are joined, to be worked out as one.
_IN_EVERY_LAYER = {
    "self_attention/layer_norm": ["self_attn_layer_norm"],
    "self_attention/linear_0": ["self_attn.q_proj", "self_attn.k_proj", "self_attn.v_proj"],
    "self_attention/linear_1": ["self_attn.out_proj"],
    "ffn/layer_norm": ["final_layer_norm"],
    "ffn/linear_0": ["fc1"],
    "ffn/linear_1": ["fc2"],
}
_IN_DECODER_LAYERS = {
    "attention/layer_norm": ["encoder_attn_layer_norm"],
    "attention/linear_0": ["encoder_attn.q_proj"],
    "attention/linear_1": ["encoder_attn.k_proj", "encoder_attn.v_proj"],
    "attention/linear_2": ["encoder_attn.out_proj"],
}
_LAYER = re.compile(r"(encoder|decoder)\.layers\.(\d+)\.")


class Checkpoint(Weights):
    """Only the index is read at first. A damaged file, or another model's, raises ValueError."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            with safe_open(path, "numpy") as file:
                self._keys = {key.removeprefix("model."): key for key in file.keys()}  # noqa: SIM118
                self._shapes = {n: file.get_slice(k).get_shape() for n, k in self._keys.items()}
        except SafetensorError as error:
            raise ValueError(str(error)) from error
        modules = {name.replace(".", "/"): [name] for name in _OUTSIDE_LAYERS}
        layers = {match.groups() for name in self._keys if (match := _LAYER.match(name))}
        for stack, number in sorted(layers):
            own = _IN_EVERY_LAYER | (_IN_DECODER_LAYERS if stack == "decoder" else {})
            for name, parts in own.items():
                joined = [f"{stack}.layers.{number}.{part}" for part in parts]
                modules[f"{stack}/layer_{number}/{name}"] = joined
        self._sources = {name: [source] for name, source in _WHOLE.items()}
        for name, parts in modules.items():
            scale, shift = ("gamma", "beta") if name.endswith("norm") else ("weight", "bias")
            self._sources[f"{name}/{scale}"] = [f"{part}.weight" for part in parts]
            self._sources[f"{name}/{shift}"] = [f"{part}.bias" for part in parts]
        for source in (source for group in self._sources.values() for source in group):
            if source not in self._keys and not source.endswith("k_proj.bias"):
                raise ValueError(f"it has no {source}")

    @property
    def names(self) -> list[str]:
        return list(self._sources)

    def shape(self, name: str) -> tuple[int, ...]:
        rows, *rest = self._shapes[self._sources[name][-1]]
        return (rows * len(self._sources[name]), *rest)

    def stored(self, name: str) -> NDArray[Any]:
        # Opened each time, since what was read stays in memory while the file is open.
        with safe_open(self._path, "numpy") as file:
            parts = {
                s: file.get_tensor(self._keys[s]) for s in self._sources[name] if s in self._keys
            }
        no_bias = np.zeros_like(parts[self._sources[name][-1]])  # keys have none
        return np.concatenate([parts.get(source, no_bias) for source in self._sources[name]])


def vocabulary_of(folder: Path, size: int) -> list[str]:
    """From tokenizer.json, which may leave out the tokens for times at the end."""
    stored = json.loads((folder / "tokenizer.json").read_bytes())
    pieces = {token: piece for piece, token in stored["model"]["vocab"].items()}
    pieces |= {entry["id"]: entry["content"] for entry in stored["added_tokens"]}
    return [pieces.get(token, "") for token in range(max(size, len(pieces)))]


def settings_of(generation: dict[str, Any]) -> dict[str, Any]:
    """From the content of generation_config.json, under the engine's names."""
    return {
        "alignment_heads": generation.get("alignment_heads"),
        "suppress_ids": generation.get("suppress_tokens"),
        "suppress_ids_begin": generation.get("begin_suppress_tokens"),
    }
