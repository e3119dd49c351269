"""The FastConformer encoder, which turns up to 32 s of sound into frames of 80 ms."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from audio.recognisers.fastconformer.features import HOP, log_mel_features
from audio.samples import SAMPLE_RATE, Samples
from resources.inference import create_onnx_session

Frames = NDArray[np.float32]  # (frames, width)

SUBSAMPLING_FILE = "subsampling.onnx"
MAX_FRAMES = 400
_ROWS_PER_FRAME = 8
FRAME_SECONDS = _ROWS_PER_FRAME * HOP / SAMPLE_RATE
_MIN_SAMPLES = 2 * _ROWS_PER_FRAME * HOP
# Subsampling a whole chunk at once takes 100 MB, and runs at the speed of memory.
_FRAMES_PER_TILE = 32
_LOADING_THREADS = 2  # each takes three times a layer's size while it works


def layer_file(number: int | str) -> str:
    return f"layer_{number}.onnx"


def _load_graph(path: Path) -> Any:
    return create_onnx_session(path.read_bytes())


class FastConformerEncoder:
    """The encoder in a converted model's folder. Several threads may use it at once."""

    def __init__(self, folder: Path) -> None:
        layer_count = len(list(folder.glob(layer_file("*"))))
        layer_paths = [folder / layer_file(number) for number in range(layer_count)]
        self._subsampling = _load_graph(folder / SUBSAMPLING_FILE)
        with ThreadPoolExecutor(_LOADING_THREADS) as pool:
            self._layers = list(pool.map(_load_graph, layer_paths))

    def subsample(self, samples: Samples) -> Frames:
        """Return the frames that enter the first layer.

        A frame sees less than one frame's rows on either side, so each tile gets that much more.
        """
        padded = np.pad(samples, (0, max(_MIN_SAMPLES - len(samples), 0)))
        features = log_mel_features(padded)
        rows_per_tile = _FRAMES_PER_TILE * _ROWS_PER_FRAME
        tiles = []
        for first_row in range(0, len(features), rows_per_tile):
            context_frames = 1 if first_row else 0
            start = first_row - context_frames * _ROWS_PER_FRAME
            rows = features[start : first_row + rows_per_tile]
            (frames,) = self._subsampling.run(None, {"features": rows})
            tiles.append(frames[context_frames:])
        return np.concatenate(tiles)

    def encode(self, samples: Samples) -> Frames:
        frames = self.subsample(samples)
        for layer in self._layers:
            (frames,) = layer.run(None, {"frames": frames})
        return frames
