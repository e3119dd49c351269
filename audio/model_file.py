"""CTranslate2's model.bin: a flat list of named arrays, then aliases. It may lie in parts."""

import math
import struct
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

_TYPES = ("<f4", "i1", "<i2", "<i4", "<f2")  # in the order of CTranslate2's DataType
_BFLOAT16 = 5
_FIRST_VERSION_WITH_TYPES = 4  # older files cannot be read
_WRITTEN_VERSION = 6  # of CTranslate2's format
_WRITTEN_REVISION = 3  # of its Whisper layout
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


class _Reader:
    """Open files, read as if they were one."""

    def __init__(self, parts: Sequence[tuple[BinaryIO, int]]) -> None:
        self._parts, self.at = parts, 0

    def take(self, size: int) -> bytes:
        data, offset = b"", self.at
        for file, length in self._parts:
            if len(data) < size and offset < length:
                file.seek(offset)
                data += file.read(size - len(data))
            offset = max(offset - length, 0)
        if len(data) < size:
            raise ValueError("cut off")
        self.at += size
        return data

    def numbers(self, layout: str) -> tuple[int, ...]:
        return struct.unpack(f"<{layout}", self.take(struct.calcsize(f"<{layout}")))

    def string(self) -> str:
        return self.take(self.numbers("H")[0])[:-1].decode()


class ModelFile(Weights):
    """Only the index is read at first. A damaged or cut-off file raises ValueError."""

    def __init__(self, parts: Sequence[Path]) -> None:
        self._parts = [(path, path.stat().st_size) for path in parts]
        self._entries: dict[str, _Entry] = {}
        with self._opened() as reader:
            if (version := reader.numbers("I")[0]) < _FIRST_VERSION_WITH_TYPES:
                raise ValueError(version)
            self.kind = reader.string()
            for _ in range(reader.numbers("II")[1]):
                name = reader.string()
                shape = reader.numbers("I" * reader.numbers("B")[0])
                type_number, size = reader.numbers("BI")
                self._entries[name] = _Entry(shape, type_number, reader.at, size)
                reader.at += size
            for _ in range(reader.numbers("I")[0]):
                alias, name = reader.string(), reader.string()
                if name not in self._entries:
                    raise ValueError(name)
                self._entries[alias] = self._entries[name]

    @contextmanager
    def _opened(self) -> Iterator[_Reader]:
        with ExitStack() as files:
            yield _Reader([(files.enter_context(p.open("rb")), size) for p, size in self._parts])

    @property
    def names(self) -> Iterable[str]:
        return self._entries.keys()

    def shape(self, name: str) -> tuple[int, ...]:
        return self._entries[name].shape

    def stored(self, name: str) -> NDArray[Any]:
        shape, type_number, offset, size = self._entries[name]
        with self._opened() as reader:
            reader.at = offset
            data, count = reader.take(size), math.prod(shape)
        if type_number == _BFLOAT16:  # the upper half of a float32
            halves = np.frombuffer(data, "<u2", count).astype("<u4")
            return np.asarray(halves << 16).view("<f4").reshape(shape)
        return np.frombuffer(data, _TYPES[type_number], count).reshape(shape)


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
