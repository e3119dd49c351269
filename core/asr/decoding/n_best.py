"""Filtering a word's n-best alternatives to those that could stand in its place."""

from collections.abc import Sequence
from dataclasses import replace

import regex

from audio.recogniser import RecognisedWord
from core.transcript.languages import find_pack
from models.text import tokens_of
from models.vocabulary import UNKNOWN

_SHORT_WORDS = frozenset(
    "a i am an as at be by do go he hi if in is it me my no of on or so to uh um up us we".split()
)
_UNIT = regex.compile(r"(\p{Sc}?).*?([%°\p{Sc}]?)[^\p{L}\p{N}%°\p{Sc}]*")


def _is_fragment(text: str, word: str) -> bool:
    """Whisper's runners-up are tokens, so a short one may be only the start of a word."""
    if len(text) < min(len(word), 3) and text.isalpha():  # "T" and "tr" are in any vocabulary
        return text.lower() not in _SHORT_WORDS
    pack = find_pack("en")
    is_known = pack is None or UNKNOWN not in pack.vocabulary.ids(tokens_of(text))
    return not is_known and len(text) < len(word) - 1 and not text[-1].isdigit()


def _with_unit(text: str, word: str) -> str:
    """The runners-up of "8%" are "9%" and "18%"."""
    before, after = _UNIT.fullmatch(word).groups()
    if not any(map(str.isdigit, text)):
        return text
    return f"{before}{text.removeprefix(before).removesuffix(after)}{after}"


def with_whole_runners_up(words: Sequence[RecognisedWord], language: str) -> list[RecognisedWord]:
    def sifted(word: RecognisedWord) -> RecognisedWord:
        kept = [
            (_with_unit(text, word.text), chance)
            for text, chance in zip(word.runners_up, word.runner_chances, strict=False)
            if not (language == "en" and _is_fragment(text, word.text))
        ]
        return replace(
            word, runners_up=tuple(t for t, _ in kept), runner_chances=tuple(c for _, c in kept)
        )

    return [sifted(word) if word.runners_up else word for word in words]
