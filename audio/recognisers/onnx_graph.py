"""ONNX graphs are built here operator by operator, with quantised matrix products.

Weights may come as a `ScaledMatrix`: its `values` times its `factors`, one for each row, are the
real ones.
"""

import math
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray
from onnx import GraphProto, TensorProto, helper, numpy_helper

from audio.recognisers.weights import ScaledMatrix

Array = NDArray[Any]
# An operator's input is the name of a value, or else a constant. "" leaves an optional input out.
Operand = str | Array | list[int]

_CONTRIB_DOMAIN = "com.microsoft"  # of ONNX Runtime's own operators
_CONTRIB_OPERATORS = {
    "DynamicQuantizeMatMul",
    "Gelu",
    "MatMulIntegerToFloat",
    "MatMulNBits",
    "MultiHeadAttention",
    "QuickGelu",
}
_IR_VERSION = 9
_OPSET_VERSIONS = {"": 17, _CONTRIB_DOMAIN: 1}
_QUANTISATION_BATCH_ROWS = 2048  # bounds the memory that quantising an output layer takes
_MAX_BLOCK_SIZE = 128  # weights that share one scale, in MatMulNBits
_INT8_ACCURACY_LEVEL = 4  # lets MatMulNBits compute in 8-bit integers
_MIN_ROW_PEAK = np.array(1e-20, np.float32)  # avoids a division by zero
# Without VNNI, x86 adds pairs of 8-bit products in 16 bits. Weights of 7 bits cannot overflow that.
_INT7_MAX = 63
_INT8_MAX = 127
_UINT8_MAX = 255
_RECTIFIED_ZERO_POINT = 24  # so many of the 256 levels are for what lies below zero


def _quantise_blockwise(weights: Array, block_size: int, max_integer: int) -> tuple[Array, Array]:
    """Quantise a matrix symmetrically. Return the integers, and the scales as (rows, blocks)."""
    block_count = weights.shape[1] // block_size
    integers = np.empty(weights.shape, np.int8)
    scales = np.empty((len(weights), block_count), np.float32)
    for first_row in range(0, len(weights), _QUANTISATION_BATCH_ROWS):
        rows = slice(first_row, first_row + _QUANTISATION_BATCH_ROWS)
        blocks = weights[rows].astype(np.float32).reshape(-1, block_count, block_size)
        scales[rows] = np.abs(blocks).max(axis=2) / max_integer + 1e-12
        blocks /= scales[rows][..., None]
        integers[rows] = np.rint(blocks).reshape(len(blocks), -1)
    return integers, scales


def quantise_to_int7(weights: ScaledMatrix) -> ScaledMatrix:
    """Quantise weights to seven bits, with a scale for each row, unless they are so already."""
    values = weights.values
    if values.dtype == np.int8 and values.min() >= -_INT7_MAX and values.max() <= _INT7_MAX:
        return weights
    integers, scales = _quantise_blockwise(values, values.shape[1], _INT7_MAX)
    return ScaledMatrix(integers, scales.ravel() * weights.factors)


class OnnxGraph:
    """This is an ONNX graph under construction.

    Each value in it is known by its name, so the methods take and return strings:
    `total = graph.op("Add", x, y)`.
    """

    def __init__(self, exact: bool, quantise_per_row: bool = False) -> None:
        """Start an empty graph. With `exact`, every product is in float32, for checking.

        With `quantise_per_row`, each row of activations has its own scale, so that its result is
        the same whatever other rows are in the batch.
        """
        self.exact = exact
        self._quantise_per_row = quantise_per_row
        opsets = [helper.make_opsetid(*opset) for opset in _OPSET_VERSIONS.items()]
        self._proto = helper.make_model(
            GraphProto(name="graph"), opset_imports=opsets, ir_version=_IR_VERSION
        )
        self._name_counter = count()

    def input(self, name: str, element_type: int = TensorProto.FLOAT) -> str:
        """Declare an input of the graph, of any shape."""
        self._proto.graph.input.append(helper.make_tensor_value_info(name, element_type, None))
        return name

    def half_input(self, name: str) -> str:
        """Declare a float16 input, and return it cast to float32. An exact graph takes float32."""
        if self.exact:
            return self.input(name)
        return self.op("Cast", self.input(name, TensorProto.FLOAT16), to=TensorProto.FLOAT)

    def _name_operand(self, operand: Operand) -> str:
        """Return an operand's name, after adding it as an initialiser if it is a constant."""
        if isinstance(operand, str):
            return operand
        name = f"c{next(self._name_counter)}"
        array = np.array(operand, np.int64) if isinstance(operand, list) else operand
        self._proto.graph.initializer.append(numpy_helper.from_array(array, name))
        return name

    def op_with_outputs(
        self, output_count: int, operator: str, *operands: Operand, **attributes: Any
    ) -> list[str]:
        """Add an operator, and return the names of its outputs."""
        outputs = [f"v{next(self._name_counter)}" for _ in range(output_count)]
        inputs = [self._name_operand(operand) for operand in operands]
        domain = _CONTRIB_DOMAIN if operator in _CONTRIB_OPERATORS else ""
        node = helper.make_node(operator, inputs, outputs, domain=domain, **attributes)
        self._proto.graph.node.append(node)
        return outputs

    def op(self, operator: str, *operands: Operand, **attributes: Any) -> str:
        """Add an operator with one output, and return that output's name."""
        return self.op_with_outputs(1, operator, *operands, **attributes)[0]

    def split(self, x: str, sizes: list[int], axis: int) -> list[str]:
        return self.op_with_outputs(len(sizes), "Split", x, sizes, axis=axis)

    def embedding(self, token_ids: str, table: Array) -> str:
        """Add a look-up of rows in `table`, which is stored in 8 bits."""
        if self.exact:
            return self.op("Gather", table, token_ids)
        integers, scales = _quantise_blockwise(table, table.shape[1], _INT8_MAX)
        rows = self.op("Cast", self.op("Gather", integers, token_ids), to=TensorProto.FLOAT)
        return self.op("Mul", rows, self.op("Gather", scales, token_ids))

    def product(
        self, x: str, weights: Array | ScaledMatrix, bias: Array | None = None, bits: int = 0
    ) -> str:
        """Add `x @ weights.T + bias`, for weights of the shape (outputs, inputs).

        By default the weights are quantised to seven bits, for the kernel that suits many rows.
        `bits` of 4 or 8 picks blockwise quantisation instead, whose kernel suits few rows.
        """
        if not isinstance(weights, ScaledMatrix):
            weights = ScaledMatrix(weights, np.ones(len(weights), np.float32))
        if self.exact:
            return self._add_float_product(x, weights, bias)
        if bits:
            return self._add_blockwise_product(x, weights, bias, bits)
        integers, scales = quantise_to_int7(weights)
        integers = np.ascontiguousarray(integers.T)
        if self._quantise_per_row:
            return self._add_per_row_product(x, integers, scales, bias)
        zero_point = ""
        optional_bias = [] if bias is None else [bias]
        return self.op("DynamicQuantizeMatMul", x, integers, scales, zero_point, *optional_bias)

    def rectified_product(self, x: str, minimum: float, weights: Array, bias: Array) -> str:
        """Add the same as `product`, for an `x` that never falls below a small negative `minimum`.

        Each row of `x` gets a scale of its own, and nearly all levels go to its positive values.
        """
        if self.exact:
            return self.product(x, weights, bias)
        positive_levels = np.array(_UINT8_MAX - _RECTIFIED_ZERO_POINT, np.float32)
        least_scale = np.array(-minimum / _RECTIFIED_ZERO_POINT, np.float32)
        row_peaks = self.op("ReduceMax", x, axes=[1], keepdims=0)
        row_scales = self.op("Max", self.op("Div", row_peaks, positive_levels), least_scale)
        zero_point = np.array(_RECTIFIED_ZERO_POINT, np.uint8)
        zero_points = self.op("Expand", zero_point, self.op("Shape", row_scales))
        quantised = self.op("QuantizeLinear", x, row_scales, zero_points, axis=0)

        integers, weight_scales = _quantise_blockwise(weights, weights.shape[1], _INT7_MAX)
        unscaled = self.op(
            "MatMulIntegerToFloat",
            quantised,
            np.ascontiguousarray(integers.T),
            np.array(1, np.float32),  # the operator takes only one scale for all rows
            weight_scales.ravel(),
            zero_point,
        )
        product = self.op("Mul", unscaled, self.op("Unsqueeze", row_scales, [1]))
        return self._add_bias(product, bias)

    def _add_bias(self, x: str, bias: Array | None) -> str:
        return self.op("Add", x, bias) if bias is not None and bias.any() else x

    def _add_float_product(self, x: str, weights: ScaledMatrix, bias: Array | None) -> str:
        dequantised = weights.values * weights.factors[:, None]
        product = self.op("MatMul", x, np.ascontiguousarray(dequantised.T, np.float32))
        return self._add_bias(product, bias)

    def _add_blockwise_product(
        self, x: str, weights: ScaledMatrix, bias: Array | None, bits: int
    ) -> str:
        output_width, input_width = weights.values.shape
        block_size = math.gcd(input_width, _MAX_BLOCK_SIZE)
        zero_point = 1 << (bits - 1)
        integers, scales = _quantise_blockwise(weights.values, block_size, zero_point - 1)
        scales *= weights.factors[:, None]
        packed: Array = integers.view(np.uint8) + np.uint8(zero_point)
        if bits == 4:  # two weights go in a byte
            packed = packed[:, ::2] | packed[:, 1::2] << 4
        blocks = packed.reshape(output_width, input_width // block_size, -1)
        # The operator's zero points and group indices come before its bias, and are left out.
        optional_inputs: list[Operand] = [] if bias is None else ["", "", bias]
        return self.op(
            "MatMulNBits",
            x,
            blocks,
            scales.ravel(),
            *optional_inputs,
            K=input_width,
            N=output_width,
            bits=bits,
            block_size=block_size,
            accuracy_level=_INT8_ACCURACY_LEVEL,
        )

    def _add_per_row_product(
        self, x: str, integers: Array, weight_scales: Array, bias: Array | None
    ) -> str:
        """Scale each row of `x` to a peak of 1, multiply in integers, and scale it back."""
        row_peaks = self.op("ReduceMax", self.op("Abs", x), axes=[1])
        normalised = self.op("Div", x, self.op("Max", row_peaks, _MIN_ROW_PEAK))
        scale = np.array(1 / 127, np.float32)
        zero_point = np.array(128, np.uint8)
        quantised = self.op("QuantizeLinear", normalised, scale, zero_point)
        product = self.op(
            "MatMulIntegerToFloat", quantised, integers, scale, weight_scales, zero_point
        )
        return self._add_bias(self.op("Mul", product, row_peaks), bias)

    def serialise(self, *outputs: str) -> bytes:
        """Declare these outputs, after any earlier ones, and return the ONNX file."""
        self._proto.graph.output.extend(map(helper.make_empty_tensor_value_info, outputs))
        return bytes(self._proto.SerializeToString())
