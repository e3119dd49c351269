"""Choosing which of XLM-RoBERTa's quarter of a million word pieces the shipped network keeps."""

import json
import unicodedata
from pathlib import Path

import numpy as np
from safetensors import safe_open

from models.arrays import Array, encode_strings
from models.network.word_pieces import UNKNOWN_PIECE, WORD_START, quantise_embeddings

_MAX_PIECES = 145_000
_WORD_CATEGORIES = "LMN"  # Unicode's letters, combining marks and numbers


def _can_occur(piece: str) -> bool:
    """Tell whether a piece can be part of a token, which has neither capitals nor punctuation."""
    has_no_punctuation = all(
        character in (WORD_START, "'") or unicodedata.category(character)[0] in _WORD_CATEGORIES
        for character in piece
    )
    return has_no_punctuation and piece == piece.lower()


def trim_word_pieces(pretrained_folder: Path) -> dict[str, Array]:
    """Return the kept pieces, their tokenizer scores and their quantised embeddings, for storing.

    The control pieces are kept, and every single letter, so that no script is lost. The likeliest
    longer pieces fill the remaining room.
    """
    tokenizer = json.loads((pretrained_folder / "tokenizer.json").read_text("utf-8"))
    pieces, scores = zip(*tokenizer["model"]["vocab"], strict=True)
    usable_ids = [piece_id for piece_id, piece in enumerate(pieces) if _can_occur(piece)]
    usable_ids.sort(key=lambda piece_id: (len(pieces[piece_id]) > 1, -scores[piece_id]))
    control_ids = range(UNKNOWN_PIECE + 1)
    kept_ids = [*control_ids, *sorted(usable_ids[:_MAX_PIECES])]
    with safe_open(pretrained_folder / "model.safetensors", "numpy") as file:
        embeddings = file.get_tensor("roberta.embeddings.word_embeddings.weight")[kept_ids]
    return quantise_embeddings(embeddings) | {
        "pieces": encode_strings(pieces[piece_id] for piece_id in kept_ids),
        "scores": np.array([scores[piece_id] for piece_id in kept_ids], np.float32),
    }
