"""Our writer of ONNX files, read back by the onnx package."""

import numpy as np
import onnx
import pytest

from audio.recognisers import onnx_protobuf
from audio.recognisers.onnx_graph import GraphBuilder

TENSOR = onnx.numpy_helper.from_array(np.arange(3))


@pytest.mark.parametrize(
    "value",
    ["reflect", [0.5, 2], ["a", "b"], (1, 2), np.int64(3), np.float32(0.5), True, None, TENSOR],
)
def test_an_attribute_is_written_as_onnx_would(value):
    written = onnx_protobuf.encode_node("Op", "", ["x"], ["y"], {"some": value})
    wanted = onnx.helper.make_node("Op", ["x"], ["y"], some=value)
    assert onnx.NodeProto.FromString(b"".join(written)).attribute == wanted.attribute


def test_a_graph_may_grow_after_it_gave_a_session():
    graph, steps = GraphBuilder({}, 1, exact=True), np.arange(3, dtype=np.float32)
    moved = graph("Add", graph.given("x"), steps)
    first, second = graph.finish(moved), graph.finish(graph("Mul", moved, steps))
    given = {"x": np.ones(3, np.float32)}
    np.testing.assert_array_equal(first.run(None, given), [[1, 2, 3]])
    np.testing.assert_array_equal(second.run(None, given), [[1, 2, 3], [0, 2, 6]])


def test_a_constant_may_be_text():
    graph = GraphBuilder({}, 1, exact=True)
    (texts,) = graph.finish(graph("Identity", np.array(["a", "bc"], object))).run(None, {})
    assert texts.tolist() == ["a", "bc"]


@pytest.mark.parametrize("kind", "f2 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8 bool".split())
def test_onnx_reads_what_was_written(kind):
    chance = np.random.default_rng(0)
    arrays = [
        chance.integers(0, 100, shape).astype(kind).T
        for shape in [(), (1,), (127,), (128,), (3, 0), (130, 129), (2, 3, 4)]
    ]
    attributes = {"axis": -1, "perm": [1, 0, 1 << 40], "scale": 0.125, "keepdims": 0}
    written = onnx_protobuf.append_graph(
        onnx_protobuf.encode_empty_model({"": 17, "ours": 1}),
        [onnx_protobuf.encode_node("Op", "ours", ["x", "", "c0"], ["y", "z"], attributes)],
        [onnx_protobuf.encode_tensor(f"c{number}", array) for number, array in enumerate(arrays)],
        [onnx_protobuf.encode_input("x", onnx_protobuf.ELEMENT_TYPES[np.dtype(kind).name])],
        ["z", "y"],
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
