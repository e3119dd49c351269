"""Reading a Whisper folder, CTranslate2's or the publisher's, with defaults for missing files."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from audio.errors import AudioError

if TYPE_CHECKING:
    from audio.model_file import Weights

CHECKPOINT = "model.safetensors"
ENGLISH_ONLY_VOCABULARY = 51864
_EMBEDDINGS = "decoder/embeddings/weight"
_HEAD_WIDTH = 64  # in every Whisper
_DISTILLED_LAYERS = 2  # distil-whisper has no more in its decoder
_ENGLISH_DISTILLATE = re.compile(r"distil-(whisper-)?large(-v[\d.]+)?(-ct2|-int8|-float16)*$")
_LANGUAGE_TOKEN = re.compile(r"<\|[a-z]{2,3}\|>")
# Brackets and notes open Whisper's remarks on sounds. Ġ is a space, as the vocabulary writes it.
_NOT_SPEECH = re.compile(r'Ġ?(["#()*+/:;<=>@\[\\\]^_`{|}~]|[<>()\[\]{}-]{2,3}|âĻ.*)|Ġ[-\']')


def is_checkpoint(folder: Path) -> bool:
    """Whether it holds the publisher's files, as they are before converting."""
    return (folder / CHECKPOINT).exists() and not (folder / "model.bin").exists()


def whisper_vocabulary(folder: Path) -> list[str]:
    if is_checkpoint(folder):
        from audio.checkpoint import vocabulary_of

        return vocabulary_of(folder, weights_in(folder).shape(_EMBEDDINGS)[0])
    if (folder / "vocabulary.json").exists():
        return list(json.loads((folder / "vocabulary.json").read_bytes()))
    return (folder / "vocabulary.txt").read_text("utf-8").removesuffix("\n").split("\n")


def weights_in(folder: Path, parts: Sequence[Path] = ()) -> "Weights":
    """`parts` are those of a model.bin that does not lie whole in the folder."""
    from audio.model_file import WHISPER, ModelFile

    if is_checkpoint(folder):
        from audio.checkpoint import Checkpoint

        try:
            return Checkpoint(folder / CHECKPOINT)
        except ValueError as error:
            raise AudioError(f"{folder}: its {CHECKPOINT} is damaged, or not Whisper") from error
    try:
        model = ModelFile(parts or [folder / "model.bin"])
    except ValueError as error:
        raise AudioError(f"{folder}: its model.bin is damaged or incomplete") from error
    if model.kind != WHISPER:
        raise AudioError(f"{folder}: a CTranslate2 model, but not Whisper; it cannot hear speech")
    return model


def is_distilled(folder: Path) -> bool:
    """Such a model keeps its teacher's vocabulary, but writes only the language it was taught."""
    with suppress(AudioError, OSError):
        return weights_in(folder).layers("decoder") <= _DISTILLED_LAYERS
    return False


def distilled_language(name: str) -> str | None:
    return "en" if _ENGLISH_DISTILLATE.search(name.lower()) else None


def json_object(path: Path) -> dict[str, Any]:
    """Empty if the file is missing or damaged."""
    with suppress(OSError, ValueError):
        if isinstance(content := json.loads(path.read_bytes()), dict):
            return content
    return {}


def stored_config(folder: Path) -> dict[str, Any]:
    if is_checkpoint(folder):
        from audio.checkpoint import settings_of

        return settings_of(json_object(folder / "generation_config.json"))
    return json_object(folder / "config.json")


def _are_all_in(values: Any, allowed: Any) -> bool:
    return isinstance(values, list) and bool(values) and all(value in allowed for value in values)


def working_config(folder: Path, model: "Weights | None" = None) -> dict[str, Any]:
    """The folder's config.json, with what is missing or out of range worked out from the model."""
    model, config = model or weights_in(folder), stored_config(folder)
    try:
        vocabulary = whisper_vocabulary(folder)
        end_of_text = vocabulary.index("<|endoftext|>")
        size, width = model.shape(_EMBEDDINGS)
    except (ValueError, TypeError, KeyError) as error:
        raise AudioError(f"{folder}: its vocabulary is damaged, or not Whisper's") from error
    if len(vocabulary) != size:
        raise AudioError(
            f"{folder}: its vocabulary has {len(vocabulary):,} entries and its weights "
            f"{size:,}, so they come from different models"
        )
    layers = model.layers("decoder")
    heads = [[layer, head] for layer in range(layers) for head in range(width // _HEAD_WIDTH)]
    numbered = list(enumerate(vocabulary))
    usual = {
        "alignment_heads": heads[len(heads) // 2 :],  # Whisper's own choice where none are named
        "lang_ids": [token for token, text in numbered if _LANGUAGE_TOKEN.fullmatch(text)],
        "suppress_ids": [
            token for token, text in numbered if token > end_of_text or _NOT_SPEECH.fullmatch(text)
        ],
        "suppress_ids_begin": [vocabulary.index("Ġ"), end_of_text],
    }
    for name, values in usual.items():
        if not _are_all_in(config.get(name), heads if name == "alignment_heads" else range(size)):
            config[name] = values
    return config
