"""Array helpers: compact `.npz` files with no pickle, look-ups in sorted keys, and log-odds."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from resources.file_system import replace_path

Array = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_MAX_LOG_ODDS = 40  # keeps the exponential from overflowing
_MIN_PROBABILITY = 1e-6  # keeps log-odds finite


def write_arrays(path: Path, arrays: Mapping[str, Array]) -> None:
    """Write named arrays to a compressed file, atomically.

    Each array is stored as byte planes (all first bytes, then all second bytes, and so on) under
    the label `name@dtype`. An array whose name ends in "keys" is sorted, and is stored as
    differences. Both forms deflate far better.
    """
    stored: dict[str, Any] = {}
    for name, array in arrays.items():
        values = np.diff(array, prepend=array.dtype.type(0)) if name.endswith("keys") else array
        little_endian = np.ascontiguousarray(values, values.dtype.newbyteorder("<"))
        byte_planes = np.moveaxis(little_endian[..., None].view(np.uint8), -1, 0)
        stored[f"{name}@{array.dtype.name}"] = np.ascontiguousarray(byte_planes)
    partial_path = path.with_suffix(".part")
    with partial_path.open("wb") as file:
        np.savez_compressed(file, **stored)
    replace_path(partial_path, path)


def read_arrays(path: Path) -> dict[str, Array]:
    """Read a file that `write_arrays` wrote. Arrays of float16 are widened to float32."""
    arrays = {}
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        for label, byte_planes in stored.items():
            name, dtype = label.split("@")
            interleaved_bytes = np.stack(list(byte_planes), axis=-1)
            little_endian = interleaved_bytes.view(np.dtype(dtype).newbyteorder("<"))[..., 0]
            values = little_endian.astype(np.float32 if dtype == "float16" else dtype)
            arrays[name] = values.cumsum(dtype=values.dtype) if name.endswith("keys") else values
    return arrays


def round_for_storage(values: Array, steps_per_unit: int = 32) -> Array:
    """Round weights to multiples of `1 / steps_per_unit`, as float16, so that they deflate well."""
    rounded = np.round(values * steps_per_unit) / steps_per_unit
    return np.asarray(rounded + 0.0, dtype=np.float16)  # adding zero turns -0.0 into 0.0


def encode_strings(strings: Iterable[str]) -> Array:
    """Encode strings, which must hold no newline, as one array of UTF-8 bytes."""
    return np.frombuffer("\n".join(strings).encode(), np.uint8)


def decode_strings(array: Array) -> list[str]:
    """Decode the strings that `encode_strings` encoded."""
    return array.tobytes().decode().split("\n")


def add_prefix(prefix: str, arrays: Mapping[str, Array]) -> dict[str, Array]:
    """Name each array `prefix.name`, so that several models can share one file."""
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def select_prefix(prefix: str, arrays: Mapping[str, Array]) -> dict[str, Array]:
    """Select the arrays that are named `prefix.name`, and return them under their plain names."""
    dotted_prefix = prefix + "."
    return {
        name.removeprefix(dotted_prefix): array
        for name, array in arrays.items()
        if name.startswith(dotted_prefix)
    }


def look_up(keys: Array, values: Array, wanted: Array, default: Array | float = 0.0) -> Array:
    """Return the value of each wanted key, or the default where the sorted `keys` lack it.

    `values` has an entry for each key, which may be a number or a row of numbers.
    """
    if not len(keys):
        return np.zeros(wanted.shape + values.shape[1:]) + default
    indices = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    is_found = (keys[indices] == wanted).reshape(wanted.shape + (1,) * (values.ndim - 1))
    return np.where(is_found, values[indices], default)


def shifted(values: Array, offset: int, fill: float = 0) -> Array:
    """Return an array whose entry `i` is `values[i + offset]`, or `fill` beyond either end."""
    result = np.full_like(values, fill)
    if offset >= 0:
        result[: max(len(values) - offset, 0)] = values[offset:]
    else:
        result[-offset:] = values[:offset]
    return result


def sigmoid(log_odds: Array) -> Floats:
    """Turn log-odds into probabilities."""
    clipped = np.clip(log_odds, -_MAX_LOG_ODDS, _MAX_LOG_ODDS)
    return np.asarray(1 / (1 + np.exp(-clipped)), dtype=np.float64)


def logit(probability: Array) -> Floats:
    """Turn probabilities into log-odds, which stay finite even for 0 and 1."""
    clipped = np.clip(probability, _MIN_PROBABILITY, 1 - _MIN_PROBABILITY)
    return np.asarray(np.log(clipped / (1 - clipped)), dtype=np.float64)
