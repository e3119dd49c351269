"""Building an ONNX graph operator by operator, with quantised matrix products."""

from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray
from onnx import NodeProto, TensorProto, ValueInfoProto, helper, numpy_helper

Array = NDArray[Any]
# An operator's input: the name of a value, a constant, or a constant list of indices.
Operand = str | Array | list[int]

_IR_VERSION = 9
_OPSET = 17
_RUNTIME_DOMAIN = "com.microsoft"
_RUNTIME_OPERATORS = {"DynamicQuantizeMatMul", "FusedMatMul", "MatMulNBits", "QuickGelu"}
# Without VNNI, x86 adds pairs of 8-bit products in 16 bits. Weights of 7 bits cannot overflow
# there.
_MAX_7_BIT = 63
_MAX_8_BIT = 127
_MAX_BLOCK_SIZE = 128  # weights that share one scale in the kernel for few rows
_INT8_ACCURACY_LEVEL = 4  # MatMulNBits then quantises its input too


def quantise_rows(weights: Array, limit: int) -> tuple[Array, Array]:
    """Return int8 values up to ±`limit`, and the scale of each row along the last axis."""
    scales = np.abs(weights).max(axis=-1) / np.float32(limit) + np.float32(1e-12)
    return np.rint(weights / scales[..., None]).astype(np.int8), scales


class OnnxBuilder:
    """A graph under construction, whose values are known by their names.

    With `exact`, every product is in float32, so that a model can be checked against its reference.
    """

    def __init__(self, exact: bool = False) -> None:
        self.exact = exact
        self._inputs: list[ValueInfoProto] = []
        self._constants: list[TensorProto] = []
        self._nodes: list[NodeProto] = []
        self._serial_numbers = count()

    def input(self, name: str, dtype: type[np.generic] = np.float32) -> str:
        """Declare an input of any shape."""
        element_type = helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
        self._inputs.append(helper.make_tensor_value_info(name, element_type, None))
        return name

    def _name_operand(self, operand: Operand) -> str:
        if isinstance(operand, str):
            return operand
        name = f"constant{next(self._serial_numbers)}"
        array = np.array(operand, np.int64) if isinstance(operand, list) else operand
        self._constants.append(numpy_helper.from_array(array, name))
        return name

    def op_with_outputs(
        self, output_count: int, operator: str, *operands: Operand, **attributes: Any
    ) -> list[str]:
        """Add an operator, and return the names of its outputs."""
        inputs = [self._name_operand(operand) for operand in operands]
        outputs = [f"value{next(self._serial_numbers)}" for _ in range(output_count)]
        domain = _RUNTIME_DOMAIN if operator in _RUNTIME_OPERATORS else ""
        self._nodes.append(helper.make_node(operator, inputs, outputs, domain=domain, **attributes))
        return outputs

    def op(self, operator: str, *operands: Operand, **attributes: Any) -> str:
        """Add an operator with one output, and return that output's name."""
        return self.op_with_outputs(1, operator, *operands, **attributes)[0]

    def split(self, x: str, sizes: list[int], axis: int) -> list[str]:
        return self.op_with_outputs(len(sizes), "Split", x, sizes, axis=axis)

    def linear(self, x: str, weights: Array, bias: Array | None = None) -> str:
        """Add a linear layer for many rows at a time. `weights` is (outputs, inputs)."""
        if self.exact:
            product = self.op("MatMul", x, weights.T)
            return product if bias is None else self.op("Add", product, bias)
        integers, scales = quantise_rows(weights, _MAX_7_BIT)
        zero_point_and_bias: list[Operand] = [] if bias is None else ["", bias]
        return self.op("DynamicQuantizeMatMul", x, integers.T, scales, *zero_point_and_bias)

    def linear_for_few_rows(self, x: str, weights: Array, bias: Array) -> str:
        """Add a decoder's linear layer. A row's result does not depend on the other rows."""
        if self.exact:
            return self.linear(x, weights, bias)
        output_width, input_width = weights.shape
        block_size = int(np.gcd(input_width, _MAX_BLOCK_SIZE))
        integers, scales = quantise_rows(weights.reshape(output_width, -1, block_size), _MAX_8_BIT)
        unsigned = integers.view(np.uint8) + np.uint8(_MAX_8_BIT + 1)
        product = self.op(
            "MatMulNBits",
            x,
            unsigned,
            scales.ravel(),
            K=input_width,
            N=output_width,
            bits=8,
            block_size=block_size,
            accuracy_level=_INT8_ACCURACY_LEVEL,
        )
        return self.op("Add", product, bias)

    def embedding(self, token_ids: str, table: Array) -> str:
        """Add a look-up of rows in `table`, which is stored in 8 bits."""
        if self.exact:
            return self.op("Gather", table, token_ids)
        integers, scales = quantise_rows(table, _MAX_8_BIT)
        rows = self.op("Cast", self.op("Gather", integers, token_ids), to=TensorProto.FLOAT)
        return self.op("Mul", rows, self.op("Gather", scales[:, None], token_ids))

    def serialise(self, *outputs: str) -> bytes:
        """Return the ONNX file of a graph with these float32 outputs."""
        declared = [
            helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in outputs
        ]
        graph = helper.make_graph(self._nodes, "graph", self._inputs, declared, self._constants)
        opsets = [helper.make_opsetid("", _OPSET), helper.make_opsetid(_RUNTIME_DOMAIN, 1)]
        model = helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION)
        return bytes(model.SerializeToString())
