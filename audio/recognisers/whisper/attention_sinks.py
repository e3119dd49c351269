"""The attention sinks of the large Whisper encoders are listed here.

A deep encoder parks its attention on a few fixed frames, whatever the audio. Without those frames,
large-v3-turbo takes French for English. base and small rely on no such frames.
"""

import hashlib

import numpy as np

from audio.recognisers.onnx_graph import Array
from audio.recognisers.weights import Weights

_MAX_LAYERS_WITHOUT_SINKS = 12  # Whisper small has this many
# Frame indices, by the model's fingerprint. `python -m benchmarks.attention_sinks` finds them.
KNOWN_SINKS = {
    # large-v3-turbo
    "aa089cc5d961ff9b": (
        *(165, 166, 538, 564, 565, 566, 971, 972, 1233),
        *(1346, 1347, 1348, 1354, 1454, 1455, 1456, 1457),
    ),
}


def fingerprint(model: Weights) -> str:
    """Hash the quantisation scales of a converted model's encoder. Any fine-tuning changes them."""
    scale_names = sorted(
        name for name in model.names if name.startswith("encoder/") and name.endswith("_scale")
    )
    scale_bytes = b"".join(model.stored(name).tobytes() for name in scale_names)
    return hashlib.sha256(scale_bytes).hexdigest()[:16]


def load_attention_sinks(model: Weights) -> Array | None:
    """Return the indices of the model's attention sinks, or None if they are not known."""
    if model.layers("encoder") <= _MAX_LAYERS_WITHOUT_SINKS:
        return np.zeros(0, np.int16)
    sinks = KNOWN_SINKS.get(fingerprint(model))
    return None if sinks is None else np.array(sinks, np.int16)
