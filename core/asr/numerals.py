"""One form for English numbers: Whisper writes "20%" in one chunk and "20 percent" in the next."""

import re
from collections.abc import Sequence
from dataclasses import replace

from audio.recogniser import RecognisedWord
from core.transcript.model import Word
from models.text import ends_sentence

_CLOCK = re.compile(r"([01]?\d|2[0-3])([.-]?)([0-5]\d)((?:[AaPp]\.?[Mm])?\W*)")
_HALF_OF_DAY = re.compile(r"[AaPp]\.?[Mm]\W*")
_BEFORE_A_TIME = {"at", "until", "till", "by", "around", "before", "after", "from", "to"}
# Words that tell of a time of day. Without one, "at 10.45" may be a price, and "by 1230" a year.
_OF_A_TIME = re.compile(
    r"(start|begin|finish|end|resum|meet|open|clos|leav|arriv|continu)(s|e|es|ing|ning)?|back|break|due"
    r"|exam|class|lecture|lab|lunch|o'clock|sharp|today|tomorrow|tonight|morning|afternoon|evening"
    r"|(mon|tues|wednes|thurs|fri|satur|sun)days?"
)
_AFTER_A_TIME = re.compile(
    r"on|in|at|and|or|so|to|until|till|but|if|with|for|this|next|every|then|when|as|we|i|you|please"
    r"|o'clock|sharp|today|tomorrow|tonight|(mon|tues|wednes|thurs|fri|satur|sun)days?"
)
_TIME_REACH = 5  # words
_NUMBER_WORDS = (
    "two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen "
    "seventeen eighteen nineteen twenty"
).split()  # not "one", which is a pronoun too
_IN_WORDS = {str(value): word for value, word in enumerate(_NUMBER_WORDS, 2)}
_IN_DIGITS = {word: digits for digits, word in _IN_WORDS.items()}
_PART_OF_A_NUMBER = re.compile(
    r"\d.*|one|(twen|thir|for|fif|six|seven|eigh|nine)ty|hundred|thousand|[mb]illion|point|oh|"
    + "|".join(_NUMBER_WORDS)
)
_NUMERAL = re.compile(r"\d[\d.,]*")


def _plain(text: str) -> str:
    return text.lower().strip('.,?!"')


def _is_time_of_day(words: Sequence[RecognisedWord], index: int, time: re.Match[str]) -> bool:
    following = "".join(word.text for word in words[index + 1 : index + 2])
    if any(map(str.isalpha, time[4])) or _HALF_OF_DAY.fullmatch(following):
        return int(time[1]) <= 12
    around = [_plain(word.text) for word in words[max(index - _TIME_REACH, 0) : index + 3]]
    is_last = time[4] or not following or _AFTER_A_TIME.fullmatch(_plain(following))
    is_led = index and _plain(words[index - 1].text) in _BEFORE_A_TIME
    is_round = not time[2] and time[3] == "00"  # "it starts at 100"
    is_year = not time[2] and int(time[1]) > 12
    is_told = any(map(_OF_A_TIME.fullmatch, around))
    return bool(is_led and is_last and is_told and not (is_round or is_year))


def with_clock_times(words: Sequence[RecognisedWord]) -> list[RecognisedWord]:
    """Whisper may write no colon, which opens its remarks on who speaks. It writes "9.30 am"."""
    timed = list(words)
    for index, word in enumerate(words):
        if (time := _CLOCK.fullmatch(word.text)) and _is_time_of_day(words, index, time):
            timed[index] = replace(word, text=f"{time[1]}:{time[3]}{time[4]}")
    return timed


def _small_number_at(words: Sequence[Word], index: int) -> str:
    """Its digits, unless it is part of a longer number."""
    text = words[index].text.lower()
    if text not in _IN_WORDS and text not in _IN_DIGITS:
        return ""
    before = [w for w in words[max(index - 1, 0) : index] if not w.source_mark]
    after = [] if words[index].source_mark else words[index + 1 : index + 2]
    if any(_PART_OF_A_NUMBER.fullmatch(word.text.lower()) for word in (*before, *after)):
        return ""
    return _IN_DIGITS.get(text, text)


def with_steady_numbers(words: Sequence[Word]) -> list[Word]:
    """A number that comes again within a sentence or its neighbour is written one way.

    That is the more usual way there, or else in words. No sentence is made to open with digits.
    """
    runs: list[list[int]] = []
    last: dict[str, tuple[int, list[int]]] = {}  # for each number, its sentence and its run
    sentence, opens = 0, {0}
    for index, word in enumerate(words):
        if number := _small_number_at(words, index):
            where, run = last.get(number, (-2, []))
            if where < sentence - 1:
                runs.append(run := [])
            run.append(index)
            last[number] = sentence, run
        if ends_sentence(word.source_mark):
            sentence += 1
            opens.add(index + 1)
    result = list(words)
    for run in runs:
        spelled = [index for index in run if words[index].text.isalpha()]
        in_words = 2 * len(spelled) >= len(run) or not opens.isdisjoint(spelled)
        for index in run if 0 < len(spelled) < len(run) else ():
            text = words[index].text
            other = _IN_WORDS.get(text, text) if in_words else _IN_DIGITS.get(text.lower(), text)
            result[index] = words[index]._replace(text=other)
    return result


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
