"""Data augmentation: putting a recogniser's kinds of error into clean training text.

The errors are deletions, insertions and substitutions, and numbers that are spelled out in words.
This module needs the `neural` extra.
"""

import random
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from num2words import num2words

from models.network.encoding import UNKNOWN_PAUSE
from models.text import MARKS, NONE, is_unspaced, tokens_of

IGNORED = -100  # the label that torch's losses skip
_NO_MARK = MARKS.index(NONE)
_SHORTEST_PAUSE = UNKNOWN_PAUSE + 1  # a pause class
_STRETCH_TOKENS = 200  # so many in a row share one error rate
_ERROR_RATES = (0, 0, 0, 0.03, 0.08)  # each stretch draws one of these
_SPELLED_NUMBERS_SHARE = 0.35  # of the stretches have their numbers in words
_DELETION_SHARE = 0.25  # of the errors
_DELETION_OR_INSERTION_SHARE = 0.5  # the other errors are substitutions
_ENGLISH_FILLERS = ("uh", "um", "the")
_MAX_SPELLED_DIGITS = 6
_YEAR_DIGITS = 4


class LabelledToken(NamedTuple):
    """A token with the pause after it, and the two labels that the network should predict."""

    token: str
    pause: int  # the pause's class
    mark: int  # an index into MARKS
    casing: int  # the casing class, or IGNORED


def _can_spell(token: str) -> bool:
    return token.isascii() and token.isdigit() and len(token) <= _MAX_SPELLED_DIGITS


def _spell_number(digits: str, language: str) -> list[str]:
    """Return a number's tokens in words, or its digits if the language has no such words here."""
    reading = "year" if len(digits) == _YEAR_DIGITS and language == "en" else "cardinal"
    try:
        return tokens_of(num2words(int(digits), lang=language, to=reading)) or [digits]
    except (NotImplementedError, OverflowError, KeyError, TypeError):
        return [digits]


def _inserted_token(token: str, neighbour: LabelledToken) -> LabelledToken:
    """Label an added token, which has no mark and no pause. An untimed text stays untimed."""
    pause = min(neighbour.pause, _SHORTEST_PAUSE)
    return LabelledToken(token=token, pause=pause, mark=_NO_MARK, casing=IGNORED)


def add_recognition_errors(
    clean_tokens: Iterable[LabelledToken],
    language: str,
    substitutes: Sequence[str],
    rng: random.Random,
) -> Iterator[LabelledToken]:
    """Yield the tokens as a recogniser might give them. Wrong words are drawn from `substitutes`.

    No mark is lost: a token that has one is never deleted, and a substitute takes it over.
    """
    fillers = _ENGLISH_FILLERS if language == "en" else ()
    for index, clean in enumerate(clean_tokens):
        if index % _STRETCH_TOKENS == 0:
            word_error_rate = rng.choice(_ERROR_RATES)
            spells_numbers = rng.random() < _SPELLED_NUMBERS_SHARE
        recognised = clean
        if spells_numbers and _can_spell(clean.token):
            *leading_words, last_word = _spell_number(clean.token, language)
            yield from (_inserted_token(word, clean) for word in leading_words)
            recognised = clean._replace(token=last_word)
        # A character is about half a word.
        error_rate = word_error_rate / 2 if is_unspaced(clean.token) else word_error_rate
        if error_rate and rng.random() < error_rate:
            error_kind = rng.random()
            if error_kind < _DELETION_SHARE and clean.mark == _NO_MARK:
                continue
            if error_kind < _DELETION_OR_INSERTION_SHARE:
                yield _inserted_token(rng.choice((*fillers, recognised.token)), clean)
            else:
                recognised = clean._replace(token=rng.choice(substitutes), casing=IGNORED)
        yield recognised
