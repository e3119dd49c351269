"""Words reduced so that their forms compare equal, in any language and with no dictionary."""

from itertools import pairwise

import regex

from models.text import is_unspaced

_WORD = regex.compile(r"[\p{L}\p{M}\p{N}]+")
_LETTERS = 6  # most endings come later
_LEAST_LETTERS = 3  # shorter words are nearly all grammar


def stems_of(text: str) -> list[str]:
    """A script without spaces gives its pairs of characters."""
    stems: list[str] = []
    for word in _WORD.findall(text.lower()):
        if not word.isascii() and any(map(is_unspaced, word)):
            stems += [first + second for first, second in pairwise(word)] or [word]
        elif len(word) >= _LEAST_LETTERS or not word.isascii():
            stems.append(
                (word.removesuffix("s") if len(word) > _LEAST_LETTERS else word)[:_LETTERS]
            )
    return stems
