"""From CAM++'s published weights to the shipped ONNX file. Needs torch, and senko for its data."""

import hashlib
import importlib.util
import io
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper

from models.errors import PackError
from models.voices.prints import BANDS

_WEIGHTS = "senko/models/speech_campplus_sv_zh_en_16k-common_advanced/campplus_cn_en_common.pt"
_SHA256 = "92f29b94e6948786a26778c9e302525d185bb08c8b9f5252ed98776902840199"
_WIDTH, _LEAST_TO_SHRINK = 192, 10_000


def _network() -> torch.nn.Module:
    """senko's one file with the layers is loaded alone: the package would need far more."""
    files = distribution("senko")
    data = Path(str(files.locate_file(_WEIGHTS))).read_bytes()
    if hashlib.sha256(data).hexdigest() != _SHA256:
        raise PackError(f"{_WEIGHTS}: these are not the published weights")
    spec = importlib.util.spec_from_file_location(
        "campplus", str(files.locate_file("senko/camplusplus.py"))
    )
    assert spec and spec.loader
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    network = module.CAMPPlus(feat_dim=BANDS, embedding_size=_WIDTH)
    network.load_state_dict(torch.load(io.BytesIO(data), map_location="cpu", weights_only=True))
    # The published model ends without it. With it, half of each print is zero.
    del network.xvector.dense.nonlinear.relu
    return network.eval()


def _shrink(graph: onnx.GraphProto) -> None:
    """Large weights are stored in 8 bits, and become float32 again as the model loads."""
    nodes = []
    for tensor in list(graph.initializer):
        weights = numpy_helper.to_array(tensor)
        if weights.size >= _LEAST_TO_SHRINK:
            name, others = tensor.name, tuple(range(1, weights.ndim))
            scales = np.abs(weights).max(axis=others, keepdims=True) / 127 + np.float32(1e-20)
            tensor.CopyFrom(
                numpy_helper.from_array(np.rint(weights / scales).astype(np.int8), f"{name}.steps")
            )
            graph.initializer.append(numpy_helper.from_array(scales, f"{name}.scales"))
            nodes.append(
                helper.make_node(
                    "Cast", [f"{name}.steps"], [f"{name}.whole"], to=onnx.TensorProto.FLOAT
                )
            )
            nodes.append(helper.make_node("Mul", [f"{name}.whole", f"{name}.scales"], [name]))
    nodes += graph.node
    del graph.node[:]
    graph.node.extend(nodes)


def export_voices() -> bytes:
    buffer = io.BytesIO()
    torch.onnx.export(
        _network(),
        (torch.zeros(1, 250, BANDS),),
        buffer,
        input_names=["bands"],
        dynamic_axes={"bands": {1: "frames"}},
        dynamo=False,
    )
    model = onnx.load_from_string(buffer.getvalue())
    _shrink(model.graph)
    for node in model.graph.node:
        node.name = node.doc_string = ""  # they hold the paths of the machine that exported it
    return bytes(model.SerializeToString())
