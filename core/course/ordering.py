"""The order of a course's talks: by the numbers in their names, and then the lecturer's."""

import os
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence

from core.course.record import Lecture

_SortKey = list[list[str | int]]  # for each part of a path, its texts and numbers in turn


def _fold(text: str) -> str:
    """Return a text in small letters, without accents, and with plain figures."""
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


# Each row counts from one. A slash parts the forms of one number.
_COUNTS = (
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen",
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth "
    "fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth",
    "eins zwei drei vier fünf sechs sieben acht neun zehn elf zwölf dreizehn vierzehn fünfzehn",
    "erste/erster zweite/zweiter dritte/dritter vierte/vierter fünfte/fünfter sechste/sechster "
    "siebte/siebter achte/achter neunte/neunter zehnte/zehnter elfte/elfter zwölfte/zwölfter",
    "un/une deux trois quatre cinq six sept huit neuf dix onze douze treize quatorze quinze",
    "premier/première deuxième troisième quatrième cinquième sixième septième huitième neuvième "
    "dixième onzième douzième",
    "uno/una dos tres cuatro cinco seis siete ocho nueve diez once doce trece catorce quince",
    "primera/primero segunda/segundo tercera/tercero cuarta/cuarto quinta/quinto sexta/sexto "
    "séptima/séptimo octava/octavo novena/noveno décima/décimo",
    "uno due tre quattro cinque sei sette otto nove dieci undici dodici",
    "um/uma dois/duas três quatro cinco seis sete oito nove dez onze doze",
    "een twee drie vier vijf zes zeven acht negen tien elf twaalf",
    "один/первая два/вторая три/третья четыре/четвёртая пять/пятая шесть/шестая семь/седьмая "
    "восемь/восьмая девять/девятая десять/десятая",
)
_NUMBER_WORDS = {
    form: number
    for row in _COUNTS
    for number, forms in enumerate(_fold(row).split(), 1)
    for form in forms.split("/")
}
_TENS = {"twenty": 20, "thirty": 30, "forty": 40, "fifty": 50}
_ROMAN_NUMERALS = {
    tens + units: 10 * ten_count + unit_count
    for ten_count, tens in enumerate(("", "x", "xx", "xxx", "xl"))
    for unit_count, units in enumerate(("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"))
}
_HAN_DIGITS = {digit: value for value, digit in enumerate("〇一二三四五六七八九")} | {"零": 0}
_HAN_POWERS = {"十": 10, "百": 100}
_HAN_PARTS = {"上": 1, "中": 2, "下": 3}  # of one lecture, at the end of its name
_UNITS = "|".join(word for row in _COUNTS[:2] for word in row.split()[:9])
_POSSIBLE_NUMBER = re.compile(
    r"\d{1,30}"
    rf"|[{''.join(_HAN_DIGITS | _HAN_POWERS)}]{{1,9}}|[{''.join(_HAN_PARTS)}](?=\W*$)"
    rf"|(?:{'|'.join(_TENS)})[ _-]?(?:{_UNITS})(?![a-z])"
    r"|[a-zа-я]+"
)
_LONE_LETTER = re.compile(r"(?<![a-z])[a-hj-uwyz](?![a-z])")  # one that is no Roman numeral
_BEFORE_INNER_CAPITAL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")  # as in LectureOne
# A GoPro writes the part before the recording's number: GH020042 is part 2 of recording 42.
_CAMERA_PART = re.compile(r"(?:gopr|g[hxlp](?P<part>\d\d))(?P<number>\d{4})")


def _parse_han_number(text: str) -> int:
    total = 0
    digits = 0
    for character in text:
        if character in _HAN_POWERS:
            total += (digits or 1) * _HAN_POWERS[character]
            digits = 0
        else:
            digits = 10 * digits + _HAN_DIGITS[character]
    return total + digits


def _parse_number(text: str) -> int | None:
    if text.isdecimal():
        return int(text)
    if text[0] in _HAN_DIGITS or text[0] in _HAN_POWERS:
        return _parse_han_number(text)
    for word, tens in _TENS.items():
        units = text.removeprefix(word).lstrip(" _-")
        if text.startswith(word) and (not units or units in _NUMBER_WORDS):
            return tens + _NUMBER_WORDS.get(units, 0)
    return _NUMBER_WORDS.get(text) or _ROMAN_NUMERALS.get(text) or _HAN_PARTS.get(text)


def _path_parts(name: str) -> Iterator[str]:
    # Without its suffix, "Lecture 2" comes before "Lecture 2 part 1".
    for part in os.path.splitext(name)[0].split("/"):
        camera = _CAMERA_PART.fullmatch(_fold(part))
        if camera:
            yield f"gopr{camera['number']} {camera['part'] or 0}"
        else:
            yield _fold(_BEFORE_INNER_CAPITAL.sub(" ", part))


def _split_at_numbers(part: str, lettered_prefixes: Collection[str]) -> list[str | int]:
    pieces: list[str | int] = []
    text_start = 0
    for match in _POSSIBLE_NUMBER.finditer(part):
        is_letter = match[0] in ("i", "v", "x") and part[: match.start()] in lettered_prefixes
        number = None if is_letter else _parse_number(match[0])
        if number is not None:
            pieces += part[text_start : match.start()].strip(), number
            text_start = match.end()
    return [*pieces, part[text_start:].strip()]


def sort_by_name(lectures: Sequence[Lecture]) -> list[Lecture]:
    """Sort 2 before 10, Two before Three, IV before IX, and a camera's parts together."""
    parts_by_id = {lecture.id: list(_path_parts(lecture.name)) for lecture in lectures}
    # After "Part H", "Part I" is not the first.
    lettered_prefixes = {
        part[: letter.start()]
        for parts in parts_by_id.values()
        for part in parts
        for letter in _LONE_LETTER.finditer(part)
    }

    def sort_key(lecture: Lecture) -> tuple[_SortKey, str]:
        parts = parts_by_id[lecture.id]
        return [_split_at_numbers(part, lettered_prefixes) for part in parts], lecture.name

    return sorted(lectures, key=sort_key)


def in_order(old: Sequence[Lecture], lectures: Sequence[Lecture]) -> list[Lecture]:
    """Keep known talks in their order, under any name. A new one follows its neighbour by name."""
    by_name = sort_by_name(lectures)
    old_ranks = {lecture.id: rank for rank, lecture in enumerate(old)}
    known_places = [place for place, lecture in enumerate(by_name) if lecture.id in old_ranks]
    last_known_place = max(known_places, default=-1)
    ranks = {}
    rank = -1
    for place, lecture in enumerate(by_name):
        if lecture.id in old_ranks:
            rank = old_ranks[lecture.id]
        elif place > last_known_place:
            rank = len(old_ranks)
        ranks[lecture.id] = rank
    return sorted(by_name, key=lambda lecture: ranks[lecture.id])
