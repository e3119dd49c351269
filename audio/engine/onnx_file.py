"""The few messages of onnx.proto that our graphs need, as protocol buffers.

The onnx package takes about a second to import, which every recording would wait for. So it is
imported only for the kinds of value that Whisper's graphs do not use.
"""

import struct
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Message = list[bytes | memoryview]  # in pieces, so that the weights are copied only once
_NUMBERED = "float32 uint8 int8 uint16 int16 int32 int64 text bool float16 float64 uint32 uint64"
TYPES = {name: number for number, name in enumerate(_NUMBERED.split(), 1)}
_FLOAT = 1  # AttributeProto's number for a float
_INT = 2  # for an integer
_INTS = 7  # for a list of integers
_IR_VERSION = 9


def _varint(number: int) -> bytes:
    number %= 1 << 64
    sevens = [number >> shift & 127 for shift in range(0, number.bit_length() or 1, 7)]
    return bytes([*(seven | 128 for seven in sevens[:-1]), sevens[-1]])


def _message(*fields: tuple[int, int | float | str | Message]) -> Message:
    """Each field is its number in onnx.proto, and its value."""
    pieces: Message = []
    for number, value in fields:
        if isinstance(value, int):
            pieces.append(_varint(number << 3) + _varint(value))
        elif isinstance(value, float):
            pieces.append(_varint(number << 3 | 5) + struct.pack("<f", value))
        else:
            inner = [value.encode()] if isinstance(value, str) else value
            pieces += [_varint(number << 3 | 2) + _varint(sum(map(len, inner))), *inner]
    return pieces


def tensor(name: str, array: NDArray[Any]) -> Message:
    if array.dtype.name not in TYPES:
        from onnx import numpy_helper

        return [numpy_helper.from_array(array, name).SerializeToString()]
    sizes = ((1, size) for size in array.shape)
    data = array.ravel().view(np.uint8).data
    return _message(*sizes, (2, TYPES[array.dtype.name]), (8, name), (9, [data]))


def tensor_input(name: str, kind: int) -> Message:
    return _message((1, name), (2, _message((1, _message((1, kind))))))


def _attribute(name: str, value: Any) -> Message:
    if isinstance(value, list) and all(isinstance(number, int) for number in value):
        return _message((1, name), *((8, number) for number in value), (20, _INTS))
    if isinstance(value, int | float):
        field, kind = (3, _INT) if isinstance(value, int) else (2, _FLOAT)
        return _message((1, name), (field, value), (20, kind))
    from onnx import helper

    return [helper.make_attribute(name, value).SerializeToString()]


def node(
    kind: str,
    domain: str,
    inputs: Iterable[str],
    outputs: Iterable[str],
    attributes: Mapping[str, Any],
) -> Message:
    return _message(
        *((1, name) for name in inputs),
        *((2, name) for name in outputs),
        (4, kind),
        *((5, _attribute(name, value)) for name, value in attributes.items() if value is not None),
        (7, domain),
    )


def empty_model(versions: Mapping[str, int]) -> bytes:
    """`versions` has that of each domain's operators."""
    domains = ((8, _message((1, domain), (2, version))) for domain, version in versions.items())
    return b"".join(_message((1, _IR_VERSION), *domains))


def extended(
    model: bytes,
    nodes: Sequence[Message],
    constants: Sequence[Message],
    inputs: Sequence[Message],
    outputs: Sequence[str],
) -> bytes:
    """A reader merges the graphs of a model that has several."""
    graph = _message(
        *((1, one) for one in nodes),
        (2, "graph"),
        *((5, one) for one in constants),
        *((11, one) for one in inputs),
        *((12, _message((1, name))) for name in outputs),
    )
    return b"".join([model, *_message((7, graph))])
