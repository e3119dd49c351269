"""Whisper writes "20%" in one chunk and "20 percent" in the next. A talk should have one form."""

import re
from collections.abc import Sequence

from core.transcript import Word

_NUMERAL = re.compile(r"\d[\d.,]*")


def with_percent_signs(words: Sequence[Word]) -> list[Word]:
    joined: list[Word] = []
    for word in words:
        number = joined[-1] if joined and word.text == "percent" and not word.alternatives else None
        if number and _NUMERAL.fullmatch(number.text) and not (number.source_mark or number.tail):
            joined[-1] = word._replace(
                text=f"{number.text}%",
                start=number.start,
                confidence=number.confidence,
                alternatives=tuple(f"{text}%" for text in number.alternatives),
            )
        else:
            joined.append(word)
    return joined
