"""The layers that Whisper's encoder and decoder share are added to ONNX graphs here."""

from typing import Any

import numpy as np

from audio.recognisers.onnx_graph import OnnxGraph
from audio.recognisers.weights import Weights
from resources.inference import create_onnx_session

_LAYER_NORM_EPSILON = 1e-5
_MIN_ACTIVATION_SCALE = 1.5  # keeps a near-silent row from being scaled up to noise


class GraphBuilder(OnnxGraph):
    """This graph adds whole layers, whose weights it looks up in a Whisper model by name."""

    def __init__(
        self, model: Weights, threads: int, exact: bool, quantise_per_row: bool = False
    ) -> None:
        super().__init__(exact, quantise_per_row)
        self._model = model
        self._threads = threads

    def norm(self, x: str, name: str) -> str:
        """Add the layer normalisation of the model's block `name`."""
        gamma = self._model[f"{name}/layer_norm/gamma"]
        beta = self._model[f"{name}/layer_norm/beta"]
        return self.op("LayerNormalization", x, gamma, beta, epsilon=_LAYER_NORM_EPSILON)

    def linear(self, x: str, name: str) -> str:
        """Add the model's linear layer `name`."""
        return self.product(x, self._model.matrix(f"{name}/weight"), self._model[f"{name}/bias"])

    def feed_forward(self, x: str, layer: str) -> str:
        """Add the feed-forward block of the model's `layer`, with its norm and its residual."""
        name = f"{layer}/ffn"
        up_weights = self._model.matrix(f"{name}/linear_0/weight")
        down_weights = self._model.matrix(f"{name}/linear_1/weight")
        up_bias = self._model[f"{name}/linear_0/bias"]
        down_bias = self._model[f"{name}/linear_1/bias"]
        activations = self.op("Gelu", self.product(self.norm(x, name), up_weights, up_bias))
        if self._quantise_per_row:
            return self.op("Add", x, self.product(activations, down_weights, down_bias))
        # A few rows have huge values, and on one scale with them the others would round to nothing.
        row_peaks = self.op("ReduceMax", activations, axes=[1])
        row_scales = self.op("Max", row_peaks, np.array(_MIN_ACTIVATION_SCALE, np.float32))
        normalised = self.op("Mul", activations, self.op("Reciprocal", row_scales))
        output = self.product(normalised, down_weights)
        return self.op("Add", self.op("Add", x, down_bias), self.op("Mul", output, row_scales))

    def finish(self, *results: str) -> Any:
        """Return an ONNX Runtime session whose outputs are these values.

        The graph may grow afterwards. A later session has the earlier outputs too.
        """
        return create_onnx_session(self.serialise(*results), self._threads)
