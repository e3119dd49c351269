"""The networks of a token-and-duration transducer, or TDT (Xu et al., 2023).

At each step the joint network sees one frame of the encoder and the prediction network's output for
the tokens so far. It gives the next token, which may be the blank, and how many frames to move on.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from audio.recognisers.fastconformer.encoder import Frames
from resources.inference import create_onnx_session

Floats = NDArray[np.float32]

PROJECTION_FILE = "projection.onnx"
PREDICTION_FILE = "prediction.onnx"
JOINT_FILE = "joint.onnx"
DURATION_COUNT = 5  # a step moves on by 0 to 4 frames
_LSTM_LAYERS = 2


class Prediction(NamedTuple):
    """This is what the prediction network makes of a hypothesis's tokens."""

    output: Floats
    lstm_state: Floats


class Transducer:
    """The transducer in a converted model's folder. Several threads may use it at once."""

    def __init__(self, folder: Path) -> None:
        self._projection = create_onnx_session((folder / PROJECTION_FILE).read_bytes())
        self._prediction = create_onnx_session((folder / PREDICTION_FILE).read_bytes())
        self._joint = create_onnx_session((folder / JOINT_FILE).read_bytes())

    def project(self, encoded: Frames) -> Frames:
        """Return the encoder's frames as the joint network takes them."""
        projected: Frames = self._projection.run(None, {"frames": encoded})[0]
        return projected

    def start(self, blank: int, width: int) -> Prediction:
        """Return the prediction before any token."""
        at_rest = np.zeros(2 * _LSTM_LAYERS * width, np.float32)
        return self.advance([Prediction(at_rest[:width], at_rest)], [blank])[0]

    def advance(self, before: Sequence[Prediction], tokens: Sequence[int]) -> list[Prediction]:
        """Return each prediction after one more token."""
        states = np.stack([prediction.lstm_state for prediction in before])
        inputs = {"tokens": np.array(tokens, np.int64), "states": states}
        outputs, new_states = self._prediction.run(None, inputs)
        return [Prediction(*pair) for pair in zip(outputs, new_states, strict=True)]

    def join(self, frame: Floats, predictions: Sequence[Prediction]) -> tuple[Floats, Floats]:
        """Return the logits of tokens and of durations at this frame, a row for each prediction."""
        summed = frame + np.stack([prediction.output for prediction in predictions])
        (logits,) = self._joint.run(None, {"summed": summed})
        return logits[:, :-DURATION_COUNT], logits[:, -DURATION_COUNT:]
