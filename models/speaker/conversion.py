"""Converting the published weights of the speaker model CAM++ (Wang et al., 2023) to ONNX.

The graph is built here node by node, so PyTorch is not needed. It takes log mel filter banks,
shaped [1, frames, bands], and returns one speaker embedding. A 2-D convolutional front end feeds
three densely connected blocks of time-delay (TDNN) layers, each with a context-aware mask (CAM).
Statistics pooling then sums up all the frames.

In this module a tensor is a string, which names a value in the graph. A `prefix` is the name that
a module has in the checkpoint.
"""

from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from models.arrays import Array
from models.speaker.checkpoint import read_checkpoint
from models.speaker.embedding import MEL_BANDS, speaker_model_file
from resources.model_folders import SPEAKER_MODEL_FILE

_DENSE_BLOCKS = ((12, 1), (24, 2), (16, 2))  # for each, the number of layers and their dilation
_SEGMENT_FRAMES = 100  # CAM++ pools its context over so many
_BATCH_NORM_EPSILON = 1e-5  # PyTorch's
_FRONT_END_CHANNELS = 32
_BAND_REDUCTION = 8  # the front end halves the bands three times
_TIME_AXIS = 2  # of [1, channels, frames]
_ONNX_OPSET = 17
_ONNX_IR_VERSION = 9


class _GraphBuilder:
    """An ONNX graph that is being built. Each method adds nodes, and returns the output tensor."""

    def __init__(self, weights: dict[str, Array]) -> None:
        self._weights = weights
        self._name_numbers = count()
        self.proto = helper.make_graph([], "voices", [], [])

    def node(self, operator: str, *inputs: Any, **attributes: Any) -> str:
        """Add one operator. An input that is no tensor's name becomes a constant."""
        input_names = [
            value if isinstance(value, str) else self._constant(np.asarray(value))
            for value in inputs
        ]
        output_name = f"v{next(self._name_numbers)}"
        self.proto.node.append(helper.make_node(operator, input_names, [output_name], **attributes))
        return output_name

    def _constant(self, array: Array) -> str:
        name = f"c{next(self._name_numbers)}"
        array = array.astype(np.float32 if array.dtype.kind == "f" else np.int64)
        self.proto.initializer.append(numpy_helper.from_array(array, name))
        return name

    def convolve(self, tensor: str, prefix: str, stride: int = 1, dilation: int = 1) -> str:
        """Add a padded 1-D or 2-D convolution. In 2-D, only the bands take the stride."""
        kernel = self._weights[f"{prefix}.weight"]
        bias = self._weights.get(f"{prefix}.bias")
        parameters = [kernel] if bias is None else [kernel, bias]
        kernel_shape = kernel.shape[2:]
        padding = [size // 2 * dilation for size in kernel_shape]
        return self.node(
            "Conv",
            tensor,
            *parameters,
            pads=padding + padding,  # before each axis, and then after each
            strides=[stride, 1][: len(kernel_shape)],
            dilations=[dilation] * len(kernel_shape),
        )

    def batch_norm(self, tensor: str, prefix: str) -> str:
        """Add a batch normalisation, which may have no learnt scale and shift."""
        mean = self._weights[f"{prefix}.running_mean"]
        variance = self._weights[f"{prefix}.running_var"]
        scale = self._weights.get(f"{prefix}.weight", np.ones_like(mean))
        shift = self._weights.get(f"{prefix}.bias", np.zeros_like(mean))
        return self.node(
            "BatchNormalization", tensor, scale, shift, mean, variance, epsilon=_BATCH_NORM_EPSILON
        )

    def batch_norm_relu(self, tensor: str, prefix: str) -> str:
        return self.node("Relu", self.batch_norm(tensor, prefix))

    def count_frames(self, tensor: str) -> str:
        return self.node("Gather", self.node("Shape", tensor), _TIME_AXIS)


class _ContextPooling(NamedTuple):
    """Two matrices, by which the context of a mask is pooled and then spread out again."""

    to_segments: str  # [frames, segments]: gives a segment's mean plus the mean of all frames
    to_frames: str  # [segments, frames]: repeats a segment's value for each of its frames


def _add_residual_block(graph: _GraphBuilder, block_input: str, prefix: str, stride: int) -> str:
    hidden = graph.convolve(block_input, f"{prefix}.conv1", stride)
    hidden = graph.batch_norm_relu(hidden, f"{prefix}.bn1")
    hidden = graph.convolve(hidden, f"{prefix}.conv2")
    hidden = graph.batch_norm(hidden, f"{prefix}.bn2")
    shortcut = block_input
    if stride > 1:
        shortcut = graph.convolve(shortcut, f"{prefix}.shortcut.0", stride)
        shortcut = graph.batch_norm(shortcut, f"{prefix}.shortcut.1")
    return graph.node("Relu", graph.node("Add", shortcut, hidden))


def _add_front_end(graph: _GraphBuilder, filter_banks: str) -> str:
    """Add the residual blocks over bands and time. Their output is [1, channels, frames]."""
    hidden = graph.node("Transpose", filter_banks, perm=[0, 2, 1])
    hidden = graph.node("Unsqueeze", hidden, [1])
    hidden = graph.batch_norm_relu(graph.convolve(hidden, "head.conv1"), "head.bn1")
    for layer in ("head.layer1", "head.layer2"):
        hidden = _add_residual_block(graph, hidden, f"{layer}.0", stride=2)
        hidden = _add_residual_block(graph, hidden, f"{layer}.1", stride=1)
    hidden = graph.batch_norm_relu(graph.convolve(hidden, "head.conv2", stride=2), "head.bn2")
    return graph.node(
        "Reshape", hidden, [1, _FRONT_END_CHANNELS * MEL_BANDS // _BAND_REDUCTION, -1]
    )


def _add_context_pooling(graph: _GraphBuilder, hidden: str) -> _ContextPooling:
    """Add the two pooling matrices for this number of frames. All layers share them."""
    frames = graph.node("Range", 0, graph.count_frames(hidden), 1)
    segment_of_frame = graph.node("Div", frames, _SEGMENT_FRAMES)
    segment_count = graph.node("Add", graph.node("Gather", segment_of_frame, -1), 1)
    segments = graph.node("Unsqueeze", graph.node("Range", 0, segment_count, 1), [1])
    is_member = graph.node("Equal", segments, segment_of_frame)
    membership = graph.node("Cast", is_member, to=TensorProto.FLOAT)
    segment_weights = graph.node("Div", membership, graph.node("ReduceSum", membership, [1]))
    global_weight = graph.node("Reciprocal", graph.node("ReduceSum", membership))
    weights = graph.node("Add", segment_weights, global_weight)
    return _ContextPooling(to_segments=graph.node("Transpose", weights), to_frames=membership)


def _add_masked_layer(
    graph: _GraphBuilder, hidden: str, prefix: str, dilation: int, pooling: _ContextPooling
) -> str:
    """Add one TDNN layer, whose output is multiplied by a mask that its context gives."""
    hidden = graph.batch_norm_relu(hidden, f"{prefix}.nonlinear1.batchnorm")
    hidden = graph.convolve(hidden, f"{prefix}.linear1")
    hidden = graph.batch_norm_relu(hidden, f"{prefix}.nonlinear2.batchnorm")
    context = graph.node("MatMul", hidden, pooling.to_segments)
    context = graph.node("Relu", graph.convolve(context, f"{prefix}.cam_layer.linear1"))
    segment_mask = graph.node("Sigmoid", graph.convolve(context, f"{prefix}.cam_layer.linear2"))
    unmasked = graph.convolve(hidden, f"{prefix}.cam_layer.linear_local", dilation=dilation)
    frame_mask = graph.node("MatMul", segment_mask, pooling.to_frames)
    return graph.node("Mul", unmasked, frame_mask)


def _add_dense_blocks(graph: _GraphBuilder, hidden: str) -> str:
    """Add the blocks in which each layer's output is appended to its input's channels."""
    pooling = _add_context_pooling(graph, hidden)
    for block, (layer_count, dilation) in enumerate(_DENSE_BLOCKS, 1):
        for layer in range(1, layer_count + 1):
            prefix = f"xvector.block{block}.tdnnd{layer}"
            new_channels = _add_masked_layer(graph, hidden, prefix, dilation, pooling)
            hidden = graph.node("Concat", hidden, new_channels, axis=1)
        hidden = graph.batch_norm_relu(hidden, f"xvector.transit{block}.nonlinear.batchnorm")
        hidden = graph.convolve(hidden, f"xvector.transit{block}.linear")
    return hidden


def _add_statistics_pooling(graph: _GraphBuilder, hidden: str) -> str:
    """Add each channel's mean and sample standard deviation over time, joined as channels."""
    mean = graph.node("ReduceMean", hidden, axes=[_TIME_AXIS])
    degrees_of_freedom = graph.node("Max", graph.node("Sub", graph.count_frames(hidden), 1), 1)
    divisor = graph.node("Cast", degrees_of_freedom, to=TensorProto.FLOAT)
    squares = graph.node("ReduceSumSquare", graph.node("Sub", hidden, mean), axes=[_TIME_AXIS])
    deviation = graph.node("Sqrt", graph.node("Div", squares, divisor))
    return graph.node("Concat", mean, deviation, axis=1)


def _build_onnx(weights: dict[str, Array]) -> bytes:
    """Build the whole network from the checkpoint's weights, and return the ONNX file's bytes."""
    graph = _GraphBuilder(weights)
    hidden = _add_front_end(graph, "bands")
    hidden = graph.convolve(hidden, "xvector.tdnn.linear", stride=2)
    hidden = graph.batch_norm_relu(hidden, "xvector.tdnn.nonlinear.batchnorm")
    hidden = _add_dense_blocks(graph, hidden)
    hidden = graph.batch_norm_relu(hidden, "xvector.out_nonlinear.batchnorm")
    statistics = _add_statistics_pooling(graph, hidden)
    embedding = graph.convolve(statistics, "xvector.dense.linear")
    embedding = graph.batch_norm(embedding, "xvector.dense.nonlinear.batchnorm")
    embedding = graph.node("Squeeze", embedding, [_TIME_AXIS])

    input_info = helper.make_tensor_value_info("bands", TensorProto.FLOAT, [1, "frames", MEL_BANDS])
    graph.proto.input.append(input_info)
    graph.proto.output.append(helper.make_empty_tensor_value_info(embedding))
    model = helper.make_model(
        graph.proto,
        opset_imports=[helper.make_opsetid("", _ONNX_OPSET)],
        ir_version=_ONNX_IR_VERSION,
    )
    return bytes(model.SerializeToString())


def convert_speaker_model(source: Path, target: Path, heartbeat: Callable[[], object]) -> None:
    """Convert the speaker model, and write its ONNX file into the folder `target`.

    `source` is the checkpoint, or a folder that holds only that. `alive` is a heartbeat, which is
    called before the file is written.
    """
    (checkpoint,) = source.glob("*.pt") if source.is_dir() else [source]
    onnx_bytes = _build_onnx(read_checkpoint(checkpoint))
    heartbeat()
    (target / SPEAKER_MODEL_FILE).write_bytes(onnx_bytes)


def read_speaker_model() -> bytes:
    """Return the bytes of the installed speaker model's ONNX file."""
    return speaker_model_file().read_bytes()
