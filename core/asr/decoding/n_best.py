"""A word's n-best alternatives are filtered to those that could stand in its place."""

from collections.abc import Sequence
from dataclasses import replace

import regex

from audio.recogniser import RecognisedWord
from core.transcript.languages import find_pack
from models.text import tokens_of
from models.vocabulary import UNKNOWN

# Any vocabulary also holds the likes of "T" and "tr", so the real short words are listed.
_SHORT_WORDS = frozenset(
    "a i am an as at be by do go he hi if in is it me my no of on or so to uh um up us we".split()
)
_MAX_SHORT_WORD_LETTERS = 2
# The groups are a currency sign before a number, and a unit after it.
_UNITS = regex.compile(r"(\p{Sc}?).*?([%°\p{Sc}]?)[^\p{L}\p{N}%°\p{Sc}]*")


def _is_english_fragment(alternative: str, word: str) -> bool:
    """Tell whether an alternative is only the start of a word, as a single token may be."""
    is_short = len(alternative) <= _MAX_SHORT_WORD_LETTERS
    if is_short and len(alternative) < len(word) and alternative.isalpha():
        return alternative.lower() not in _SHORT_WORDS
    pack = find_pack("en")
    is_known = pack is None or UNKNOWN not in pack.vocabulary.ids(tokens_of(alternative))
    return not is_known and len(alternative) < len(word) - 1 and not alternative[-1].isdigit()


def _copy_units(word: str, alternative: str) -> str:
    """Give a numeric alternative the word's units, so that "8%" gets "9%" rather than "9"."""
    if not any(character.isdigit() for character in alternative):
        return alternative
    currency, unit = _UNITS.fullmatch(word).groups()
    return f"{currency}{alternative.removeprefix(currency).removesuffix(unit)}{unit}"


def _filter_word(word: RecognisedWord, language: str) -> RecognisedWord:
    texts = []
    probabilities = []
    for alternative, probability in zip(word.runners_up, word.runner_chances, strict=False):
        if not (language == "en" and _is_english_fragment(alternative, word.text)):
            texts.append(_copy_units(word.text, alternative))
            probabilities.append(probability)
    return replace(word, runners_up=tuple(texts), runner_chances=tuple(probabilities))


def filter_alternatives(words: Sequence[RecognisedWord], language: str) -> list[RecognisedWord]:
    """Return the words with only such alternatives as are whole words, with their units."""
    return [_filter_word(word, language) if word.runners_up else word for word in words]
