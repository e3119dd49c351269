"""CTranslate2's model.bin: a flat list of named arrays, then aliases. It may lie in parts."""

import math
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_TYPES = ("<f4", "i1", "<i2", "<i4", "<f2")  # in the order of CTranslate2's DataType
_FIRST_VERSION_WITH_TYPES = 4


class _Entry(NamedTuple):
    shape: tuple[int, ...]
    type_number: int
    offset: int
    size: int


class ModelFile:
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

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def shape(self, name: str) -> tuple[int, ...]:
        return self._entries[name].shape

    def layers(self, stack: str) -> int:
        return len({n.split("/")[1] for n in self._entries if n.startswith(f"{stack}/layer_")}) - 1

    def stored(self, name: str) -> NDArray[Any]:
        shape, type_number, offset, size = self._entries[name]
        return np.frombuffer(
            self._read(offset, size), _TYPES[type_number], math.prod(shape)
        ).reshape(shape)

    def __getitem__(self, name: str) -> NDArray[np.float32]:
        return self.stored(name).astype(np.float32)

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
