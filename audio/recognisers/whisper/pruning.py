"""The stored pruning masks of the published Whisper encoders are looked up here.

A layer's masks name the heads that need only local attention, and the feed-forward neurons that
are so nearly constant that they are folded into the bias. The same file lists a large encoder's
attention sinks, which must be kept. A model is known there by the fingerprint of its weights.
"""

import hashlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

import resources
from audio.recognisers.onnx_graph import Array
from audio.recognisers.weights import Weights

FILE = resources.FOLDER / "pruning_masks.npz"
_MAX_LAYERS_WITHOUT_SINKS = 12  # Whisper small has this many


class PruningMasks(NamedTuple):
    """These masks prune one encoder layer, by default not at all. The fields are stored keys."""

    near_heads: Array = np.zeros(0, np.int16)  # the indices of the heads with local attention
    idle_neurons: Array = np.zeros(0, np.int16)  # the indices of the pruned neurons
    idle_values: Array = np.zeros(0, np.float16)  # the constant activation that replaces each


def fingerprint(model: Weights) -> str:
    """Hash the quantisation scales of a converted model's encoder. Any fine-tuning changes them."""
    scale_names = sorted(
        name for name in model.names if name.startswith("encoder/") and name.endswith("_scale")
    )
    scale_bytes = b"".join(model.stored(name).tobytes() for name in scale_names)
    return hashlib.sha256(scale_bytes).hexdigest()[:16]


def _mask_key(model_fingerprint: str, layer: int, field: str) -> str:
    return f"{model_fingerprint}.{layer}.{field}"


def load_pruning_masks(model: Weights) -> list[PruningMasks]:
    """Load the masks of each encoder layer. They are empty for a model that was not analysed."""
    model_fingerprint = fingerprint(model)
    layers = range(model.layers("encoder"))
    with np.load(FILE) as stored:
        if not any(key.startswith(model_fingerprint) for key in stored):
            return [PruningMasks() for _ in layers]
        return [
            PruningMasks(
                *(
                    stored[_mask_key(model_fingerprint, layer, field)]
                    for field in PruningMasks._fields
                )
            )
            for layer in layers
        ]


def load_attention_sinks(model: Weights) -> Array | None:
    """Load the indices of the frames that the model uses as attention sinks, whatever the audio.

    Return None if they are not known. Without its sinks, large-v3-turbo takes French for English.
    base and small rely on no such frames.
    """
    if model.layers("encoder") <= _MAX_LAYERS_WITHOUT_SINKS:
        return np.zeros(0, np.int16)
    key = sinks_key(model)
    with np.load(FILE) as stored:
        return np.asarray(stored[key]) if key in stored else None


def sinks_key(model: Weights) -> str:
    """Return the key under which the model's attention sinks are stored."""
    return f"sinks.{fingerprint(model)}"


def flatten_masks(masks_by_fingerprint: Mapping[str, Sequence[PruningMasks]]) -> dict[str, Array]:
    """Flatten several models' masks into named arrays, as the file stores them."""
    return {
        _mask_key(model_fingerprint, layer, field): array
        for model_fingerprint, layer_masks in masks_by_fingerprint.items()
        for layer, masks in enumerate(layer_masks)
        for field, array in masks._asdict().items()
    }
