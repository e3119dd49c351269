"""Whisper writes Chinese in Simplified characters. This gives the Traditional ones."""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from typing import Any

from core.transcript.model import Word

_CONVERSIONS = {"zh-TW": "s2tw", "zh-HK": "s2hk", "zh-Hant": "s2t"}


@cache
def _converter(variant: str) -> Any:
    from opencc import OpenCC

    return OpenCC(_CONVERSIONS[variant])


def in_traditional(words: Sequence[Word], variant: str) -> tuple[Word, ...]:
    """The words are converted together, since 发 is 發 in one compound and 髮 in another."""
    convert, whole = _converter(variant).convert, "".join(word.text for word in words)
    converted, stops = convert(whole), accumulate(len(word.text) for word in words)
    is_aligned = len(converted) == len(whole)
    return tuple(
        word
        if word.language
        else word._replace(
            text=converted[stop - len(word.text) : stop] if is_aligned else convert(word.text),
            alternatives=tuple(map(convert, word.alternatives)),
        )
        for word, stop in zip(words, stops, strict=True)
    )
