"""English numbers are given one written form: "20%", "4.6", "9:30", and either "3" or "three".

A recogniser writes "20%" in one chunk and "20 percent" in the next.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from audio.recogniser import RecognisedWord
from core.transcript.model import Word
from models.text import ends_sentence

_CLOCK_TIME = re.compile(
    r"(?P<hour>[01]?\d|2[0-3])(?P<separator>[.-]?)(?P<minute>[0-5]\d)"
    r"(?P<suffix>(?:[AaPp]\.?[Mm])?\W*)"
)
_AM_OR_PM = re.compile(r"[AaPp]\.?[Mm]\W*")
_TIME_PREPOSITIONS = {"at", "until", "till", "by", "around", "before", "after", "from", "to"}
# Words that tell of a time of day. Without one, "at 10.45" may be a price, and "by 1230" a year.
_TIME_CUE = re.compile(
    r"(start|begin|finish|end|resum|meet|open|clos|leav|arriv|continu)(s|e|es|ing|ning)?|back|break|due"
    r"|exam|class|lecture|lab|lunch|o'clock|sharp|today|tomorrow|tonight|morning|afternoon|evening"
    r"|(mon|tues|wednes|thurs|fri|satur|sun)days?"
)
# Words that may follow a time of day. Any other may be what the number counts.
_WORD_AFTER_TIME = re.compile(
    r"on|in|at|and|or|so|to|until|till|but|if|with|for|this|next|every|then|when|as|we|i|you|please"
    r"|o'clock|sharp|today|tomorrow|tonight|(mon|tues|wednes|thurs|fri|satur|sun)days?"
)
_CUE_WORDS_BEFORE = 5  # how far from the number a cue is looked for
_CUE_WORDS_AFTER = 2

_SMALL_NUMBERS = (
    "two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen "
    "seventeen eighteen nineteen twenty"
).split()  # not "one", which is a pronoun too
_WORD_FOR_DIGITS = {str(value): word for value, word in enumerate(_SMALL_NUMBERS, 2)}
_DIGITS_FOR_WORD = {word: digits for digits, word in _WORD_FOR_DIGITS.items()}
_PART_OF_A_NUMBER = re.compile(
    r"\d.*|one|(twen|thir|for|fif|six|seven|eigh|nine)ty|hundred|thousand|[mb]illion|point|oh|"
    + "|".join(_SMALL_NUMBERS)
)
_DIGIT_WORDS = {"zero": 0, "one": 1} | dict(zip(_SMALL_NUMBERS[:8], range(2, 10), strict=True))
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety".split()
_WHOLE_NUMBERS = (
    _DIGIT_WORDS
    | {word: int(digits) for word, digits in _DIGITS_FOR_WORD.items()}
    | {tens: 10 * count for count, tens in enumerate(_TENS, 2)}
    | {
        f"{tens}-{unit}": 10 * count + value
        for count, tens in enumerate(_TENS, 2)
        for unit, value in _DIGIT_WORDS.items()
        if value
    }
)
_NUMERAL = re.compile(r"\d[\d.,]*")


def _bare_text(word: RecognisedWord) -> str:
    return word.text.lower().strip('.,?!"')


def _is_time_of_day(words: Sequence[RecognisedWord], index: int, time: re.Match[str]) -> bool:
    """Tell from its context whether a word that looks like a time, such as "9.30", is one."""
    following = words[index + 1] if index + 1 < len(words) else None
    is_after_noon = int(time["hour"]) > 12
    has_am_or_pm = any(character.isalpha() for character in time["suffix"])
    if has_am_or_pm or (following and _AM_OR_PM.fullmatch(following.text)):
        return not is_after_noon
    if not time["separator"] and (time["minute"] == "00" or is_after_noon):
        return False  # "it starts at 100" has a round number, and "until 1945" a year
    if index == 0 or _bare_text(words[index - 1]) not in _TIME_PREPOSITIONS:
        return False
    if following and not time["suffix"] and not _WORD_AFTER_TIME.fullmatch(_bare_text(following)):
        return False
    context = words[max(index - _CUE_WORDS_BEFORE, 0) : index + 1 + _CUE_WORDS_AFTER]
    return any(_TIME_CUE.fullmatch(_bare_text(word)) for word in context)


def write_clock_times(words: Sequence[RecognisedWord]) -> list[RecognisedWord]:
    """Return the words with a colon in each time of day.

    Whisper writes "9.30 am". Its colon is suppressed, since that opens its remarks on who speaks.
    """
    rewritten = list(words)
    for index, word in enumerate(words):
        time = _CLOCK_TIME.fullmatch(word.text)
        if time and _is_time_of_day(words, index, time):
            rewritten[index] = replace(word, text=time.expand(r"\g<hour>:\g<minute>\g<suffix>"))
    return rewritten


def _small_number_at(words: Sequence[Word], index: int) -> str:
    """Return the digits of a word from two to twenty that is no part of a longer number, or ""."""
    text = words[index].text.lower()
    if text not in _WORD_FOR_DIGITS and text not in _DIGITS_FOR_WORD:
        return ""
    neighbours = []  # that no mark parts from it
    if index > 0 and not words[index - 1].source_mark:
        neighbours.append(words[index - 1])
    if index + 1 < len(words) and not words[index].source_mark:
        neighbours.append(words[index + 1])
    if any(_PART_OF_A_NUMBER.fullmatch(word.text.lower()) for word in neighbours):
        return ""
    return _DIGITS_FOR_WORD.get(text, text)


def _group_mentions(words: Sequence[Word]) -> list[list[int]]:
    """Group the indices of small numbers. A group lasts while each sentence has its number."""
    groups: list[list[int]] = []
    open_groups: dict[str, list[int]] = {}  # by the number's digits
    last_sentences: dict[str, int] = {}  # in which each number came
    sentence = 0
    for index, word in enumerate(words):
        number = _small_number_at(words, index)
        if number:
            if number not in open_groups or last_sentences[number] < sentence - 1:
                open_groups[number] = []
                groups.append(open_groups[number])
            open_groups[number].append(index)
            last_sentences[number] = sentence
        if ends_sentence(word.source_mark):
            sentence += 1
    return groups


def unify_small_numbers(words: Sequence[Word]) -> list[Word]:
    """Write a small number in one way, if it comes again within a sentence or the next.

    That is the more usual way there, or else in words. No sentence is made to open with digits.
    """
    rewritten = list(words)
    for group in _group_mentions(words):
        spelled_out = [index for index in group if words[index].text.isalpha()]
        if len(spelled_out) in (0, len(group)):
            continue
        opens_sentence = any(
            index == 0 or ends_sentence(words[index - 1].source_mark) for index in spelled_out
        )
        prefers_words = opens_sentence or 2 * len(spelled_out) >= len(group)
        other_forms = _WORD_FOR_DIGITS if prefers_words else _DIGITS_FOR_WORD
        for index in group:
            text = words[index].text
            rewritten[index] = words[index]._replace(text=other_forms.get(text.lower(), text))
    return rewritten


def _joined_text(words: Sequence[Word], index: int) -> str:
    """Return a word in lower case, or "" if it is missing or a mark parts it from the next."""
    return words[index].text.lower() if index >= 0 and not words[index].source_mark else ""


def _find_decimal(words: Sequence[Word], point: int) -> tuple[range, str] | None:
    """Return the span and the figures of a number that is spelled out around the word "point"."""
    stop = point + 1
    while stop < len(words) and words[stop].text in _DIGIT_WORDS and _joined_text(words, stop - 1):
        stop += 1
    fraction = "".join(str(_DIGIT_WORDS[word.text]) for word in words[point + 1 : stop])
    whole = _WHOLE_NUMBERS.get(_joined_text(words, point - 1))
    start = point if whole is None else point - 1
    following = words[stop].text if stop < len(words) and _joined_text(words, stop - 1) else ""
    is_part_of_more = any(
        _PART_OF_A_NUMBER.fullmatch(text) and not text.endswith("illion")
        for text in (_joined_text(words, start - 1), following)
    )
    # "At one point two people left", and "point one is" may open a list.
    is_number = whole not in (None, 1) or following.startswith("percent")
    if not (fraction and is_number) or is_part_of_more:
        return None
    return range(start, stop), f"{whole or 0}.{fraction}"


def write_decimals(words: Sequence[Word]) -> list[Word]:
    """Join each number such as "four point six" into one word in figures."""
    rewritten = list(words)
    for point in reversed(range(len(words))):  # from the end, so that earlier indices stay valid
        decimal = _find_decimal(words, point) if words[point].text == "point" else None
        if decimal:
            span, text = decimal
            run = words[span.start : span.stop]
            known = [word.confidence for word in run if word.confidence is not None]
            rewritten[span.start : span.stop] = [
                run[-1]._replace(
                    text=text,
                    start=run[0].start,
                    confidence=min(known, default=None),
                    alternatives=(),
                )
            ]
    return rewritten


def _is_bare_numeral(word: Word) -> bool:
    return _NUMERAL.fullmatch(word.text) is not None and not (word.source_mark or word.tail)


def write_percent_signs(words: Sequence[Word]) -> list[Word]:
    """Join each numeral and a "percent" after it into one word with the sign."""
    joined: list[Word] = []
    for word in words:
        if not (word.text == "percent" and joined and _is_bare_numeral(joined[-1])):
            joined.append(word)
            continue
        numeral = joined[-1]
        alternatives = numeral.alternatives
        if alternatives != word.alternatives:  # they are for the numeral alone
            alternatives = tuple(f"{text}%" for text in alternatives)
        joined[-1] = word._replace(
            text=f"{numeral.text}%",
            start=numeral.start,
            confidence=numeral.confidence,
            alternatives=alternatives,
        )
    return joined
