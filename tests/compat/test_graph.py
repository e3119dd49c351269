"""The released builder of graphs still takes what it took."""

import numpy as np
from audio.engine.graph import Graph


def test_a_graph_may_grow_after_it_gave_a_session():
    graph, steps = Graph({}, 1, exact=True), np.arange(3, dtype=np.float32)
    moved = graph("Add", graph.given("x"), steps)
    first, second = graph.finish(moved), graph.finish(graph("Mul", moved, steps))
    given = {"x": np.ones(3, np.float32)}
    np.testing.assert_array_equal(first.run(None, given), [[1, 2, 3]])
    np.testing.assert_array_equal(second.run(None, given), [[1, 2, 3], [0, 2, 6]])


def test_a_constant_may_be_text():
    graph = Graph({}, 1, exact=True)
    (texts,) = graph.finish(graph("Identity", np.array(["a", "bc"], object))).run(None, {})
    assert texts.tolist() == ["a", "bc"]
