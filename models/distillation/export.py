"""From the trained network to its int8 ONNX file. Needs torch."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import torch
from torch import Tensor, nn

from models.distillation.network import Network
from resources.inference import quantise


class _Evened(nn.Module):
    """A product whose input is first brought to one range, so that eight bits suit all of it.

    RoBERTa has a few columns, and a few rows, that are many times larger than the rest.
    """

    def __init__(self, linear: nn.Linear, inputs: Tensor) -> None:
        super().__init__()
        self.mean = nn.Parameter(inputs.median(0).values)
        reach = (inputs - self.mean).abs().quantile(0.999, dim=0)
        spread = (reach / reach.median()).clamp(min=1).sqrt()
        self.shrink = nn.Parameter(1 / spread)
        self.weight = nn.Parameter((linear.weight * spread).T.contiguous())
        self.bias = nn.Parameter(linear.bias + linear.weight @ self.mean)

    def forward(self, x: Tensor) -> Tensor:
        x = (x - self.mean) * self.shrink
        scale = x.abs().amax(-1, keepdim=True) + 1e-6
        return (x * scale.reciprocal()) @ self.weight * scale + self.bias


def _evened(network: Network, examples: Sequence[Tensor]) -> Network:
    inputs: dict[nn.Module, Tensor] = {}
    linears = [module for module in network.modules() if isinstance(module, nn.Linear)]
    for linear in linears:
        linear.register_forward_pre_hook(lambda own, x: inputs.update({own: x[0].flatten(0, 1)}))
    network(*examples)
    for parent in list(network.modules()):
        for name, child in list(parent.named_children()):
            if child in inputs:
                setattr(parent, name, _Evened(child, inputs[child]))
    return network


def export(network: Network, examples: Sequence[Tensor], path: Path) -> None:
    """`examples` are usual inputs. The network is changed."""
    names = ["vectors", "pauses"]
    example = tuple(inputs[:2] for inputs in examples)
    with tempfile.TemporaryDirectory() as folder, torch.no_grad():
        exact, small = Path(folder, "exact.onnx"), path.with_suffix(".part")
        torch.onnx.export(
            _evened(network.eval(), examples),
            example,
            exact,
            input_names=names,
            dynamic_axes={name: {0: "windows", 1: "places"} for name in names},
            dynamo=False,
        )
        quantise(str(exact), str(small))
        small.replace(path)
