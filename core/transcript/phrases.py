"""Where scripts that have no spaces between words may be broken, by BudouX's small models."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate
from typing import Any

import regex

from core.transcript.model import Word, shared_times

_MODELS = {"ja": "japanese", "zh": "simplified_chinese", "yue": "traditional_chinese", "th": "thai"}
_THAI = re.compile("[\u0e01-\u0e5b]")
_JOINED_SCRIPT = re.compile("[\u0e01-\u0eff\u1000-\u109f\u1780-\u17ff]")  # Thai to Khmer
# A letter with its marks, any vowel written before it, and any vowel or stacked letter after it.
_SYLLABLE_PART = regex.compile(
    r"[เ-ไເ-ໄ]*\X(?:(?<=[\u17d2\u1039])\X|[ะาำๅๆะະາຳໆ]\p{M}*|\p{L}[\u0e4c\u103a])*"
)
_LONGEST_PHRASE = 20  # characters


@cache
def _parser(model: str) -> Any:
    import budoux

    return getattr(budoux, f"load_default_{model}_parser")()


def is_in_joined_script(text: str) -> bool:
    """Thai and its neighbours, which have spaces only between clauses."""
    return _JOINED_SCRIPT.match(text[-1:]) is not None


def phrase_ends(texts: Sequence[str], language: str, is_traditional: bool = False) -> list[bool]:
    """For words that are written in a row: whether a phrase ends after each."""
    if language not in _MODELS:
        return [True] * len(texts)
    model = "traditional_chinese" if is_traditional else _MODELS[language]
    ends = set(accumulate(map(len, _parser(model).parse("".join(texts)))))
    return [end in ends for end in accumulate(map(len, texts))]


def _pieces(text: str) -> Iterator[str]:
    """None is longer than a line. No letter is parted from its vowels and marks."""
    parts = _SYLLABLE_PART.findall(text)
    is_thai, piece = bool(_THAI.search(text)), ""
    ends = phrase_ends(parts, "th") if is_thai else [False] * len(parts)
    for part, is_end in zip(parts, ends, strict=True):
        piece += part
        is_long = len(piece) >= (_LONGEST_PHRASE if is_thai else _LONGEST_PHRASE // 2)
        if (is_end or is_long) and is_in_joined_script(piece):
            yield piece
            piece = ""
    if piece:
        yield piece


def with_phrases_apart(words: Sequence[Word]) -> list[Word]:
    """A whole clause of such a script becomes several words, with no space between them."""
    result: list[Word] = []
    for word in words:
        if word.role or len(word.text) <= _LONGEST_PHRASE or not _JOINED_SCRIPT.search(word.text):
            result.append(word)
            continue
        *leading, last = texts = list(_pieces(word.text))
        times: Sequence[tuple[float | None, float | None]] = (
            [(None, None)] * len(texts)
            if word.start is None or word.end is None
            else shared_times(texts, word.start, word.end)
        )
        pause = None if word.pause is None else 0.0
        result += (
            Word(text, *own, word.confidence, pause, speaker=word.speaker, space="")
            for text, own in zip(leading, times, strict=False)
        )
        result.append(word._replace(text=last, start=times[-1][0]))
    return result
