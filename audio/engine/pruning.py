"""Pruning masks for the published encoders: heads that attend only nearby, and neurons that are
folded into the bias. Also the places of a large encoder's attention sinks, which must be kept.
"""

import hashlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

import resources
from audio.engine.graph import Array
from audio.model_file import Weights

FILE = resources.FOLDER / "pruning_masks.npz"
_MOST_LAYERS_WITHOUT_SINKS = 12


class Masks(NamedTuple):
    """Those of one layer."""

    near_heads: Array = np.zeros(0, np.int16)
    idle_neurons: Array = np.zeros(0, np.int16)
    idle_values: Array = np.zeros(0, np.float16)  # what each of them gives, whatever the sound


def fingerprint(model: Weights) -> str:
    """Any fine-tuning changes the scales of a converted model's rows."""
    names = sorted(n for n in model.names if n.startswith("encoder/") and n.endswith("_scale"))
    return hashlib.sha256(b"".join(model.stored(n).tobytes() for n in names)).hexdigest()[:16]


def masks_for(model: Weights) -> list[Masks]:
    """A model that was not analysed has none."""
    key, layers = fingerprint(model), range(model.layers("encoder"))
    with np.load(FILE) as stored:
        if not any(name.startswith(key) for name in stored):
            return [Masks() for _ in layers]
        return [Masks(*(stored[f"{key}.{n}.{part}"] for part in Masks._fields)) for n in layers]


def sinks_of(model: Weights) -> Array | None:
    """The frames that it uses as attention sinks, whatever the sound. None if they are not known.

    Without them, large-v3-turbo takes French for English. base and small rely on no such places.
    """
    if model.layers("encoder") <= _MOST_LAYERS_WITHOUT_SINKS:
        return np.zeros(0, np.int16)
    with np.load(FILE) as stored:
        return np.asarray(stored[name]) if (name := sinks_key(model)) in stored else None


def sinks_key(model: Weights) -> str:
    return f"sinks.{fingerprint(model)}"


def as_arrays(by_fingerprint: Mapping[str, Sequence[Masks]]) -> dict[str, Array]:
    return {
        f"{key}.{number}.{part}": array
        for key, layers in by_fingerprint.items()
        for number, layer in enumerate(layers)
        for part, array in layer._asdict().items()
    }
