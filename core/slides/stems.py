"""A crude stemmer for any language: it truncates words, so that their forms compare equal."""

from itertools import pairwise

import regex

from models.text import is_unspaced

_WORD = regex.compile(r"[\p{L}\p{M}\p{N}]+")  # letters, combining marks and digits
_STEM_LETTERS = 6  # most endings come later
_MIN_LETTERS = 3  # shorter ASCII words are nearly all function words


def extract_stems(text: str) -> list[str]:
    """Return the stems of a text's words. A script without spaces gives its character bigrams."""
    stems: list[str] = []
    for word in _WORD.findall(text.lower()):
        if not word.isascii() and any(map(is_unspaced, word)):
            bigrams = [first + second for first, second in pairwise(word)]
            stems += bigrams or [word]
        elif len(word) >= _MIN_LETTERS or not word.isascii():
            singular = word.removesuffix("s") if len(word) > _MIN_LETTERS else word
            stems.append(singular[:_STEM_LETTERS])
    return stems
