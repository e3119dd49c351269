"""Data augmentation: a recogniser's kinds of error, put into training text. Needs `neural`."""

import random
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from num2words import num2words

from models.neural.encoding import UNKNOWN_PAUSE
from models.text import MARKS, NONE, is_unspaced, tokens_of

IGNORED = -100  # the label that torch's losses skip
_NO_MARK = MARKS.index(NONE)
_STRETCH = 200  # tokens that are heard equally well
_ERROR_RATES = (0, 0, 0, 0.03, 0.08)
_SPELLING_SHARE = 0.35  # of the stretches have their numbers in words
_DROPPED = 0.25  # share of the errors that drop a word
_DROPPED_OR_ADDED = 0.5  # that drop or add one; the rest are wrong words
_ENGLISH_FILLERS = ("uh", "um", "the")
_MOST_DIGITS = 6


class Labelled(NamedTuple):
    token: str
    pause: int  # its class
    mark: int  # a place in MARKS
    casing: int


def _in_words(number: str, language: str) -> list[str]:
    kind = "year" if len(number) == 4 and language == "en" else "cardinal"
    with suppress(NotImplementedError, OverflowError, KeyError, TypeError):
        return tokens_of(num2words(int(number), lang=language, to=kind)) or [number]
    return [number]


def misheard(
    words: Iterable[Labelled], language: str, others: Sequence[str], chance: random.Random
) -> Iterator[Labelled]:
    """With dropped, added and wrong words, and spelled numbers. `others` are the wrong words."""
    fillers = _ENGLISH_FILLERS if language == "en" else ()
    for index, (token, pause, mark, casing) in enumerate(words):
        if index % _STRETCH == 0:
            rate, spells = chance.choice(_ERROR_RATES), chance.random() < _SPELLING_SHARE
        no_pause, heard = min(pause, UNKNOWN_PAUSE + 1), Labelled(token, pause, mark, casing)
        if spells and token.isascii() and token.isdigit() and len(token) <= _MOST_DIGITS:
            *leading, last = _in_words(token, language)
            yield from (Labelled(part, no_pause, _NO_MARK, IGNORED) for part in leading)
            heard = heard._replace(token=last)
        # A character is about half a word.
        if rate and chance.random() < (rate / 2 if is_unspaced(token) else rate):
            kind = chance.random()
            if kind < _DROPPED and mark == _NO_MARK:
                continue
            if kind < _DROPPED_OR_ADDED:
                yield Labelled(chance.choice((*fillers, heard.token)), no_pause, _NO_MARK, IGNORED)
            else:
                heard = Labelled(chance.choice(others), pause, mark, IGNORED)
        yield heard
