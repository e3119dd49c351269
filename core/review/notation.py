"""Telling whether an n-best alternative only writes the same words in another way.

A recogniser that wavers between "one" and "1", or "data set" and "dataset", is sure of what was
said. Its confidence is low all the same, since the two share one probability.
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from audio.recognisers.hotwords import spelling_key
from core.review.doubts import n_best_span_at
from core.transcript.everyday_terms import is_ordinary_word
from core.transcript.model import Word

_MIN_PART_LETTERS = 3  # of each half of a compound
_ENDINGS = frozenset("ing ion ers est ful able less ment ness".split())  # these are no halves
_MAX_NUMBER_WORDS = 6  # "2009" may be offered for the first word of "two thousand and nine"
# A numeral with commas only between its thousands, a bare decimal fraction, or a run of letters.
_PIECE = re.compile(r"-?\d+(?:,\d{3}(?!\d))*(?:\.\d+)?|\.\d+|[^\W\d_]+")
# From zero upwards. Larger numbers are read only in English.
_SMALL_NUMBERS = {
    "en": "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen "
    "fifteen sixteen seventeen eighteen nineteen",
    "de": "null eins zwei drei vier fünf sechs sieben acht neun zehn elf zwölf",
    "es": "cero uno dos tres cuatro cinco seis siete ocho nueve diez once doce",
    "fr": "zéro un deux trois quatre cinq six sept huit neuf dix onze douze",
    "it": "zero uno due tre quattro cinque sei sette otto nove dieci undici dodici",
    "nl": "nul één twee drie vier vijf zes zeven acht negen tien elf twaalf",
    "pl": "zero jeden dwa trzy cztery pięć sześć siedem osiem dziewięć dziesięć",
    "pt": "zero um dois três quatro cinco seis sete oito nove dez onze doze",
    "ru": "ноль один два три четыре пять шесть семь восемь девять десять",
}
_VALUES = {
    language: {word: value for value, word in enumerate(words.split())}
    for language, words in _SMALL_NUMBERS.items()
}
_VALUES["en"] |= {
    word: 10 * tens
    for tens, word in enumerate("twenty thirty forty fifty sixty seventy eighty ninety".split(), 2)
}
_SCALES = {"hundred": 100, "thousand": 1000}  # "3 million" keeps its word in either notation


def _room_in(number: int) -> int:
    """Return the bound on what the next word may add: 10 after twenty, 100 after two hundred."""
    digits = str(number)
    return 10 ** (len(digits) - len(digits.rstrip("0"))) if number > 10 else 0


def _read_number(pieces: Sequence[str], start: int, language: str) -> tuple[str, int]:
    """Return the digits of the number words at `start`, if any, and the index after them.

    Groups that cannot be added follow each other, as in "twenty sixteen" and "point four one".
    """
    values = _VALUES.get(language, {})
    digits = ""
    group: int | None = None
    for index in range(start, len(pieces)):
        piece = pieces[index]
        is_before_number = index + 1 < len(pieces) and pieces[index + 1] in values
        if piece in values and group is not None and 0 < values[piece] < _room_in(group):
            group += values[piece]
        elif piece in values:
            digits += "" if group is None else str(group)
            group = values[piece]
        elif piece in _SCALES and group:
            scaled = group % 1000
            group += scaled * (_SCALES[piece] - 1)
        elif piece == "point" and is_before_number and "." not in digits:
            digits += f"{group or 0}."
            group = None
        elif not (piece == "and" and is_before_number and group and _room_in(group) >= 100):
            break
    else:
        index = len(pieces)
    return digits + ("" if group is None else str(group)), index


def _read_aloud(text: str, language: str) -> Iterator[str | Decimal]:
    """Yield a text's runs of letters and its numbers, whether those are in digits or in words."""
    pieces = _PIECE.findall(text.lower().replace("%", " percent"))
    index = 0
    while index < len(pieces):
        digits, stop = _read_number(pieces, index, language)
        if digits:
            yield Decimal(digits)
        elif pieces[index].isalpha():
            yield pieces[index]
        elif pieces[index][-1].isdecimal():
            yield Decimal(pieces[index].replace(",", ""))
        index = max(stop, index + 1)


def is_same_number(alternative: str, words: Sequence[Word], span: range, language: str) -> bool:
    """Tell whether an alternative to a span of words only writes their numbers otherwise.

    It may also stand for the words after the span, since a numeral is one word and its name many.
    """
    reading = list(_read_aloud(alternative, language))
    if not any(isinstance(piece, Decimal) for piece in reading):
        return False
    for stop in range(span.stop, min(span.stop + _MAX_NUMBER_WORDS, len(words) + 1)):
        text = " ".join(word.text for word in words[span.start : stop])
        if list(_read_aloud(text, language)) == reading:
            return True
    return False


def _is_spaced_otherwise(
    alternative: str, words: Sequence[Word], span: range, language: str
) -> bool:
    """Tell whether an alternative has a span's letters, with other spaces, hyphens or periods.

    It stands for one word, so it may join the next one, or be only the first half of a compound.
    """
    if not alternative or any(character.isdigit() for character in alternative):
        return False  # 1.5 is not 15
    offered = spelling_key(alternative)
    own = spelling_key("".join(word.text for word in words[span.start : span.stop]))
    following = spelling_key("".join(word.text for word in words[span.stop : span.stop + 1]))
    if offered in (own, own + following):
        return True
    second_half = own.removeprefix(offered)
    are_halves = second_half != own and min(len(offered), len(second_half)) >= _MIN_PART_LETTERS
    return are_halves and second_half not in _ENDINGS and is_ordinary_word(second_half, language)


def find_rivals(words: Sequence[Word], index: int, language: str) -> list[str]:
    """Return those of a word's alternatives that are other words, and no other notation."""
    span = n_best_span_at(words, index)
    return [
        text
        for text in words[index].alternatives
        if not is_same_number(text, words, span, language)
        and not _is_spaced_otherwise(text, words, span, language)
    ]
