"""Our writer of ONNX files, read back by the onnx package."""

import numpy as np
import onnx
import pytest

from audio.engine import onnx_file


def test_a_text_attribute_is_written():
    node = onnx_file.node("Pad", "", ["x"], ["y"], {"mode": "reflect"})
    (attribute,) = onnx.NodeProto.FromString(b"".join(node)).attribute
    assert onnx.helper.get_attribute_value(attribute) == b"reflect"


@pytest.mark.parametrize("kind", "f2 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8 bool".split())
def test_onnx_reads_what_was_written(kind):
    chance = np.random.default_rng(0)
    arrays = [
        chance.integers(0, 100, shape).astype(kind).T
        for shape in [(), (1,), (127,), (128,), (3, 0), (130, 129), (2, 3, 4)]
    ]
    attributes = {"axis": -1, "perm": [1, 0, 1 << 40], "scale": 0.125, "keepdims": 0}
    written = onnx_file.model(
        [onnx_file.node("Op", "ours", ["x", "", "c0"], ["y", "z"], attributes)],
        [onnx_file.tensor(f"c{number}", array) for number, array in enumerate(arrays)],
        [onnx_file.tensor_input("x", onnx_file.TYPES[np.dtype(kind).name])],
        ["z", "y"],
        {"": 17, "ours": 1},
    )
    model = onnx.load_from_string(written)
    assert {one.domain: one.version for one in model.opset_import} == {"": 17, "ours": 1}
    (node,), (given,) = model.graph.node, model.graph.input
    assert (node.op_type, node.domain) == ("Op", "ours")
    assert (list(node.input), list(node.output)) == (["x", "", "c0"], ["y", "z"])
    assert {one.name: onnx.helper.get_attribute_value(one) for one in node.attribute} == attributes
    assert onnx.helper.tensor_dtype_to_np_dtype(given.type.tensor_type.elem_type) == kind
    assert [one.name for one in model.graph.output] == ["z", "y"]
    for array, read in zip(arrays, model.graph.initializer, strict=True):
        np.testing.assert_array_equal(onnx.numpy_helper.to_array(read), array, strict=True)
