"""CTranslate2's model.bin: a flat list of named arrays, then aliases. It may lie in parts."""

import math
import struct
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

_TYPES = ("<f4", "i1", "<i2", "<i4", "<f2")  # in the order of CTranslate2's DataType
_BFLOAT16 = 5
_FIRST_VERSION_WITH_TYPES, _WRITTEN_VERSION, _WRITTEN_REVISION = 4, 6, 3
WHISPER = "WhisperSpec"


class Matrix(NamedTuple):
    """Weights in the type that they were stored in, with a factor for each row."""

    values: NDArray[Any]
    factors: NDArray[np.float32]


class Weights(ABC):
    """A model's arrays, by CTranslate2's names."""

    @property
    @abstractmethod
    def names(self) -> Iterable[str]: ...

    @abstractmethod
    def shape(self, name: str) -> tuple[int, ...]: ...

    @abstractmethod
    def stored(self, name: str) -> NDArray[Any]: ...

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def layers(self, stack: str) -> int:
        return len({n.split("/")[1] for n in self.names if n.startswith(f"{stack}/layer_")}) - 1

    def matrix(self, name: str) -> Matrix:
        values = self.stored(name)
        factors = np.ones(len(values), np.float32)
        if f"{name}_scale" in self:
            factors /= self.stored(f"{name}_scale").ravel()
        return Matrix(values, factors)

    def __getitem__(self, name: str) -> NDArray[np.float32]:
        values, factors = self.matrix(name)
        return np.asarray(values * factors.reshape(-1, *[1] * (values.ndim - 1)), np.float32)


class _Entry(NamedTuple):
    shape: tuple[int, ...]
    type_number: int
    offset: int
    size: int


class ModelFile(Weights):
    """Only the index is read at first. A damaged or cut-off file raises ValueError."""

    def __init__(self, parts: Sequence[Path]) -> None:
        self._parts = [(path, path.stat().st_size) for path in parts]
        self._at = 0
        (version,) = self._numbers("I")
        if version < _FIRST_VERSION_WITH_TYPES:
            raise ValueError(version)
        self.kind = self._string()
        self._entries: dict[str, _Entry] = {}
        for _ in range(self._numbers("II")[1]):
            name = self._string()
            shape = self._numbers("I" * self._numbers("B")[0])
            type_number, size = self._numbers("BI")
            self._entries[name] = _Entry(shape, type_number, self._at, size)
            self._at += size
        for _ in range(self._numbers("I")[0]):
            alias, name = self._string(), self._string()
            if name not in self._entries:
                raise ValueError(name)
            self._entries[alias] = self._entries[name]

    @property
    def names(self) -> Iterable[str]:
        return self._entries.keys()

    def shape(self, name: str) -> tuple[int, ...]:
        return self._entries[name].shape

    def stored(self, name: str) -> NDArray[Any]:
        shape, type_number, offset, size = self._entries[name]
        data, count = self._read(offset, size), math.prod(shape)
        if type_number == _BFLOAT16:  # the upper half of a float32
            halves = np.frombuffer(data, "<u2", count).astype("<u4")
            return np.asarray(halves << 16).view("<f4").reshape(shape)
        return np.frombuffer(data, _TYPES[type_number], count).reshape(shape)

    def _read(self, offset: int, size: int) -> bytes:
        data = b""
        for path, length in self._parts:
            if len(data) < size and offset < length:
                with path.open("rb") as file:
                    file.seek(offset)
                    data += file.read(size - len(data))
            offset = max(offset - length, 0)
        if len(data) < size:
            raise ValueError("cut off")
        return data

    def _numbers(self, layout: str) -> tuple[int, ...]:
        size = struct.calcsize(f"<{layout}")
        self._at += size
        return struct.unpack(f"<{layout}", self._read(self._at - size, size))

    def _string(self) -> str:
        (size,) = self._numbers("H")
        self._at += size
        return self._read(self._at - size, size)[:-1].decode()


def write_model(file: BinaryIO, arrays: Iterable[tuple[str, NDArray[Any]]]) -> None:
    """One array is in memory at a time."""

    def string(text: str) -> bytes:
        return struct.pack("<H", len(text) + 1) + text.encode() + b"\0"

    file.write(struct.pack("<I", _WRITTEN_VERSION) + string(WHISPER))
    counted_at, count = file.tell(), 0
    file.write(bytes(8))
    for name, array in arrays:
        kind = [np.dtype(code) for code in _TYPES].index(array.dtype)
        layout = f"<B{array.ndim}IBI"
        file.write(string(name) + struct.pack(layout, array.ndim, *array.shape, kind, array.nbytes))
        file.write(np.ascontiguousarray(array).data)
        count += 1
    file.write(bytes(4))  # no aliases
    file.seek(counted_at)
    file.write(struct.pack("<II", _WRITTEN_REVISION, count))
