"""From Parakeet's published weights to a folder of ONNX graphs, one part at a time.

A part is the weights of one graph, such as an encoder layer. In the published file each part's
tensors lie together, so a download can convert a part as soon as it has arrived, and drop it.
"""

import re
import shutil
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from safetensors import safe_open

from audio.recognisers.fastconformer import encoder, transducer
from audio.recognisers.fastconformer.encoder_graphs import Weights, build_layer, build_subsampling
from audio.recognisers.fastconformer.transducer_graphs import (
    build_encoder_projection,
    build_joint_network,
    build_prediction_network,
)
from audio.recognisers.fastconformer.vocabulary import TOKENIZER_FILE

WEIGHTS_FILE = "model.safetensors"


class Part(NamedTuple):
    """The tensors whose names start with `prefix` make the graph in `file_name`."""

    prefix: str
    file_name: str
    build: Callable[[Weights, bool], bytes]


_SINGLE_PARTS = (
    Part("encoder.subsampling.", encoder.SUBSAMPLING_FILE, build_subsampling),
    Part("encoder_projector.", transducer.PROJECTION_FILE, build_encoder_projection),
    Part("decoder.", transducer.PREDICTION_FILE, build_prediction_network),
    Part("joint.", transducer.JOINT_FILE, build_joint_network),
)


def group_by_part(tensor_names: Iterable[str]) -> dict[Part, list[str]]:
    """Return the tensors of each part, without the counters that only training needs."""
    groups = defaultdict(list)
    for name in tensor_names:
        if name.endswith("num_batches_tracked"):
            continue
        layer = re.match(r"encoder\.layers\.(\d+)\.", name)
        if layer:
            part = Part(layer[0], encoder.layer_file(layer[1]), build_layer)
        else:
            part = next(part for part in _SINGLE_PARTS if name.startswith(part.prefix))
        groups[part].append(name)
    return groups


def convert_part(part: Part, tensors: Weights, exact: bool = False) -> bytes:
    """Return the ONNX file of a part, from its tensors under their published names."""
    weights = {name.removeprefix(part.prefix): tensor for name, tensor in tensors.items()}
    return part.build(weights, exact)


def convert_parakeet(
    source: Path, target: Path, keep_alive: Callable[[], object], exact: bool = False
) -> None:
    """Convert a folder of the publisher's files. `keep_alive` may raise to stop the work."""
    with safe_open(source / WEIGHTS_FILE, "np") as checkpoint:
        parts = group_by_part(checkpoint.keys())
    for part, names in parts.items():
        keep_alive()
        # The file is opened anew for each part, since all that was read stays mapped until it
        # closes.
        with safe_open(source / WEIGHTS_FILE, "np") as checkpoint:
            tensors = {name: checkpoint.get_tensor(name) for name in names}
        (target / part.file_name).write_bytes(convert_part(part, tensors, exact))
    shutil.copyfile(source / TOKENIZER_FILE, target / TOKENIZER_FILE)
