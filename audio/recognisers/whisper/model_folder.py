"""A Whisper model's folder is read here, with defaults for whatever settings it lacks.

The folder is either in CTranslate2's layout, with a model.bin, or is the publisher's checkpoint,
with a model.safetensors. The readers of weights are imported late, so that listing models is quick.
"""

import json
import logging
import re
from collections.abc import Container, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from audio.errors import AudioError

if TYPE_CHECKING:
    from audio.recognisers.weights import Weights

logger = logging.getLogger(__name__)

CHECKPOINT_FILE = "model.safetensors"  # the file with the publisher's weights
ENGLISH_ONLY_VOCABULARY_SIZE = 51864  # tokens; a multilingual model has more
_TOKEN_EMBEDDINGS = "decoder/embeddings/weight"
_HEAD_WIDTH = 64  # in every Whisper
_MAX_DISTILLED_LAYERS = 2  # distil-whisper has no more in its decoder
_ENGLISH_DISTILLED_NAME = re.compile(r"distil-(whisper-)?large(-v[\d.]+)?(-ct2|-int8|-float16)*$")
_LANGUAGE_TOKEN = re.compile(r"<\|[a-z]{2,3}\|>")
_SPACE_PIECE = "Ġ"  # a space, as the vocabulary writes it
# Brackets and musical notes open Whisper's remarks on sounds.
_NON_SPEECH_TOKEN = re.compile(r'Ġ?(["#()*+/:;<=>@\[\\\]^_`{|}~]|[<>()\[\]{}-]{2,3}|âĻ.*)|Ġ[-\']')


def is_checkpoint(folder: Path) -> bool:
    """Tell whether the folder holds the publisher's files, as they are before conversion."""
    return (folder / CHECKPOINT_FILE).exists() and not (folder / "model.bin").exists()


def read_whisper_vocabulary(folder: Path) -> list[str]:
    """Read the model's vocabulary: each token's byte-level piece, in the order of the tokens."""
    if is_checkpoint(folder):
        from audio.recognisers.whisper.checkpoint import read_checkpoint_vocabulary

        return read_checkpoint_vocabulary(
            folder, open_whisper_weights(folder).shape(_TOKEN_EMBEDDINGS)[0]
        )
    if (folder / "vocabulary.json").exists():
        return list(json.loads((folder / "vocabulary.json").read_bytes()))
    return (folder / "vocabulary.txt").read_text("utf-8").removesuffix("\n").split("\n")


def open_whisper_weights(folder: Path, parts: Sequence[Path] = ()) -> "Weights":
    """Open the model's weights, or raise AudioError if they are damaged or not Whisper's.

    `parts` are the files of a model.bin that does not lie whole in the folder.
    """
    from audio.recognisers.weights import WHISPER_SPEC_NAME, CTranslate2Weights

    if is_checkpoint(folder):
        from audio.recognisers.whisper.checkpoint import SafetensorsWeights

        try:
            return SafetensorsWeights(folder / CHECKPOINT_FILE)
        except ValueError as error:
            raise AudioError(
                f"{folder}: its {CHECKPOINT_FILE} is damaged, or not Whisper"
            ) from error
    try:
        weights = CTranslate2Weights(parts or [folder / "model.bin"])
    except ValueError as error:
        raise AudioError(f"{folder}: its model.bin is damaged or incomplete") from error
    if weights.kind != WHISPER_SPEC_NAME:
        raise AudioError(
            f"{folder}: a CTranslate2 model, but not Whisper; it cannot transcribe speech"
        )
    return weights


def is_distilled(folder: Path) -> bool:
    """Tell whether the model is a distil-whisper.

    Such a model keeps its teacher's vocabulary, but writes only the language that it was taught.
    """
    try:
        return open_whisper_weights(folder).layers("decoder") <= _MAX_DISTILLED_LAYERS
    except (AudioError, OSError) as error:
        logger.debug("A model's layers could not be counted: %s", type(error).__name__)
        return False


def distilled_language(name: str) -> str | None:
    """Return the language of a distilled model, if its name tells it."""
    return "en" if _ENGLISH_DISTILLED_NAME.search(name.lower()) else None


def _read_json_object(path: Path) -> dict[str, Any]:
    """Return the object in a JSON file, or an empty one if the file is missing or damaged."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        logger.debug("A model's %s could not be read: %s", path.name, type(error).__name__)
        return {}
    return content if isinstance(content, dict) else {}


def read_stored_config(folder: Path) -> dict[str, Any]:
    """Read the decoding settings as the folder has them, under CTranslate2's names."""
    if is_checkpoint(folder):
        from audio.recognisers.whisper.checkpoint import convert_generation_config

        return convert_generation_config(_read_json_object(folder / "generation_config.json"))
    return _read_json_object(folder / "config.json")


def _is_valid_setting(values: Any, allowed: Container[Any]) -> bool:
    """Tell whether a setting is a list that is not empty, and holds only allowed values."""
    return isinstance(values, list) and bool(values) and all(value in allowed for value in values)


def read_config_with_defaults(folder: Path, model: "Weights | None" = None) -> dict[str, Any]:
    """Return the stored settings, with those that are missing or invalid derived from the model.

    Pass the `model`'s weights if they are open already. Raise AudioError if the vocabulary is
    damaged, or does not fit the weights.
    """
    weights = model or open_whisper_weights(folder)
    config = read_stored_config(folder)
    try:
        vocabulary = read_whisper_vocabulary(folder)
        end_of_text = vocabulary.index("<|endoftext|>")
        token_count, width = weights.shape(_TOKEN_EMBEDDINGS)
    except (ValueError, TypeError, KeyError) as error:
        raise AudioError(f"{folder}: its vocabulary is damaged, or not Whisper's") from error
    if len(vocabulary) != token_count:
        raise AudioError(
            f"{folder}: its vocabulary has {len(vocabulary):,} entries and its weights "
            f"{token_count:,}, so they come from different models"
        )

    all_heads = [
        [layer, head]
        for layer in range(weights.layers("decoder"))
        for head in range(width // _HEAD_WIDTH)
    ]
    if not _is_valid_setting(config.get("alignment_heads"), all_heads):
        # The later half is Whisper's own choice where none are named.
        config["alignment_heads"] = all_heads[len(all_heads) // 2 :]
    for name, default_tokens in _default_token_lists(vocabulary, end_of_text).items():
        if not _is_valid_setting(config.get(name), range(token_count)):
            config[name] = default_tokens
    return config


def _default_token_lists(vocabulary: list[str], end_of_text: int) -> dict[str, list[int]]:
    """Return the language tokens, the tokens always suppressed, and those suppressed at first."""
    return {
        "lang_ids": [
            token for token, piece in enumerate(vocabulary) if _LANGUAGE_TOKEN.fullmatch(piece)
        ],
        "suppress_ids": [
            token
            for token, piece in enumerate(vocabulary)
            if token > end_of_text or _NON_SPEECH_TOKEN.fullmatch(piece)
        ],
        "suppress_ids_begin": [vocabulary.index(_SPACE_PIECE), end_of_text],
    }
