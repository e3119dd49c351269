"""A publisher's files are converted to a compact folder: Whisper's to CTranslate2's layout.

Each converter fills an empty target folder. It calls `heartbeat` often, which may raise to cancel.
"""

import json
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from audio.recognisers.fastconformer.conversion import MODEL_TYPES, convert_fastconformer
from audio.recognisers.onnx_graph import Array, quantise_to_int7
from audio.recognisers.weights import Weights, write_ctranslate2_weights
from audio.recognisers.whisper.model_folder import (
    open_whisper_weights,
    read_config_with_defaults,
    read_whisper_vocabulary,
)
from resources.model_folders import read_manifest


def _compress_weights(
    weights: Weights, heartbeat: Callable[[], object]
) -> Iterator[tuple[str, Array]]:
    """Yield each array with its name, in the type in which it is to be stored.

    The linear layers are quantised just as they are for inference, so loading loses nothing more.
    """
    for name in weights.names:
        heartbeat()
        if "/linear_" in name and name.endswith("/weight"):
            integers, row_scales = quantise_to_int7(weights.matrix(name))
            yield name, integers
            yield f"{name}_scale", 1 / row_scales  # CTranslate2 stores the reciprocals
        else:  # Whisper was trained in float16, so its large arrays lose nothing
            array = weights.stored(name)
            yield name, array.astype(np.float16 if array.ndim > 1 else np.float32)


def copy_converted(source: Path, target: Path, heartbeat: Callable[[], object]) -> None:
    """Copy a model that is converted already: the files that its manifest lists."""
    for name in read_manifest(source)["sizes"]:
        heartbeat()
        shutil.copyfile(source / name, target / Path(name).name)


def convert_whisper(source: Path, target: Path, heartbeat: Callable[[], object]) -> None:
    """Convert the Whisper checkpoint in the folder `source`."""
    weights = open_whisper_weights(source)
    (target / "config.json").write_text(
        json.dumps(read_config_with_defaults(source, weights)), "utf-8"
    )
    (target / "vocabulary.json").write_text(json.dumps(read_whisper_vocabulary(source)), "utf-8")
    shutil.copyfile(source / "tokenizer.json", target / "tokenizer.json")
    with (target / "model.bin").open("wb") as file:
        write_ctranslate2_weights(file, _compress_weights(weights, heartbeat))


def convert_speech_model(source: Path, target: Path, heartbeat: Callable[[], object]) -> None:
    """Convert the publisher's files of Parakeet, of Canary or of a Whisper."""
    config = json.loads((source / "config.json").read_bytes())
    convert = convert_fastconformer if config.get("model_type") in MODEL_TYPES else convert_whisper
    convert(source, target, heartbeat)
