"""Reading the arrays of a PyTorch checkpoint without PyTorch. None of its code is run."""

import pickle
from collections import OrderedDict
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

from models.arrays import Array


def _tensor(
    storage: Array, offset: int, shape: tuple[int, ...], strides: tuple[int, ...], *_: object
) -> Array:
    steps = tuple(stride * storage.itemsize for stride in strides)
    return np.ndarray(shape, storage.dtype, storage, offset * storage.itemsize, steps)


_ALLOWED = {
    ("collections", "OrderedDict"): OrderedDict,
    ("torch._utils", "_rebuild_tensor_v2"): _tensor,
    ("torch", "FloatStorage"): np.float32,
    ("torch", "LongStorage"): np.int64,
}


def read_checkpoint(path: Path) -> dict[str, Array]:
    with ZipFile(path) as archive:
        root = archive.namelist()[0].partition("/")[0]

        class Reader(pickle.Unpickler):
            def find_class(self, module: str, name: str) -> Any:
                if (module, name) not in _ALLOWED:
                    raise pickle.UnpicklingError(f"{module}.{name} is no array")
                return _ALLOWED[module, name]

            def persistent_load(self, reference: Any) -> Array:
                _, kind, key, *_ = reference
                return np.frombuffer(archive.read(f"{root}/data/{key}"), kind)

        with archive.open(f"{root}/data.pkl") as file:
            return dict(Reader(file).load())
