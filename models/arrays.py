"""Named arrays in a compact `.npz` file with no pickle, and look-ups in sorted keys."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def write_arrays(path: Path, arrays: Mapping[str, Array]) -> None:
    """Store each array as byte planes, and sorted keys as differences: both deflate far better."""
    stored: dict[str, Any] = {}
    for name, array in arrays.items():
        values = np.diff(array, prepend=array.dtype.type(0)) if name.endswith("keys") else array
        little = np.ascontiguousarray(values, values.dtype.newbyteorder("<"))
        planes = np.moveaxis(little[..., None].view(np.uint8), -1, 0)
        stored[f"{name}@{array.dtype.name}"] = np.ascontiguousarray(planes)
    unfinished = path.with_suffix(".part")
    with unfinished.open("wb") as file:
        np.savez_compressed(file, **stored)
    unfinished.replace(path)


def read_arrays(path: Path) -> dict[str, Array]:
    arrays = {}
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        for label, planes in stored.items():
            name, kind = label.split("@")
            little = np.stack(list(planes), axis=-1).view(np.dtype(kind).newbyteorder("<"))[..., 0]
            values = little.astype(np.float32 if kind == "float16" else kind)
            arrays[name] = values.cumsum(dtype=values.dtype) if name.endswith("keys") else values
    return arrays


def coarse(values: Array, steps_per_unit: int = 32) -> Array:
    """Round weights for storing."""
    return np.asarray(np.round(values * steps_per_unit) / steps_per_unit + 0.0, dtype=np.float16)


def from_strings(strings: Iterable[str]) -> Array:
    return np.frombuffer("\n".join(strings).encode(), np.uint8)


def to_strings(array: Array) -> list[str]:
    return array.tobytes().decode().split("\n")


def nested(prefix: str, arrays: Mapping[str, Array]) -> dict[str, Array]:
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def within(prefix: str, arrays: Mapping[str, Array]) -> dict[str, Array]:
    start = prefix + "."
    return {name.removeprefix(start): a for name, a in arrays.items() if name.startswith(start)}


def look_up(keys: Array, values: Array, wanted: Array, default: Array | float = 0.0) -> Array:
    """The value of each wanted key, or the default where the sorted `keys` lack it."""
    if not len(keys):
        return np.zeros(wanted.shape + values.shape[1:]) + default
    at = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    found = (keys[at] == wanted).reshape(wanted.shape + (1,) * (values.ndim - 1))
    return np.where(found, values[at], default)


def shifted(values: Array, offset: int, fill: float = 0) -> Array:
    """For each place, the value `offset` places later."""
    result = np.full_like(values, fill)
    if offset >= 0:
        result[: max(len(values) - offset, 0)] = values[offset:]
    else:
        result[-offset:] = values[:offset]
    return result


def sigmoid(log_odds: Array) -> Floats:
    return np.asarray(1 / (1 + np.exp(-np.clip(log_odds, -40, 40))), dtype=np.float64)


def logit(probability: Array) -> Floats:
    safe = np.clip(probability, 1e-6, 1 - 1e-6)
    return np.asarray(np.log(safe / (1 - safe)), dtype=np.float64)
