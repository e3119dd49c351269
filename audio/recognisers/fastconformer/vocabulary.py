"""A model's word pieces: their text, and which of them a language may use."""

import json
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

import numpy as np
import regex
from numpy.typing import NDArray

TOKENIZER_FILE = "tokenizer.json"
_WORD_START = "▁"
_SCRIPTS = {"bg": "Cyrillic", "ru": "Cyrillic", "uk": "Cyrillic", "el": "Greek"}
_CONTROL_PIECE = regex.compile(r"<.+>")


class PieceVocabulary:
    """These are the pieces by their ids, with the blank last. A space opens a new word."""

    def __init__(self, folder: Path) -> None:
        ids = json.loads((folder / TOKENIZER_FILE).read_bytes())["model"]["vocab"]
        self.pieces = [piece.replace(_WORD_START, " ") for piece in sorted(ids, key=ids.get)]
        self.blank = len(self.pieces)
        self.sentence_ends = self._find(lambda piece: piece.strip() in (".", "?", "!", "..."))
        self.commas = self._find(lambda piece: piece.strip() in (",", ";", ":"))
        self.unknown = self._find(lambda piece: piece == "<unk>")
        self.suppressed_for = lru_cache(self._find_suppressed)
        self._ids_by_lower_case: dict[str, list[int]] = {}
        for token, piece in enumerate(self.pieces):
            self._ids_by_lower_case.setdefault(piece.lower(), []).append(token)

    def text_of(self, token: int) -> str:
        """Return a token's piece, or "" for the blank."""
        return "" if token == self.blank else self.pieces[token]

    def spelling(self, lower_case_text: str) -> list[int]:
        """Return the pieces that spell this text in any case."""
        return self._ids_by_lower_case.get(lower_case_text, [])

    def case_variants(self, token: int) -> list[int]:
        """Return this piece and those that differ from it only in case."""
        return self.spelling(self.pieces[token].lower())

    def _find(self, is_wanted: Callable[[str], object]) -> NDArray[np.intp]:
        return np.flatnonzero([bool(is_wanted(piece)) for piece in self.pieces])

    def _find_suppressed(self, language: str) -> NDArray[np.intp]:
        """Return the control pieces, and those in a script that the language does not write.

        The model cannot be told the language, and writes a short Polish phrase in Cyrillic now and
        then. Latin letters are always allowed, since every language quotes names in them.
        """
        script = _SCRIPTS.get(language, "Latin")
        foreign_letter = regex.compile(rf"(?![\p{{Latin}}\p{{Common}}\p{{{script}}}])\p{{L}}")
        return self._find(
            lambda piece: _CONTROL_PIECE.fullmatch(piece) or foreign_letter.search(piece)
        )
