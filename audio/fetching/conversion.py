"""From the publisher's Whisper files to a compact folder in CTranslate2's layout."""

import json
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from audio.engine.graph import Array, in_seven_bits
from audio.model_file import Weights, write_model
from audio.whisper_folder import weights_in, whisper_vocabulary, working_config
from resources.model_folders import record_in


def _compact(model: Weights, alive: Callable[[], object]) -> Iterator[tuple[str, Array]]:
    """The layers' weights as the engine multiplies them, so that loading loses no more."""
    for name in model.names:
        alive()
        if "/linear_" in name and name.endswith("/weight"):
            steps, factors = in_seven_bits(model.matrix(name))
            yield name, steps
            yield f"{name}_scale", 1 / factors
        else:  # Whisper was trained in float16, so its large arrays lose nothing
            array = model.stored(name)
            yield name, array.astype(np.float16 if array.ndim > 1 else np.float32)


def copy_converted(source: Path, target: Path, alive: Callable[[], object]) -> None:
    for name in record_in(source)["sizes"]:
        alive()
        shutil.copyfile(source / name, target / Path(name).name)


def convert_whisper(source: Path, target: Path, alive: Callable[[], object]) -> None:
    """`alive` is called often, and may raise to cancel."""
    model = weights_in(source)
    (target / "config.json").write_text(json.dumps(working_config(source, model)), "utf-8")
    (target / "vocabulary.json").write_text(json.dumps(whisper_vocabulary(source)), "utf-8")
    shutil.copyfile(source / "tokenizer.json", target / "tokenizer.json")
    with (target / "model.bin").open("wb") as file:
        write_model(file, _compact(model, alive))
