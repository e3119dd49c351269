"""The builder of Whisper's graphs, with the method names that it was released with."""

from typing import Any

from onnx import TensorProto

from audio.recognisers.onnx_graph import Operand
from audio.recognisers.whisper.graph_builder import GraphBuilder


class Graph(GraphBuilder):
    """Each method here is another name for one of `OnnxGraph`."""

    def given(self, name: str, kind: int = TensorProto.FLOAT) -> str:
        return self.input(name, kind)

    def given_halves(self, name: str) -> str:
        return self.half_input(name)

    def several(self, results: int, kind: str, *inputs: Operand, **attributes: Any) -> list[str]:
        return self.op_with_outputs(results, kind, *inputs, **attributes)

    def __call__(self, kind: str, *inputs: Operand, **attributes: Any) -> str:
        return self.op(kind, *inputs, **attributes)
