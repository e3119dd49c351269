"""From Parakeet's or Canary's published weights to a folder of ONNX graphs, one part at a time.

A part is the weights of one module, such as an encoder layer. In the published file each part's
tensors lie together, so a download can convert a part as soon as it has arrived, and drop it.
"""

import re
import shutil
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from safetensors import safe_open

from audio.recognisers.fastconformer import encoder, text_decoder, text_decoder_graphs, transducer
from audio.recognisers.fastconformer.encoder_graphs import Weights, build_layer, build_subsampling
from audio.recognisers.fastconformer.transducer_graphs import (
    build_encoder_projection,
    build_joint_network,
    build_prediction_network,
)
from audio.recognisers.fastconformer.vocabulary import TOKENIZER_FILE
from resources.file_system import replace_path

WEIGHTS_FILE = "model.safetensors"
MODEL_TYPES = ("parakeet_tdt", "canary")  # as the publisher's config.json names them
GraphBuilder = Callable[[Weights, bool], bytes]


class Part(NamedTuple):
    """The tensors whose names start with `prefix` make these graphs, each with its file's name."""

    prefix: str
    graphs: tuple[tuple[str, GraphBuilder], ...]

    def is_converted(self, folder: Path) -> bool:
        return all((folder / file_name).exists() for file_name, _ in self.graphs)

    def convert(self, tensors: Weights, folder: Path, exact: bool = False) -> None:
        """Write each graph, whole or not at all, from tensors under their published names."""
        weights = {name.removeprefix(self.prefix): tensor for name, tensor in tensors.items()}
        for file_name, build in self.graphs:
            unfinished = folder / f"{file_name}.part"
            unfinished.write_bytes(build(weights, exact))
            replace_path(unfinished, folder / file_name)


_SINGLE_GRAPHS: dict[str, tuple[str, GraphBuilder]] = {
    # Parakeet's
    "encoder.subsampling.": (encoder.SUBSAMPLING_FILE, build_subsampling),
    "encoder_projector.": (transducer.PROJECTION_FILE, build_encoder_projection),
    "decoder.": (transducer.PREDICTION_FILE, build_prediction_network),
    "joint.": (transducer.JOINT_FILE, build_joint_network),
    # Canary's
    "model.encoder.subsampling.": (encoder.SUBSAMPLING_FILE, build_subsampling),
    "model.decoder.embed_tokens.": (
        text_decoder.EMBEDDING_FILE,
        text_decoder_graphs.build_embedding,
    ),
    "model.decoder.embedding_layernorm.": (
        text_decoder.EMBEDDING_NORM_FILE,
        text_decoder_graphs.build_norm,
    ),
    "model.decoder.norm.": (text_decoder.FINAL_NORM_FILE, text_decoder_graphs.build_norm),
    "proj_out.": (text_decoder.OUTPUT_FILE, text_decoder_graphs.build_output),
}
_DECODER_LAYER_BUILDERS = text_decoder.DecoderLayerGraphs(
    memory=text_decoder_graphs.build_memory,
    self_input=text_decoder_graphs.build_self_input,
    cross_input=text_decoder_graphs.build_cross_input,
    feed_forward=text_decoder_graphs.build_feed_forward,
)


def _find_part(tensor_name: str) -> Part:
    if layer := re.match(r"(?:model\.)?encoder\.layers\.(\d+)\.", tensor_name):
        return Part(layer[0], ((encoder.layer_file(layer[1]), build_layer),))
    if layer := re.match(r"model\.decoder\.layers\.(\d+)\.", tensor_name):
        builders = _DECODER_LAYER_BUILDERS._asdict().items()
        graphs = [(text_decoder.decoder_file(layer[1], name), build) for name, build in builders]
        return Part(layer[0], tuple(graphs))
    prefix = next(filter(tensor_name.startswith, _SINGLE_GRAPHS))
    return Part(prefix, (_SINGLE_GRAPHS[prefix],))


def group_by_part(tensor_names: Iterable[str]) -> dict[Part, list[str]]:
    """Return the tensors of each part, without the counters that only training needs."""
    groups = defaultdict(list)
    for name in tensor_names:
        if not name.endswith("num_batches_tracked"):
            groups[_find_part(name)].append(name)
    return groups


def convert_fastconformer(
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
        part.convert(tensors, target, exact)
    shutil.copyfile(source / TOKENIZER_FILE, target / TOKENIZER_FILE)
