"""Whisper writes Chinese in Simplified characters. They are converted to Traditional ones here."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from core.transcript.model import Word

_OPENCC_CONFIGURATIONS = {"zh-TW": "s2tw", "zh-HK": "s2hk", "zh-Hant": "s2t"}


@cache
def _load_converter(variant: str) -> Any:
    from opencc import OpenCC

    return OpenCC(_OPENCC_CONFIGURATIONS[variant])


def convert_to_traditional(words: Sequence[Word], variant: str) -> tuple[Word, ...]:
    """Return the words in a variant's characters. Those of another language stay as they are.

    The words are converted together, since 发 is 發 in one compound and 髮 in another.
    """
    convert = _load_converter(variant).convert
    simplified = "".join(word.text for word in words)
    traditional = convert(simplified)
    is_aligned = len(traditional) == len(simplified)
    converted_words = []
    start = 0
    for word in words:
        stop = start + len(word.text)
        if not word.language:
            text = traditional[start:stop] if is_aligned else convert(word.text)
            word = word._replace(text=text, alternatives=tuple(map(convert, word.alternatives)))
        converted_words.append(word)
        start = stop
    return tuple(converted_words)
