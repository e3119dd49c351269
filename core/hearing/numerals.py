"""One form for English numbers: Whisper writes "20%" in one chunk and "20 percent" in the next."""

import re
from collections.abc import Sequence
from dataclasses import replace

from audio.recogniser import HeardWord
from core.transcript import Word

_CLOCK = re.compile(r"(1[0-2]|[1-9])\.([0-5]\d)([AaPp]\.?[Mm]\W*)?")
_HALF_OF_DAY = re.compile(r"[AaPp]\.?[Mm]\W*")
_NUMERAL = re.compile(r"\d[\d.,]*")


def with_clock_times(words: Sequence[HeardWord]) -> list[HeardWord]:
    """Whisper may write no colon, which opens its remarks on who speaks. It writes "9.30 am"."""
    timed = list(words)
    for index, word in enumerate(words):
        following = "".join(other.text for other in words[index + 1 : index + 2])
        if (time := _CLOCK.fullmatch(word.text)) and (time[3] or _HALF_OF_DAY.fullmatch(following)):
            timed[index] = replace(word, text=word.text.replace(".", ":", 1))
    return timed


def with_percent_signs(words: Sequence[Word]) -> list[Word]:
    joined: list[Word] = []
    for word in words:
        number = joined[-1] if joined and word.text == "percent" else None
        if number and _NUMERAL.fullmatch(number.text) and not (number.source_mark or number.tail):
            offers = number.alternatives
            if offers != word.alternatives:  # they are for the number alone
                offers = tuple(f"{text}%" for text in offers)
            joined[-1] = word._replace(
                text=f"{number.text}%",
                start=number.start,
                confidence=number.confidence,
                alternatives=offers,
            )
        else:
            joined.append(word)
    return joined
