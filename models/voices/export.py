"""From the published weights of CAM++ (Wang et al., 2023) to an ONNX graph."""

from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from models.arrays import Array
from models.voices.checkpoint import read_checkpoint
from models.voices.prints import BANDS, model_file
from resources.model_folders import VOICES_FILE

_BLOCKS = ((12, 1), (24, 2), (16, 2))  # layers, and their dilation
_SEGMENT_FRAMES = 100  # CAM++ pools its context over so many
_EPSILON = 1e-5  # of PyTorch's batch normalisation


class _Builder:
    def __init__(self, weights: dict[str, Array]) -> None:
        self._weights, self._numbers = weights, count()
        self.graph = helper.make_graph([], "voices", [], [])

    def __call__(self, kind: str, *inputs: Any, **attributes: Any) -> str:
        """A text names a value; all else is a constant."""
        names = [x if isinstance(x, str) else self._constant(np.asarray(x)) for x in inputs]
        result = f"v{next(self._numbers)}"
        self.graph.node.append(helper.make_node(kind, names, [result], **attributes))
        return result

    def _constant(self, array: Array) -> str:
        array = array.astype(np.float32 if array.dtype.kind == "f" else np.int64)
        self.graph.initializer.append(numpy_helper.from_array(array, f"c{next(self._numbers)}"))
        return str(self.graph.initializer[-1].name)

    def convolved(self, x: str, name: str, stride: int = 1, dilation: int = 1) -> str:
        """The stride is along the first axis only: the bands, where there are two."""
        weights, bias = self._weights[f"{name}.weight"], self._weights.get(f"{name}.bias")
        return self(
            "Conv",
            x,
            weights,
            *([] if bias is None else [bias]),
            pads=[size // 2 * dilation for size in weights.shape[2:]] * 2,
            strides=[stride, 1][: weights.ndim - 2],
            dilations=[dilation] * (weights.ndim - 2),
        )

    def normalised(self, x: str, name: str) -> str:
        mean, variance = (self._weights[f"{name}.running_{part}"] for part in ("mean", "var"))
        scale = self._weights.get(f"{name}.weight", np.ones_like(mean))
        shift = self._weights.get(f"{name}.bias", np.zeros_like(mean))
        return self("BatchNormalization", x, scale, shift, mean, variance, epsilon=_EPSILON)

    def activated(self, x: str, name: str) -> str:
        return self("Relu", self.normalised(x, name))


def _front(add: _Builder, bands: str) -> str:
    """Residual blocks over bands and time, which leave an eighth of the bands."""
    x = add("Unsqueeze", add("Transpose", bands, perm=[0, 2, 1]), [1])
    x = add.activated(add.convolved(x, "head.conv1"), "head.bn1")
    for layer in ("head.layer1", "head.layer2"):
        for name, stride in ((f"{layer}.0", 2), (f"{layer}.1", 1)):
            inner = add.activated(add.convolved(x, f"{name}.conv1", stride), f"{name}.bn1")
            inner = add.normalised(add.convolved(inner, f"{name}.conv2"), f"{name}.bn2")
            if stride > 1:
                shorter = add.convolved(x, f"{name}.shortcut.0", stride)
                x = add.normalised(shorter, f"{name}.shortcut.1")
            x = add("Relu", add("Add", x, inner))
    x = add.activated(add.convolved(x, "head.conv2", 2), "head.bn2")
    return add("Reshape", x, [1, 32 * BANDS // 8, -1])


def _context_weights(add: _Builder, x: str) -> tuple[str, str]:
    """Two products: from frames to their segment's mean plus the whole's, and back to frames."""
    frames = add("Range", 0, add("Gather", add("Shape", x), 2), 1)
    segments = add("Div", frames, _SEGMENT_FRAMES)
    numbers = add("Range", 0, add("Add", add("Gather", segments, -1), 1), 1)
    holds = add(
        "Cast", add("Equal", add("Unsqueeze", numbers, [1]), segments), to=TensorProto.FLOAT
    )
    own = add("Div", holds, add("ReduceSum", holds, [1]))
    means = add("Add", own, add("Reciprocal", add("ReduceSum", holds)))
    return add("Transpose", means), holds


def _masked_layer(add: _Builder, x: str, name: str, dilation: int, context: tuple[str, str]) -> str:
    x = add.convolved(add.activated(x, f"{name}.nonlinear1.batchnorm"), f"{name}.linear1")
    x = add.activated(x, f"{name}.nonlinear2.batchnorm")
    mask = add("Relu", add.convolved(add("MatMul", x, context[0]), f"{name}.cam_layer.linear1"))
    mask = add("Sigmoid", add.convolved(mask, f"{name}.cam_layer.linear2"))
    local = add.convolved(x, f"{name}.cam_layer.linear_local", dilation=dilation)
    return add("Mul", local, add("MatMul", mask, context[1]))


def _mean_and_spread(add: _Builder, x: str) -> str:
    mean, frames = add("ReduceMean", x, axes=[2]), add("Gather", add("Shape", x), 2)
    freedom = add("Cast", add("Max", add("Sub", frames, 1), 1), to=TensorProto.FLOAT)
    squares = add("ReduceSumSquare", add("Sub", x, mean), axes=[2])
    return add("Concat", mean, add("Sqrt", add("Div", squares, freedom)), axis=1)


def _network(weights: dict[str, Array]) -> bytes:
    add = _Builder(weights)
    x = add.convolved(_front(add, "bands"), "xvector.tdnn.linear", 2)
    x = add.activated(x, "xvector.tdnn.nonlinear.batchnorm")
    context = _context_weights(add, x)
    for block, (layers, dilation) in enumerate(_BLOCKS, 1):
        for layer in range(1, layers + 1):
            more = _masked_layer(add, x, f"xvector.block{block}.tdnnd{layer}", dilation, context)
            x = add("Concat", x, more, axis=1)
        x = add.activated(x, f"xvector.transit{block}.nonlinear.batchnorm")
        x = add.convolved(x, f"xvector.transit{block}.linear")
    x = _mean_and_spread(add, add.activated(x, "xvector.out_nonlinear.batchnorm"))
    x = add.normalised(
        add.convolved(x, "xvector.dense.linear"), "xvector.dense.nonlinear.batchnorm"
    )
    result = add("Squeeze", x, [2])
    given = helper.make_tensor_value_info("bands", TensorProto.FLOAT, [1, "frames", BANDS])
    add.graph.input.append(given)
    add.graph.output.append(helper.make_empty_tensor_value_info(result))
    model = helper.make_model(add.graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=9)
    return bytes(model.SerializeToString())


def convert_voices(source: Path, target: Path, alive: Callable[[], object]) -> None:
    """`source` is the checkpoint, or a folder that holds only that."""
    (checkpoint,) = source.glob("*.pt") if source.is_dir() else [source]
    network = _network(read_checkpoint(checkpoint))
    alive()
    (target / VOICES_FILE).write_bytes(network)


def export_voices() -> bytes:
    """The speaker model as it was converted."""
    return model_file().read_bytes()
