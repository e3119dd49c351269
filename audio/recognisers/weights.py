"""A model's weights are looked up by name, and are read from or written to CTranslate2's model.bin.

That file is little-endian. It has a version, the name of the model's spec, and the spec's revision.
Then comes a counted list of arrays, each with its name, shape, type and bytes. Last is a counted
list of aliases. A string is its length, its UTF-8 and a zero byte. The file may be split in parts.
"""

import math
import struct
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

WHISPER_SPEC_NAME = "WhisperSpec"
_DTYPES_BY_TYPE_ID = ("<f4", "i1", "<i2", "<i4", "<f2")  # in the order of CTranslate2's DataType
_BFLOAT16_TYPE_ID = 5  # numpy has no such type
_FIRST_VERSION_WITH_TYPES = 4  # older files cannot be read
_WRITTEN_VERSION = 6  # of CTranslate2's format
_WRITTEN_REVISION = 3  # of its Whisper spec


class ScaledMatrix(NamedTuple):
    """A scaled matrix holds weights in their stored type, which may be quantised integers."""

    values: NDArray[Any]  # (outputs, inputs)
    factors: NDArray[np.float32]  # the scale by which each row is multiplied to dequantise it


class Weights(ABC):
    """These are a model's arrays, by CTranslate2's names, such as "encoder/conv1/weight"."""

    @property
    @abstractmethod
    def names(self) -> Iterable[str]:
        """These are the names of all the arrays."""

    @abstractmethod
    def shape(self, name: str) -> tuple[int, ...]:
        """Return an array's shape, without reading the array."""

    @abstractmethod
    def stored(self, name: str) -> NDArray[Any]:
        """Read an array in its stored type, without dequantising it."""

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def layers(self, stack: str) -> int:
        """Count the transformer layers of the "encoder" or the "decoder"."""
        modules = {name.split("/")[1] for name in self.names if name.startswith(f"{stack}/layer_")}
        return len(modules) - 1  # one of them is the final "layer_norm"

    def matrix(self, name: str) -> ScaledMatrix:
        """Read an array in its stored type, together with the scale of each row."""
        values = self.stored(name)
        row_scales = np.ones(len(values), np.float32)
        if f"{name}_scale" in self:  # CTranslate2 stores the reciprocals
            row_scales /= self.stored(f"{name}_scale").ravel()
        return ScaledMatrix(values, row_scales)

    def __getitem__(self, name: str) -> NDArray[np.float32]:
        """Read an array, dequantised to float32."""
        values, row_scales = self.matrix(name)
        other_axes = tuple(range(1, values.ndim))
        return np.asarray(values * np.expand_dims(row_scales, other_axes), np.float32)


class _IndexEntry(NamedTuple):
    """This tells where one array lies in the file, and how to read it."""

    shape: tuple[int, ...]
    type_id: int
    offset: int
    byte_count: int


class _MultipartReader:
    """This reads several open files as if they were one. Set `position` to seek."""

    def __init__(self, files_with_sizes: Sequence[tuple[BinaryIO, int]]) -> None:
        self._files_with_sizes = files_with_sizes
        self.position = 0

    def read_bytes(self, count: int) -> bytes:
        """Read exactly this many bytes, or raise ValueError."""
        data = b""
        offset = self.position
        for file, file_size in self._files_with_sizes:
            if len(data) < count and offset < file_size:
                file.seek(offset)
                data += file.read(count - len(data))
            offset = max(offset - file_size, 0)
        if len(data) < count:
            raise ValueError("cut off")
        self.position += count
        return data

    def read_integers(self, struct_format: str) -> tuple[int, ...]:
        little_endian = f"<{struct_format}"
        return struct.unpack(little_endian, self.read_bytes(struct.calcsize(little_endian)))

    def read_string(self) -> str:
        (length,) = self.read_integers("H")
        return self.read_bytes(length)[:-1].decode()


class CTranslate2Weights(Weights):
    """These are the weights in CTranslate2's model.bin. Each is read only when it is asked for.

    Attributes:
        kind: The name of the model's spec, such as "WhisperSpec".
    """

    def __init__(self, parts: Sequence[Path]) -> None:
        """Read the index of the file that `parts` make up. Raise ValueError if it is damaged."""
        self._paths_with_sizes = [(path, path.stat().st_size) for path in parts]
        self._index: dict[str, _IndexEntry] = {}
        with self._open_parts() as reader:
            (version,) = reader.read_integers("I")
            if version < _FIRST_VERSION_WITH_TYPES:
                raise ValueError(version)
            self.kind = reader.read_string()
            self._index_arrays(reader)
            self._index_aliases(reader)

    def _index_arrays(self, reader: _MultipartReader) -> None:
        _revision, array_count = reader.read_integers("II")
        for _ in range(array_count):
            name = reader.read_string()
            (rank,) = reader.read_integers("B")
            shape = reader.read_integers(f"{rank}I")
            type_id, byte_count = reader.read_integers("BI")
            self._index[name] = _IndexEntry(
                shape=shape, type_id=type_id, offset=reader.position, byte_count=byte_count
            )
            reader.position += byte_count

    def _index_aliases(self, reader: _MultipartReader) -> None:
        (alias_count,) = reader.read_integers("I")
        for _ in range(alias_count):
            alias = reader.read_string()
            name = reader.read_string()
            if name not in self._index:
                raise ValueError(name)
            self._index[alias] = self._index[name]

    @contextmanager
    def _open_parts(self) -> Iterator[_MultipartReader]:
        with ExitStack() as open_files:
            yield _MultipartReader(
                [
                    (open_files.enter_context(path.open("rb")), size)
                    for path, size in self._paths_with_sizes
                ]
            )

    @property
    def names(self) -> Iterable[str]:
        return self._index.keys()

    def shape(self, name: str) -> tuple[int, ...]:
        return self._index[name].shape

    def stored(self, name: str) -> NDArray[Any]:
        entry = self._index[name]
        with self._open_parts() as reader:
            reader.position = entry.offset
            data = reader.read_bytes(entry.byte_count)
        element_count = math.prod(entry.shape)
        if entry.type_id == _BFLOAT16_TYPE_ID:  # each is the upper half of a float32
            upper_halves = np.frombuffer(data, "<u2", element_count).astype("<u4")
            return np.asarray(upper_halves << 16).view("<f4").reshape(entry.shape)
        dtype = _DTYPES_BY_TYPE_ID[entry.type_id]
        return np.frombuffer(data, dtype, element_count).reshape(entry.shape)


def _encode_string(text: str) -> bytes:
    return struct.pack("<H", len(text) + 1) + text.encode() + b"\0"


def write_ctranslate2_weights(file: BinaryIO, arrays: Iterable[tuple[str, NDArray[Any]]]) -> None:
    """Write named arrays as a Whisper model.bin. Only one array need be in memory at a time."""
    dtypes = [np.dtype(code) for code in _DTYPES_BY_TYPE_ID]
    file.write(struct.pack("<I", _WRITTEN_VERSION) + _encode_string(WHISPER_SPEC_NAME))
    counts_position = file.tell()
    file.write(struct.pack("<II", 0, 0))  # the revision and the count, which are filled in last
    array_count = 0
    for name, array in arrays:
        type_id = dtypes.index(array.dtype)
        header = struct.pack(f"<B{array.ndim}IBI", array.ndim, *array.shape, type_id, array.nbytes)
        file.write(_encode_string(name) + header)
        file.write(np.ascontiguousarray(array).data)
        array_count += 1
    file.write(struct.pack("<I", 0))  # there are no aliases
    file.seek(counts_position)
    file.write(struct.pack("<II", _WRITTEN_REVISION, array_count))
