"""Words as another recogniser timed them. CTM and JSON files are both read into this form."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from core.importers.plain_text import text_to_words
from core.transcript.model import Word, share_time

_MAX_SECONDS = 1e7  # a later time is a damaged file


@dataclass
class TimedText:
    """A word, a piece of one, or a whole segment. Its times are in seconds."""

    text: str
    start: float | None
    end: float | None
    confidence: Any = None  # as the file has it; only a number from 0 to 1 is used
    speaker: str = ""
    is_joined: bool | None = None  # to the entry before, if the segment's own text shows that


def parse_seconds(value: Any) -> float:
    """Return a number, or a text with a decimal point or comma, as a time. Raise ValueError."""
    seconds = float(value.replace(",", ".") if isinstance(value, str) else value)
    if not -1 < seconds < _MAX_SECONDS:
        raise ValueError(value)
    return max(seconds, 0.0)


def _valid_confidence(value: Any) -> float | None:
    return float(value) if isinstance(value, int | float) and 0 <= value <= 1 else None


def timed_texts_to_words(entries: Sequence[TimedText]) -> list[Word]:
    """Return the words, with the pause after each. A sound such as [laughter] is part of one."""
    words: list[Word] = []
    for entry in entries:
        entry_words = text_to_words(entry.text, entry.speaker)
        confidence = _valid_confidence(entry.confidence)
        entry_start = entry.start or 0.0
        entry_end = max(entry_start, entry.end or 0.0)
        times = share_time([word.text for word in entry_words], entry_start, entry_end)
        for word, (start, end) in zip(entry_words, times, strict=True):
            words.append(word._replace(start=start, end=end, confidence=confidence))
    spoken_indices = [index for index, word in enumerate(words) if not word.role]
    for index, next_index in pairwise(spoken_indices):
        pause = max((words[next_index].start or 0) - (words[index].end or 0), 0)
        words[index] = words[index]._replace(pause=round(pause, 3))
    return words
