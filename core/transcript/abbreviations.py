"""Finding the periods that belong to a word: those of abbreviations, initials and ordinals.

Such a period moves from the word's `source_mark` into its `text`. Whether a sentence also ends
there is left to the scorers, with the next word's case as evidence.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from core.transcript.languages import find_pack
from core.transcript.model import Word
from models.text import PERIOD, ends_sentence, is_title

# Languages that write "third" as "3.", after CLDR's rules for ordinals in digits.
_LANGUAGES_WITH_DOTTED_ORDINALS = frozenset(
    "de da no nb nn is fo fi et lv cs sk pl hu sl hr sr bs tr eu lb".split()
)
_ORDINAL = re.compile(r"\d{1,3}|[IVX]{1,5}")
_MAX_LABEL_LETTERS = 3  # of an unlisted abbreviation before a number, such as "Eq. 3"


def attach_abbreviation_periods(words: Sequence[Word], language: str) -> list[Word]:
    """Give abbreviations their periods, in words that have their source's marks and capitals."""
    finder = _AbbreviationFinder(words, language)
    result = list(words)
    for index, (word, following) in enumerate(pairwise(words)):
        if not (word.role or following.role or word.tail):
            result[index] = finder.attach_period(word, following)
    return result


class _AbbreviationFinder:
    """This judges the periods of one text, by its language and by the words that it uses."""

    def __init__(self, words: Sequence[Word], language: str) -> None:
        self._language = language
        self._pack = find_pack(language)
        self._used_words = {_strip_opening_signs(word.text) for word in words}
        self._has_capitals = any(word.text != word.text.lower() for word in words)

    def attach_period(self, word: Word, following: Word) -> Word:
        """Return the word with its own period in its text, and any other mark as its mark."""
        text = word.text
        mark = word.source_mark
        has_single_period = mark[:1] == PERIOD and mark[1:2] != PERIOD
        if has_single_period and not text.endswith(PERIOD):
            if not self._owns_period(word, following):
                return word
            text += PERIOD
            mark = mark[1:]
        may_also_end_sentence = text.endswith(PERIOD) and not mark and not is_title(text)
        if may_also_end_sentence and self._has_opening_capital(
            _strip_opening_signs(following.text)
        ):
            mark = PERIOD
        odds = word.source_odds
        if odds is not None and text.endswith(PERIOD) and not ends_sentence(mark):
            # The recogniser's odds were those of the word's own period, and not of a sentence end.
            odds = -abs(odds) if mark or following.text[:1].islower() else 0.0
        if (text, mark, odds) == (word.text, word.source_mark, word.source_odds):
            return word
        return word._replace(text=text, source_mark=mark, source_odds=odds)

    def _owns_period(self, word: Word, following: Word) -> bool:
        """Tell whether the period that opens the word's mark is part of the word."""
        if word.source_mark != PERIOD:  # another mark follows it, as in "etc.,"
            return True
        if self._language == "en" and not self._has_capitals:
            return False  # without capitals, a small letter after a period says nothing
        text = _strip_opening_signs(word.text)
        next_text = _strip_opening_signs(following.text)
        if _ORDINAL.fullmatch(text) and self._language in _LANGUAGES_WITH_DOTTED_ORDINALS:
            return not self._has_opening_capital(next_text)
        if not text.replace(".", "").isalpha():
            return False
        if next_text[:1].isdigit():  # "Fig. 3", but not "I agree with Tom. 30 people do."
            is_label = len(text) <= _MAX_LABEL_LETTERS and text.istitle()
            return _is_listed_abbreviation(self._language, text) or is_label
        if len(text) == 1:
            return self._is_initial(text, next_text, following.source_mark)
        if not _is_listed_abbreviation(self._language, text):
            return False
        if self._language != "en" or next_text[:1].islower():
            return True
        # The English list has plain words too ("no", "art"), so there the next word must agree.
        return text.istitle() and not self._has_opening_capital(next_text) and next_text != "I"

    def _is_initial(self, letter: str, next_text: str, next_mark: str) -> bool:
        is_variable_at_end = letter.islower() and next_text[:1].isupper()
        if self._language == "en" and (letter == "I" or is_variable_at_end):
            return False
        is_before_initial = len(next_text) == 1 and next_mark == PERIOD
        return is_before_initial or not self._has_opening_capital(next_text)

    def _has_opening_capital(self, text: str) -> bool:
        """Tell whether a word has a capital that only the start of a sentence explains."""
        lower = text.lower()
        is_usually_lower = lower in self._used_words or (
            self._pack is not None and lower in self._pack.lower_case
        )
        is_initial = len(text) == 2 and text[1] == "."
        return text[:1].isupper() and is_usually_lower and not is_initial


@lru_cache(maxsize=4096)
def _is_listed_abbreviation(language: str, word: str) -> bool:
    """Ask sentencex, which has lists for many languages, but shows them only by where it cuts."""
    import sentencex

    return len(sentencex.segment(language, f"Some words {word}. Pausemark follows")) == 1


def _strip_opening_signs(text: str) -> str:
    return re.sub(r"^\W+", "", text)
