"""Exporting the trained multilingual network as an int8 ONNX file. It needs torch."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import torch
from torch import Tensor, nn

from models.training.distillation.network import MultilingualNetwork
from resources.file_system import replace_path
from resources.inference import quantise_onnx_model

_RANGE_QUANTILE = 0.999  # a column's range leaves out its rarest values
_MIN_ROW_SCALE = 1e-6


class _SmoothedLinear(nn.Module):
    """A linear layer whose input is first brought to one range, so that eight bits suit all of it.

    RoBERTa's activations have a few columns, and a few rows, that are many times larger than the
    rest. Each column is centred and shrunk, and the weights make up for that. Each row is scaled
    as it comes. `inputs` are typical ones, shaped [examples, width].
    """

    def __init__(self, linear: nn.Linear, inputs: Tensor) -> None:
        super().__init__()
        self.mean = nn.Parameter(inputs.median(0).values)
        column_ranges = (inputs - self.mean).abs().quantile(_RANGE_QUANTILE, dim=0)
        column_scales = (column_ranges / column_ranges.median()).clamp(min=1).sqrt()
        self.shrink = nn.Parameter(1 / column_scales)
        self.weight = nn.Parameter((linear.weight * column_scales).T.contiguous())
        self.bias = nn.Parameter(linear.bias + linear.weight @ self.mean)

    def forward(self, inputs: Tensor) -> Tensor:
        smoothed = (inputs - self.mean) * self.shrink
        row_scales = smoothed.abs().amax(-1, keepdim=True) + _MIN_ROW_SCALE
        return (smoothed * row_scales.reciprocal()) @ self.weight * row_scales + self.bias


def _smooth_linear_layers(
    network: MultilingualNetwork, calibration_inputs: Sequence[Tensor]
) -> None:
    """Run the network once, and replace each linear layer with one that suits its inputs."""
    inputs_by_layer: dict[nn.Module, Tensor] = {}

    def record_input(layer: nn.Module, arguments: tuple[Tensor, ...]) -> None:
        inputs_by_layer[layer] = arguments[0].flatten(0, 1)

    for module in network.modules():
        if isinstance(module, nn.Linear):
            module.register_forward_pre_hook(record_input)
    network(*calibration_inputs)
    for parent in list(network.modules()):
        for name, child in list(parent.named_children()):
            if child in inputs_by_layer:
                setattr(parent, name, _SmoothedLinear(child, inputs_by_layer[child]))


def export_student(
    network: MultilingualNetwork, calibration_inputs: Sequence[Tensor], path: Path
) -> None:
    """Write the network as an int8 ONNX file. This replaces the network's linear layers.

    `calibration_inputs` are the embeddings and the pause classes of some typical windows.
    """
    input_names = ["vectors", "pauses"]
    example_inputs = tuple(tensor[:2] for tensor in calibration_inputs)
    partial_path = path.with_suffix(".part")
    with tempfile.TemporaryDirectory() as folder, torch.no_grad():
        float_path = Path(folder, "exact.onnx")
        network.eval()
        _smooth_linear_layers(network, calibration_inputs)
        torch.onnx.export(
            network,
            example_inputs,
            float_path,
            input_names=input_names,
            dynamic_axes={name: {0: "windows", 1: "places"} for name in input_names},
            dynamo=False,
        )
        quantise_onnx_model(str(float_path), str(partial_path))
        replace_path(partial_path, path)
