"""The parts of base's and small's encoders that need not be computed, as `survey` found them."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

import resources
from audio.engine.graph import Array
from audio.model_file import Weights

FILE = resources.FOLDER / "encoder_savings.npz"


class Savings(NamedTuple):
    """Those of one layer."""

    near_heads: Array = np.zeros(0, np.int16)
    idle_neurons: Array = np.zeros(0, np.int16)
    idle_values: Array = np.zeros(0, np.float16)  # what each of them gives, whatever the sound


def fingerprint(model: Weights) -> str:
    """Any fine-tuning changes the scales of a converted model's rows."""
    names = sorted(n for n in model.names if n.startswith("encoder/") and n.endswith("_scale"))
    return hashlib.sha256(b"".join(model.stored(n).tobytes() for n in names)).hexdigest()[:16]


def savings_for(model: Weights) -> list[Savings]:
    """A model that was not surveyed has none."""
    key, layers = fingerprint(model), range(model.layers("encoder"))
    with np.load(FILE) as stored:
        if not any(name.startswith(key) for name in stored):
            return [Savings() for _ in layers]
        return [Savings(*(stored[f"{key}.{n}.{part}"] for part in Savings._fields)) for n in layers]


def as_arrays(by_fingerprint: Mapping[str, Sequence[Savings]]) -> dict[str, Array]:
    return {
        f"{key}.{number}.{part}": array
        for key, layers in by_fingerprint.items()
        for number, layer in enumerate(layers)
        for part, array in layer._asdict().items()
    }
