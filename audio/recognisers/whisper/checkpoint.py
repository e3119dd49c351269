"""A Whisper checkpoint in Hugging Face's layout is read under CTranslate2's names.

The rest of the code knows weights and settings only by those names. In the tables here, each key
is CTranslate2's name, and its value has the checkpoint's.
"""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from safetensors import SafetensorError, safe_open

from audio.recognisers.weights import Weights

_EMBEDDING_TENSORS = {
    "encoder/position_encodings/encodings": "encoder.embed_positions.weight",
    "decoder/position_encodings/encodings": "decoder.embed_positions.weight",
    "decoder/embeddings/weight": "decoder.embed_tokens.weight",
}
_MODULES_OUTSIDE_LAYERS = {
    "encoder/conv1": ["encoder.conv1"],
    "encoder/conv2": ["encoder.conv2"],
    "encoder/layer_norm": ["encoder.layer_norm"],
    "decoder/layer_norm": ["decoder.layer_norm"],
}
# Projections of one input are fused, to be worked out as one product.
_MODULES_IN_EVERY_LAYER = {
    "self_attention/layer_norm": ["self_attn_layer_norm"],
    "self_attention/linear_0": ["self_attn.q_proj", "self_attn.k_proj", "self_attn.v_proj"],
    "self_attention/linear_1": ["self_attn.out_proj"],
    "ffn/layer_norm": ["final_layer_norm"],
    "ffn/linear_0": ["fc1"],
    "ffn/linear_1": ["fc2"],
}
_CROSS_ATTENTION_MODULES = {
    "attention/layer_norm": ["encoder_attn_layer_norm"],
    "attention/linear_0": ["encoder_attn.q_proj"],
    "attention/linear_1": ["encoder_attn.k_proj", "encoder_attn.v_proj"],
    "attention/linear_2": ["encoder_attn.out_proj"],
}
_LAYER_PREFIX = re.compile(r"(encoder|decoder)\.layers\.(\d+)\.")
_ABSENT_BIAS = "k_proj.bias"  # Whisper's key projections have none, so zeros stand in


def _map_modules(checkpoint_names: Iterable[str]) -> dict[str, list[str]]:
    """Return the checkpoint's modules that make up each of CTranslate2's, for all its layers."""
    matches = (_LAYER_PREFIX.match(name) for name in checkpoint_names)
    layers = {match.groups() for match in matches if match}
    modules = dict(_MODULES_OUTSIDE_LAYERS)
    for stack, layer in sorted(layers):
        layer_modules = dict(_MODULES_IN_EVERY_LAYER)
        if stack == "decoder":
            layer_modules |= _CROSS_ATTENTION_MODULES
        for name, sources in layer_modules.items():
            full_sources = [f"{stack}.layers.{layer}.{source}" for source in sources]
            modules[f"{stack}/layer_{layer}/{name}"] = full_sources
    return modules


def _map_tensors(checkpoint_names: Iterable[str]) -> dict[str, list[str]]:
    """Return the checkpoint's tensors that are concatenated to make each of CTranslate2's."""
    tensors = {name: [source] for name, source in _EMBEDDING_TENSORS.items()}
    for module, sources in _map_modules(checkpoint_names).items():
        is_layer_norm = module.endswith("norm")
        weight_name = "gamma" if is_layer_norm else "weight"
        bias_name = "beta" if is_layer_norm else "bias"
        tensors[f"{module}/{weight_name}"] = [f"{source}.weight" for source in sources]
        tensors[f"{module}/{bias_name}"] = [f"{source}.bias" for source in sources]
    return tensors


class SafetensorsWeights(Weights):
    """These are the weights in a model.safetensors. Each is read only when it is asked for."""

    def __init__(self, path: Path) -> None:
        """Read the file's index. Raise ValueError if it is damaged, or is not Whisper."""
        self._path = path
        try:
            with safe_open(path, "numpy") as file:
                keys = file.keys()
                self._file_keys = {key.removeprefix("model."): key for key in keys}
                self._source_shapes = {
                    source: file.get_slice(key).get_shape()
                    for source, key in self._file_keys.items()
                }
        except SafetensorError as error:
            raise ValueError(str(error)) from error
        self._sources_by_name = _map_tensors(self._file_keys)
        for sources in self._sources_by_name.values():
            for source in sources:
                if source not in self._file_keys and not source.endswith(_ABSENT_BIAS):
                    raise ValueError(f"it has no {source}")

    @property
    def names(self) -> list[str]:
        return list(self._sources_by_name)

    def shape(self, name: str) -> tuple[int, ...]:
        sources = self._sources_by_name[name]
        rows_per_source, *other_dimensions = self._source_shapes[sources[-1]]
        return (rows_per_source * len(sources), *other_dimensions)

    def stored(self, name: str) -> NDArray[Any]:
        sources = self._sources_by_name[name]
        # The file is opened each time, since what was read stays in memory while it is open.
        with safe_open(self._path, "numpy") as file:
            tensors = {
                source: file.get_tensor(self._file_keys[source])
                for source in sources
                if source in self._file_keys
            }
        zero_bias = np.zeros_like(tensors[sources[-1]])
        return np.concatenate([tensors.get(source, zero_bias) for source in sources])


def read_checkpoint_vocabulary(folder: Path, token_count: int) -> list[str]:
    """Read each token's piece from tokenizer.json.

    That file may leave out the time stamp tokens at the end, which then get empty pieces.
    """
    tokenizer = json.loads((folder / "tokenizer.json").read_bytes())
    piece_by_token = {token: piece for piece, token in tokenizer["model"]["vocab"].items()}
    piece_by_token |= {added["id"]: added["content"] for added in tokenizer["added_tokens"]}
    return [piece_by_token.get(token, "") for token in range(max(token_count, len(piece_by_token)))]


def convert_generation_config(generation_config: dict[str, Any]) -> dict[str, Any]:
    """Return the settings of a generation_config.json under CTranslate2's names."""
    return {
        "alignment_heads": generation_config.get("alignment_heads"),
        "suppress_ids": generation_config.get("suppress_tokens"),
        "suppress_ids_begin": generation_config.get("begin_suppress_tokens"),
    }
