"""The few messages of onnx.proto that our graphs need are encoded here, as protocol buffers.

The onnx package takes about a second to import, which every recording would wait for. So it is
imported only for the kinds of value that Whisper's graphs do not use.

Each field is written as a pair of its number in onnx.proto and its value. Comments give its name.
"""

import struct
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# An encoded message is kept in pieces, so that the weights in it are copied only once.
EncodedMessage = list[bytes | memoryview]
# These are the numbers of TensorProto.DataType, by numpy's names for the types.
ELEMENT_TYPES = {
    "float32": 1,
    "uint8": 2,
    "int8": 3,
    "uint16": 4,
    "int16": 5,
    "int32": 6,
    "int64": 7,
    "text": 8,
    "bool": 9,
    "float16": 10,
    "float64": 11,
    "uint32": 12,
    "uint64": 13,
}
_ATTRIBUTE_FLOAT = 1  # these three are numbers of AttributeProto.AttributeType
_ATTRIBUTE_INT = 2
_ATTRIBUTE_INTS = 7
_WIRE_VARINT = 0  # these three are the wire types of protocol buffers
_WIRE_LENGTH_DELIMITED = 2
_WIRE_FIXED32 = 5
_IR_VERSION = 9


def _encode_varint(number: int) -> bytes:
    """Encode an integer seven bits to a byte, lowest first. A set top bit means more follow."""
    number %= 1 << 64  # a negative number is written as its two's complement
    groups = [number >> shift & 0x7F for shift in range(0, number.bit_length() or 1, 7)]
    return bytes([*(group | 0x80 for group in groups[:-1]), groups[-1]])


def _encode_tag(field_number: int, wire_type: int) -> bytes:
    return _encode_varint(field_number << 3 | wire_type)


def _encode_message(*fields: tuple[int, int | float | str | EncodedMessage]) -> EncodedMessage:
    """Encode a message from its fields, each of which is a field number and a value."""
    pieces: EncodedMessage = []
    for field_number, value in fields:
        if isinstance(value, int):
            pieces.append(_encode_tag(field_number, _WIRE_VARINT) + _encode_varint(value))
        elif isinstance(value, float):
            pieces.append(_encode_tag(field_number, _WIRE_FIXED32) + struct.pack("<f", value))
        else:
            payload = [value.encode()] if isinstance(value, str) else value
            length = _encode_varint(sum(len(piece) for piece in payload))
            pieces.append(_encode_tag(field_number, _WIRE_LENGTH_DELIMITED) + length)
            pieces += payload
    return pieces


def encode_tensor(name: str, array: NDArray[Any]) -> EncodedMessage:
    """Encode a TensorProto, which holds a constant."""
    if array.dtype.name not in ELEMENT_TYPES:
        from onnx import numpy_helper

        return [numpy_helper.from_array(array, name).SerializeToString()]
    return _encode_message(
        *((1, size) for size in array.shape),  # dims
        (2, ELEMENT_TYPES[array.dtype.name]),  # data_type
        (8, name),  # name
        (9, [array.ravel().view(np.uint8).data]),  # raw_data
    )


def encode_input(name: str, element_type: int) -> EncodedMessage:
    """Encode a ValueInfoProto, which declares an input of any shape."""
    tensor_type = _encode_message((1, element_type))  # elem_type
    value_type = _encode_message((1, tensor_type))  # tensor_type
    return _encode_message((1, name), (2, value_type))  # name, type


def _encode_attribute(name: str, value: Any) -> EncodedMessage:
    """Encode an AttributeProto. Its field 1 is the name, and its field 20 the type."""
    if isinstance(value, list) and all(isinstance(number, int) for number in value):
        numbers = [(8, number) for number in value]  # ints
        return _encode_message((1, name), *numbers, (20, _ATTRIBUTE_INTS))
    if isinstance(value, int):
        return _encode_message((1, name), (3, value), (20, _ATTRIBUTE_INT))  # i
    if isinstance(value, float):
        return _encode_message((1, name), (2, value), (20, _ATTRIBUTE_FLOAT))  # f
    from onnx import helper

    return [helper.make_attribute(name, value).SerializeToString()]


def encode_node(
    operator_type: str,
    domain: str,
    inputs: Iterable[str],
    outputs: Iterable[str],
    attributes: Mapping[str, Any],
) -> EncodedMessage:
    """Encode a NodeProto. Attributes whose value is None are left out."""
    encoded_attributes = [
        _encode_attribute(name, value) for name, value in attributes.items() if value is not None
    ]
    return _encode_message(
        *((1, name) for name in inputs),  # input
        *((2, name) for name in outputs),  # output
        (4, operator_type),  # op_type
        *((5, attribute) for attribute in encoded_attributes),  # attribute
        (7, domain),  # domain
    )


def encode_empty_model(opset_versions: Mapping[str, int]) -> bytes:
    """Serialise a ModelProto with no graph yet, given the opset version of each domain."""
    opsets = [
        _encode_message((1, domain), (2, version))  # domain, version
        for domain, version in opset_versions.items()
    ]
    model = _encode_message(
        (1, _IR_VERSION),  # ir_version
        *((8, opset) for opset in opsets),  # opset_import
    )
    return b"".join(model)


def append_graph(
    model: bytes,
    nodes: Sequence[EncodedMessage],
    initialisers: Sequence[EncodedMessage],
    inputs: Sequence[EncodedMessage],
    outputs: Sequence[str],
) -> bytes:
    """Return a serialised model with a GraphProto appended.

    A reader merges the graphs of a model that has several, so this may be done more than once.
    """
    graph = _encode_message(
        *((1, encoded_node) for encoded_node in nodes),  # node
        (2, "graph"),  # name
        *((5, initialiser) for initialiser in initialisers),  # initializer
        *((11, encoded_input) for encoded_input in inputs),  # input
        *((12, _encode_message((1, name))) for name in outputs),  # output, by its name alone
    )
    return b"".join([model, *_encode_message((7, graph))])  # the model's field `graph`
