"""Building ONNX graphs from a model's weights, with quantised matrix products."""

from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from audio.engine import onnx_file
from audio.engine.onnx_file import TYPES
from audio.model_file import Matrix, Weights
from resources.inference import session

Array = NDArray[Any]
_CONTRIBUTED = {
    "DynamicQuantizeMatMul",
    "MatMulIntegerToFloat",
    "MatMulNBits",
    "MultiHeadAttention",
    "Gelu",
}
_VERSIONS = {"": 17, "com.microsoft": 1}
_ROWS_AT_ONCE = 2048  # bounds the memory that quantising an output layer takes
_BLOCK = 128  # weights that share one scale
_LEAST_SCALE = 1.5  # keeps a near-silent row from being scaled up to noise
_TINY = np.array(1e-20, np.float32)
_MOST_STEPS = 63  # seven bits; see Graph.product


def _by_rows(weights: Array, block: int, most: int) -> tuple[Array, Array]:
    """Integers up to `most` either way, and a scale for each block of each row."""
    steps = np.empty(weights.shape, np.int8)
    scales = np.empty((len(weights), weights.shape[1] // block), np.float32)
    for first in range(0, len(weights), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        blocks = weights[rows].astype(np.float32).reshape(-1, scales.shape[1], block)
        scales[rows] = np.abs(blocks).max(axis=2) / most + 1e-12
        blocks /= scales[rows][..., None]
        steps[rows] = np.rint(blocks).reshape(len(blocks), -1)
    return steps, scales


def in_seven_bits(weights: Matrix) -> Matrix:
    """As the kernel for many rows takes them. A converted model is stored so already."""
    values = weights.values
    if values.dtype == np.int8 and values.min() >= -_MOST_STEPS and values.max() <= _MOST_STEPS:
        return weights
    steps, scales = _by_rows(values, values.shape[1], _MOST_STEPS)
    return Matrix(steps, scales.ravel() * weights.factors)


class Graph:
    """Values are known by name. With `exact`, every product is in float32, for checking."""

    def __init__(self, model: Weights, threads: int, exact: bool, by_row: bool = False) -> None:
        self._model, self._threads, self._exact, self._by_row = model, threads, exact, by_row
        self._built = onnx_file.empty_model(_VERSIONS)
        self._nodes, self._constants, self._inputs = (list[onnx_file.Message]() for _ in range(3))
        self._numbers = count()

    def given(self, name: str, kind: int = TYPES["float32"]) -> str:
        self._inputs.append(onnx_file.tensor_input(name, kind))
        return name

    def given_halves(self, name: str) -> str:
        """An input in float16, as float32."""
        if self._exact:
            return self.given(name)
        return self("Cast", self.given(name, TYPES["float16"]), to=TYPES["float32"])

    def _named(self, value: str | Array | list[int]) -> str:
        if isinstance(value, str):
            return value
        name = f"c{next(self._numbers)}"
        array = np.array(value, np.int64) if isinstance(value, list) else value
        self._constants.append(onnx_file.tensor(name, array))
        return name

    def several(
        self, results: int, kind: str, *inputs: str | Array | list[int], **attributes: Any
    ) -> list[str]:
        names = [f"v{next(self._numbers)}" for _ in range(results)]
        domain = "com.microsoft" if kind in _CONTRIBUTED else ""
        given = [*map(self._named, inputs)]
        self._nodes.append(onnx_file.node(kind, domain, given, names, attributes))
        return names

    def __call__(self, kind: str, *inputs: str | Array | list[int], **attributes: Any) -> str:
        return self.several(1, kind, *inputs, **attributes)[0]

    def norm(self, x: str, name: str) -> str:
        scale, shift = (self._model[f"{name}/layer_norm/{part}"] for part in ("gamma", "beta"))
        return self("LayerNormalization", x, scale, shift, epsilon=1e-5)

    def product(
        self, x: str, weights: Array | Matrix, bias: Array | None = None, bits: int = 0
    ) -> str:
        """x times the transposed weights. `bits` (4 or 8) picks the kernel for few rows at a time.

        Without VNNI, x86 adds pairs of 8-bit products in 16 bits, so the kernel for many rows gets
        weights of 7 bits, which cannot overflow there.
        """
        if not isinstance(weights, Matrix):
            weights = Matrix(weights, np.ones(len(weights), np.float32))
        (outputs, inputs), factors = weights.values.shape, weights.factors[:, None]
        last = [] if bias is None else [bias]
        if self._exact:
            whole = np.ascontiguousarray((weights.values * factors).T, np.float32)
            result = self("MatMul", x, whole)
            return self("Add", result, *last) if last else result
        if not bits:
            steps, scales = in_seven_bits(weights)
            steps = np.ascontiguousarray(steps.T)
            if self._by_row:
                return self._row_by_row(x, steps, scales, bias)
            return self("DynamicQuantizeMatMul", x, steps, scales, "", *last)
        middle = 1 << (bits - 1)
        steps, scales = _by_rows(weights.values, _BLOCK, middle - 1)
        scales *= factors
        packed: Array = steps.view(np.uint8) + np.uint8(middle)
        if bits == 4:
            packed = packed[:, ::2] | packed[:, 1::2] << 4
        blocks = packed.reshape(outputs, inputs // _BLOCK, -1)
        form = {"K": inputs, "N": outputs, "bits": bits, "block_size": _BLOCK, "accuracy_level": 4}
        rest: list[str | Array] = ["", "", *last] * len(last)
        return self("MatMulNBits", x, blocks, scales.ravel(), *rest, **form)

    def _row_by_row(self, x: str, steps: Array, scales: Array, bias: Array | None) -> str:
        """Each row has its own scale, so that its result is the same beside any others."""
        reach = self("ReduceMax", self("Abs", x), axes=[1])
        unit, middle = np.array(1 / 127, np.float32), np.array(128, np.uint8)
        quantised = self("QuantizeLinear", self("Div", x, self("Max", reach, _TINY)), unit, middle)
        result = self(
            "Mul", self("MatMulIntegerToFloat", quantised, steps, unit, scales, middle), reach
        )
        return result if bias is None else self("Add", result, bias)

    def linear(self, x: str, name: str) -> str:
        return self.product(x, self._model.matrix(f"{name}/weight"), self._model[f"{name}/bias"])

    def feed_forward(self, x: str, layer: str, idle: tuple[Array, Array] | None = None) -> str:
        """`idle` has the neurons to leave out, and the value that each is taken to have."""
        name = f"{layer}/ffn"
        into, out_of = (self._model.matrix(f"{name}/linear_{number}/weight") for number in (0, 1))
        shift, bias = (self._model[f"{name}/linear_{number}/bias"] for number in (0, 1))
        if idle and len(idle[0]):
            neurons, values = idle
            bias += out_of.values.take(neurons, 1) @ values.astype(np.float32) * out_of.factors
            busy = np.delete(np.arange(len(shift)), neurons)
            into, shift = Matrix(into.values[busy], into.factors[busy]), shift[busy]
            out_of = Matrix(out_of.values.take(busy, 1), out_of.factors)
        wide = self("Gelu", self.product(self.norm(x, name), into, shift))
        if self._by_row:
            return self("Add", x, self.product(wide, out_of, bias))
        # A few rows have huge values, and on one scale with them the others would round to nothing.
        scales = self("Max", self("ReduceMax", wide, axes=[1]), np.array(_LEAST_SCALE, np.float32))
        narrow = self.product(self("Mul", wide, self("Reciprocal", scales)), out_of)
        return self("Add", self("Add", x, bias), self("Mul", narrow, scales))

    def finish(self, *results: str) -> Any:
        """A session that gives the results."""
        pending = self._nodes, self._constants, self._inputs
        self._built = onnx_file.extended(self._built, *pending, results)
        for part in pending:
            part.clear()  # the session makes two more copies of the weights
        return session(self._built, self._threads)
