"""ONNX graphs are built here from a model's weights, with quantised matrix products.

Weights come as a `ScaledMatrix`: its `values` times its `factors`, one for each row, are the real
ones.
"""

from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from audio.recognisers import onnx_protobuf
from audio.recognisers.onnx_protobuf import ELEMENT_TYPES
from audio.recognisers.weights import ScaledMatrix, Weights
from resources.inference import create_onnx_session

Array = NDArray[Any]
# An operator's input is the name of a value, or else a constant. "" leaves an optional input out.
_Operand = str | Array | list[int]

_CONTRIB_DOMAIN = "com.microsoft"  # of ONNX Runtime's own operators
_CONTRIB_OPERATORS = {
    "DynamicQuantizeMatMul",
    "MatMulIntegerToFloat",
    "MatMulNBits",
    "MultiHeadAttention",
    "Gelu",
}
_OPSET_VERSIONS = {"": 17, _CONTRIB_DOMAIN: 1}
_LAYER_NORM_EPSILON = 1e-5
_QUANTISATION_BATCH_ROWS = 2048  # bounds the memory that quantising an output layer takes
_BLOCK_SIZE = 128  # weights that share one scale, in MatMulNBits
_INT8_ACCURACY_LEVEL = 4  # lets MatMulNBits compute in 8-bit integers
_MIN_ACTIVATION_SCALE = 1.5  # keeps a near-silent row from being scaled up to noise
_MIN_ROW_PEAK = np.array(1e-20, np.float32)  # avoids a division by zero
# Without VNNI, x86 adds pairs of 8-bit products in 16 bits. Weights of 7 bits cannot overflow that.
_INT7_MAX = 63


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


class GraphBuilder:
    """A graph builder collects ONNX nodes, and then makes an inference session of them.

    Each value in the graph is known by its name, so the methods take and return strings. Calling
    the builder adds any operator: `total = graph("Add", x, y)`. The other methods add whole
    layers, and look their weights up in the model by name.
    """

    def __init__(
        self, model: Weights, threads: int, exact: bool, quantise_per_row: bool = False
    ) -> None:
        """Start an empty graph. With `exact`, every product is in float32, for checking.

        With `quantise_per_row`, each row of activations has its own scale, so that its result is
        the same whatever other rows are in the batch.
        """
        self._model = model
        self._threads = threads
        self._exact = exact
        self._quantise_per_row = quantise_per_row
        self._serialised_model = onnx_protobuf.encode_empty_model(_OPSET_VERSIONS)
        self._nodes: list[onnx_protobuf.EncodedMessage] = []
        self._initialisers: list[onnx_protobuf.EncodedMessage] = []
        self._inputs: list[onnx_protobuf.EncodedMessage] = []
        self._name_counter = count()

    def given(self, name: str, kind: int = ELEMENT_TYPES["float32"]) -> str:
        """Declare an input of the graph, whose ONNX element type is `kind`."""
        self._inputs.append(onnx_protobuf.encode_input(name, kind))
        return name

    def given_halves(self, name: str) -> str:
        """Declare a float16 input, and return it cast to float32. An exact graph takes float32."""
        if self._exact:
            return self.given(name)
        return self("Cast", self.given(name, ELEMENT_TYPES["float16"]), to=ELEMENT_TYPES["float32"])

    def _name_operand(self, operand: _Operand) -> str:
        """Return an operand's name, after adding it as an initialiser if it is a constant."""
        if isinstance(operand, str):
            return operand
        name = f"c{next(self._name_counter)}"
        array = np.array(operand, np.int64) if isinstance(operand, list) else operand
        self._initialisers.append(onnx_protobuf.encode_tensor(name, array))
        return name

    def several(self, results: int, kind: str, *inputs: _Operand, **attributes: Any) -> list[str]:
        """Add a node of the operator type `kind`, and return its outputs, `results` in number."""
        output_names = [f"v{next(self._name_counter)}" for _ in range(results)]
        domain = _CONTRIB_DOMAIN if kind in _CONTRIB_OPERATORS else ""
        input_names = [self._name_operand(operand) for operand in inputs]
        self._nodes.append(
            onnx_protobuf.encode_node(kind, domain, input_names, output_names, attributes)
        )
        return output_names

    def __call__(self, kind: str, *inputs: _Operand, **attributes: Any) -> str:
        """Add a node of the operator type `kind`, and return its one output."""
        return self.several(1, kind, *inputs, **attributes)[0]

    def norm(self, x: str, name: str) -> str:
        """Add the layer normalisation of the model's block `name`."""
        gamma = self._model[f"{name}/layer_norm/gamma"]
        beta = self._model[f"{name}/layer_norm/beta"]
        return self("LayerNormalization", x, gamma, beta, epsilon=_LAYER_NORM_EPSILON)

    def product(
        self, x: str, weights: Array | ScaledMatrix, bias: Array | None = None, bits: int = 0
    ) -> str:
        """Add `x @ weights.T + bias`, for weights of the shape (outputs, inputs).

        By default the weights are quantised to seven bits, for the kernel that suits many rows.
        `bits` of 4 or 8 picks blockwise quantisation instead, whose kernel suits few rows.
        """
        if not isinstance(weights, ScaledMatrix):
            weights = ScaledMatrix(weights, np.ones(len(weights), np.float32))
        if self._exact:
            return self._add_float_product(x, weights, bias)
        if bits:
            return self._add_blockwise_product(x, weights, bias, bits)
        integers, scales = quantise_to_int7(weights)
        integers = np.ascontiguousarray(integers.T)
        if self._quantise_per_row:
            return self._add_per_row_product(x, integers, scales, bias)
        zero_point = ""
        optional_bias = [] if bias is None else [bias]
        return self("DynamicQuantizeMatMul", x, integers, scales, zero_point, *optional_bias)

    def _add_bias(self, x: str, bias: Array | None) -> str:
        return x if bias is None else self("Add", x, bias)

    def _add_float_product(self, x: str, weights: ScaledMatrix, bias: Array | None) -> str:
        dequantised = weights.values * weights.factors[:, None]
        product = self("MatMul", x, np.ascontiguousarray(dequantised.T, np.float32))
        return self._add_bias(product, bias)

    def _add_blockwise_product(
        self, x: str, weights: ScaledMatrix, bias: Array | None, bits: int
    ) -> str:
        output_width, input_width = weights.values.shape
        zero_point = 1 << (bits - 1)
        integers, scales = _quantise_blockwise(weights.values, _BLOCK_SIZE, zero_point - 1)
        scales *= weights.factors[:, None]
        packed: Array = integers.view(np.uint8) + np.uint8(zero_point)
        if bits == 4:  # two weights go in a byte
            packed = packed[:, ::2] | packed[:, 1::2] << 4
        blocks = packed.reshape(output_width, input_width // _BLOCK_SIZE, -1)
        # The operator's zero points and group indices come before its bias, and are left out.
        optional_inputs: list[_Operand] = [] if bias is None else ["", "", bias]
        return self(
            "MatMulNBits",
            x,
            blocks,
            scales.ravel(),
            *optional_inputs,
            K=input_width,
            N=output_width,
            bits=bits,
            block_size=_BLOCK_SIZE,
            accuracy_level=_INT8_ACCURACY_LEVEL,
        )

    def _add_per_row_product(
        self, x: str, integers: Array, weight_scales: Array, bias: Array | None
    ) -> str:
        """Scale each row of `x` to a peak of 1, multiply in integers, and scale it back."""
        row_peaks = self("ReduceMax", self("Abs", x), axes=[1])
        normalised = self("Div", x, self("Max", row_peaks, _MIN_ROW_PEAK))
        scale = np.array(1 / 127, np.float32)
        zero_point = np.array(128, np.uint8)
        quantised = self("QuantizeLinear", normalised, scale, zero_point)
        product = self(
            "MatMulIntegerToFloat", quantised, integers, scale, weight_scales, zero_point
        )
        return self._add_bias(self("Mul", product, row_peaks), bias)

    def linear(self, x: str, name: str) -> str:
        """Add the model's linear layer `name`."""
        return self.product(x, self._model.matrix(f"{name}/weight"), self._model[f"{name}/bias"])

    def feed_forward(self, x: str, layer: str, pruned: tuple[Array, Array] | None = None) -> str:
        """Add the feed-forward block of the model's `layer`, with its norm and its residual.

        `pruned` has the indices of neurons to leave out, and the constant activation that each is
        taken to have. What they would add is folded into the output bias.
        """
        name = f"{layer}/ffn"
        up_weights = self._model.matrix(f"{name}/linear_0/weight")
        down_weights = self._model.matrix(f"{name}/linear_1/weight")
        up_bias = self._model[f"{name}/linear_0/bias"]
        down_bias = self._model[f"{name}/linear_1/bias"]
        if pruned and len(pruned[0]):
            pruned_neurons, constants = pruned
            pruned_columns = down_weights.values.take(pruned_neurons, axis=1)
            down_bias += pruned_columns @ constants.astype(np.float32) * down_weights.factors
            active = np.delete(np.arange(len(up_bias)), pruned_neurons)
            up_weights = ScaledMatrix(up_weights.values[active], up_weights.factors[active])
            up_bias = up_bias[active]
            down_weights = ScaledMatrix(
                down_weights.values.take(active, axis=1), down_weights.factors
            )

        activations = self("Gelu", self.product(self.norm(x, name), up_weights, up_bias))
        if self._quantise_per_row:
            return self("Add", x, self.product(activations, down_weights, down_bias))
        # A few rows have huge values, and on one scale with them the others would round to nothing.
        row_peaks = self("ReduceMax", activations, axes=[1])
        row_scales = self("Max", row_peaks, np.array(_MIN_ACTIVATION_SCALE, np.float32))
        normalised = self("Mul", activations, self("Reciprocal", row_scales))
        output = self.product(normalised, down_weights)
        return self("Add", self("Add", x, down_bias), self("Mul", output, row_scales))

    def finish(self, *results: str) -> Any:
        """Return an ONNX Runtime session whose outputs are these values.

        The graph may grow afterwards. A later session has the earlier outputs too.
        """
        self._serialised_model = onnx_protobuf.append_graph(
            self._serialised_model, self._nodes, self._initialisers, self._inputs, results
        )
        # These are freed first, since the session makes two more copies of the weights.
        self._nodes.clear()
        self._initialisers.clear()
        self._inputs.clear()
        return create_onnx_session(self._serialised_model, self._threads)
