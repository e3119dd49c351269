"""Reading the arrays of a PyTorch checkpoint without PyTorch.

A checkpoint is a zip file with a pickle and the tensors' raw bytes. The pickle may name only the
few things that make up arrays, so none of the file's own code is run.
"""

import pickle
from collections import OrderedDict
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

from models.arrays import Array


def _rebuild_tensor(
    storage: Array, offset: int, shape: tuple[int, ...], strides: tuple[int, ...], *_: object
) -> Array:
    """Return a view of a flat storage. PyTorch counts the offset and strides in elements."""
    return np.ndarray(
        shape,
        storage.dtype,
        buffer=storage,
        offset=offset * storage.itemsize,
        strides=tuple(stride * storage.itemsize for stride in strides),
    )


# What the pickle may name, by module and name, with what it gets instead.
_ALLOWED_GLOBALS = {
    ("collections", "OrderedDict"): OrderedDict,
    ("torch._utils", "_rebuild_tensor_v2"): _rebuild_tensor,
    ("torch", "FloatStorage"): np.float32,
    ("torch", "LongStorage"): np.int64,
}


def read_checkpoint(path: Path) -> dict[str, Array]:
    """Return a checkpoint's tensors as NumPy arrays, by their names."""
    with ZipFile(path) as archive:
        root_folder = archive.namelist()[0].partition("/")[0]

        class ArrayUnpickler(pickle.Unpickler):
            """Refuses all but arrays, and reads their bytes from the archive."""

            def find_class(self, module: str, name: str) -> Any:
                if (module, name) not in _ALLOWED_GLOBALS:
                    raise pickle.UnpicklingError(f"{module}.{name} is no array")
                return _ALLOWED_GLOBALS[module, name]

            def persistent_load(self, reference: Any) -> Array:
                _, dtype, storage_key, *_ = reference
                return np.frombuffer(archive.read(f"{root_folder}/data/{storage_key}"), dtype)

        with archive.open(f"{root_folder}/data.pkl") as file:
            return dict(ArrayUnpickler(file).load())
