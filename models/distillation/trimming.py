"""Choosing which of the encoder's quarter of a million word pieces are kept."""

import json
import unicodedata
from pathlib import Path

import numpy as np
from safetensors import safe_open

from models.arrays import Array, from_strings
from models.multilingual.pieces import UNKNOWN, WORD_START, packed

_KEPT = 145_000


def _can_occur(piece: str) -> bool:
    """Tokens have neither capitals nor punctuation."""
    is_plain = all(c in (WORD_START, "'") or unicodedata.category(c)[0] in "LMN" for c in piece)
    return is_plain and piece == piece.lower()


def trimmed_pieces(start: Path) -> dict[str, Array]:
    """Every single letter, so that no script is lost, and the likeliest longer pieces."""
    scored = json.loads((start / "tokenizer.json").read_text("utf-8"))["model"]["vocab"]
    usable = [index for index, (piece, _) in enumerate(scored) if _can_occur(piece)]
    usable.sort(key=lambda index: (len(scored[index][0]) > 1, -scored[index][1]))
    kept = [*range(UNKNOWN + 1), *sorted(usable[:_KEPT])]
    with safe_open(start / "model.safetensors", "numpy") as file:
        vectors = file.get_tensor("roberta.embeddings.word_embeddings.weight")[kept]
    return packed(vectors) | {
        "pieces": from_strings(scored[index][0] for index in kept),
        "scores": np.array([scored[index][1] for index in kept], np.float32),
    }
