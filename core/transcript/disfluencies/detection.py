"""The rule that finds fillers and stutters, and the test of whether a mark still holds."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice

from core.transcript.disfluencies.lexicon import (
    COORDINATORS,
    FILLERS,
    NEVER_DOUBLED,
    SOMETIMES_DOUBLED,
)
from core.transcript.model import FILLER, STUTTER, Word
from models.text import ends_sentence

_MAX_PHRASE_WORDS = 3  # a longer repetition is more often rhetoric: "I have a dream"
_MICROMETRE = "um"
_BEFORE_UNITS = ("per", "square", "cubic")
_SECOND_HALVES_OF_INTERJECTIONS = ("oh", "huh")  # "uh oh" and "uh huh" mean something
_FILLERS_OF_ANY_LANGUAGE = frozenset[str]().union(*FILLERS.values())


def mark_disfluencies(words: Sequence[Word], language: str) -> list[Word]:
    """Return freshly recognised words with their fillers and stutters marked.

    Of a stutter, the last copy stays unmarked, since the sentence goes on from there.
    """
    kinds = {index: FILLER for index in range(len(words)) if is_filler(words, index, language)}
    for run in _runs_within_sentences(words, skipped=kinds):
        run_language = words[run[0]].language or language
        for position in _find_stutters([_spelling(words[index]) for index in run], run_language):
            kinds[run[position]] = STUTTER
    return [
        word._replace(disfluency=kinds[index]) if index in kinds else word
        for index, word in enumerate(words)
    ]


def is_filler(words: Sequence[Word], index: int, language: str) -> bool:
    """Tell by the rule alone, whatever its mark, whether a word is a sound of hesitation."""
    word = words[index]
    spelling = word.text.lower()
    if spelling not in FILLERS.get(word.language or language, ()) or word.tail:
        return False
    if word.text.isupper() and not _is_amid_capitals(words, index):  # an acronym, such as UM
        return False
    if word.text[0].islower() and not word.text.islower():  # a unit, such as uM or uH
        return False
    if spelling == _MICROMETRE and index > 0 and _takes_a_unit(words[index - 1]):
        return False
    next_spelling = words[index + 1].text.lower() if index + 1 < len(words) else ""
    opens_interjection = spelling == "uh" and next_spelling in _SECOND_HALVES_OF_INTERJECTIONS
    return not opens_interjection or bool(word.source_mark)


def is_disfluent(words: Sequence[Word], index: int) -> bool:
    """Tell whether a word is marked as a filler or a stutter, and still is one.

    An edit can void a mark. A word that the user typed is meant. And once the last "we" of
    "we we could" is deleted, corrected or cut, the sentence needs the first.
    """
    word = words[index]
    if not word.disfluency or word.spelled:
        return False
    if word.disfluency == FILLER:
        return word.text.lower() in _FILLERS_OF_ANY_LANGUAGE
    return _spelling(word) in islice(_fluent_spellings_after(words, index), _MAX_PHRASE_WORDS)


def disfluent_indexes(words: Sequence[Word]) -> list[int]:
    """Return the indexes of the fillers and stutters, in order."""
    return [
        index for index, word in enumerate(words) if word.disfluency and is_disfluent(words, index)
    ]


def disfluent_spans(words: Sequence[Word]) -> list[range]:
    """Return the runs of fillers and stutters that the recording still has, as word indexes.

    These are what to cut from it, each with `core.redaction.edges.with_words_removed`.
    """
    spans: list[range] = []
    for index in disfluent_indexes(words):
        if words[index].is_removed:
            continue
        if spans and spans[-1].stop == index:
            spans[-1] = range(spans[-1].start, index + 1)
        else:
            spans.append(range(index, index + 1))
    return spans


def _spelling(word: Word) -> str:
    return word.text.lower().replace("’", "'")


def _takes_a_unit(word: Word) -> bool:
    return (word.text[-1].isnumeric() or word.text in _BEFORE_UNITS) and not word.source_mark


def _is_amid_capitals(words: Sequence[Word], index: int) -> bool:
    return all(word.text == word.text.upper() for word in words[max(index - 1, 0) : index + 2])


def _fluent_spellings_after(words: Sequence[Word], index: int) -> Iterator[str]:
    """Yield the unmarked words that the same speaker goes on with, and that are not removed."""
    for later in range(index + 1, len(words)):
        word = words[later]
        if word.speaker != words[index].speaker:
            return
        if not word.is_removed and (word.spelled or not word.disfluency):
            yield _spelling(word)


def _runs_within_sentences(words: Sequence[Word], skipped: dict[int, str]) -> list[list[int]]:
    """Return the indexes of the words, in runs that no repetition reaches out of.

    A run ends with the recogniser's sentence, at a closing quote, and where the speaker or the
    language changes. Fillers are skipped, so that "we uh we" is a repetition too.
    """
    runs: list[list[int]] = []
    voices = groupby(range(len(words)), lambda index: (words[index].speaker, words[index].language))
    for _, indexes in voices:
        runs.append([])
        for index in indexes:
            if index not in skipped:
                runs[-1].append(index)
            if ends_sentence(words[index].source_mark) or words[index].tail:
                runs.append([])
    return [run for run in runs if run]


def _find_stutters(spellings: Sequence[str], language: str) -> Iterator[int]:
    """Yield the position of each word of a copy that the speaker then said again."""
    position = 0
    while position < len(spellings):
        length = _stutter_length(spellings, position, language)
        yield from range(position, position + length)
        position += max(length, 1)


def _stutter_length(spellings: Sequence[str], start: int, language: str) -> int:
    """Return the number of words from `start` that are a stutter, which is 0 for most."""
    first = spellings[start]
    is_never_doubled = first in NEVER_DOUBLED.get(language, ())
    if not (is_never_doubled or first in SOMETIMES_DOUBLED.get(language, ())):
        return 0
    copies = 1
    while start + copies < len(spellings) and spellings[start + copies] == first:
        copies += 1
    if copies > 2 or (copies == 2 and is_never_doubled):
        return copies - 1
    for length in range(2, _MAX_PHRASE_WORDS + 1):
        if _is_restarted_phrase(spellings, range(start, start + length), language):
            return length
    return 0


def _is_restarted_phrase(spellings: Sequence[str], span: range, language: str) -> bool:
    """Tell whether these words are said again at once, as in "in the in the middle"."""
    phrase = spellings[span.start : span.stop]
    if phrase != spellings[span.stop : span.stop + len(span)]:
        return False
    if any(character.isdigit() for spelling in phrase for character in spelling):
        return False
    if phrase[-1] in COORDINATORS.get(language, ()):
        return False
    is_nested = span.start > 0 and spellings[span.start - 1] == phrase[-1]
    return not is_nested  # as in "lists of lists of lists"
