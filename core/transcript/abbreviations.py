"""Periods that belong to a word: abbreviations, initials and ordinals. The word keeps them.

Whether a sentence also ends there is left to the vote, with the next word's case as evidence.
"""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise

from core.transcript.languages import find_pack
from core.transcript.model import Word
from models.text import PERIOD, is_title

# Languages that write "third" as "3.", after CLDR's rules for ordinals in digits.
_DOTTED_ORDINALS = {*"de da no nb nn is fo fi et lv cs sk pl hu sl hr sr bs tr eu lb".split()}
_ORDINAL = re.compile(r"\d{1,3}|[IVX]{1,5}")
_SHORT = 4  # letters


@lru_cache(maxsize=4096)
def _is_listed(language: str, word: str) -> bool:
    """sentencex keeps lists for many languages, and shows them only by where it cuts."""
    import sentencex

    return len(sentencex.segment(language, f"Some words {word}. Pausemark follows")) == 1


def _bare(text: str) -> str:
    return re.sub(r"^\W+", "", text)


def _opener_test(words: Sequence[Word], language: str) -> Callable[[str], bool]:
    """Whether a word has a capital that only the start of a sentence explains."""
    own = {_bare(word.text) for word in words}
    pack = find_pack(language)

    def opens(text: str) -> bool:
        lower = text.lower()
        is_common = lower in own or (pack is not None and lower in pack.lower_case)
        return text[:1].isupper() and is_common and not (len(text) == 2 and text[1] == ".")

    return opens


def _keeps_period(text: str, following: Word, language: str, opens: Callable[[str], bool]) -> bool:
    after = _bare(following.text)
    is_initial_next = len(after) == 1 and following.source_mark == PERIOD
    if _ORDINAL.fullmatch(text) and language in _DOTTED_ORDINALS:
        return not opens(after)
    if not text.replace(".", "").isalpha():
        return False
    if after[:1].isdigit():  # "Fig. 3", but not "I agree with Tom. 30 people do."
        return _is_listed(language, text) or (len(text) < _SHORT and text.istitle())
    if len(text) == 1:
        # In English, that is the pronoun, or a variable at the end of a sentence.
        is_word = language == "en" and (text == "I" or (text.islower() and after[:1].isupper()))
        return not is_word and (is_initial_next or not opens(after))
    if not _is_listed(language, text):
        return False
    # The English list has plain words too ("no", "art"), so there the next word must agree.
    return (
        language != "en"
        or after[:1].islower()
        or (text.istitle() and not opens(after) and after != "I")
    )


def with_abbreviations(words: Sequence[Word], language: str) -> list[Word]:
    """For words as they were heard or imported, with their own marks and capitals."""
    result, opens = list(words), _opener_test(words, language)
    # Without capitals, a small letter after a period says nothing.
    is_cased = any(word.text != word.text.lower() for word in words)
    for index, (word, following) in enumerate(pairwise(words)):
        text, mark = word.text, word.source_mark
        if word.role or following.role or word.tail:
            continue
        if mark[:1] == PERIOD and mark[1:2] != PERIOD and not text.endswith(PERIOD):
            is_plain = len(mark) == 1 and not is_cased and language == "en"
            if is_plain or not (mark[1:] or _keeps_period(_bare(text), following, language, opens)):
                continue
            text, mark = text + PERIOD, mark[1:]
        if (
            text.endswith(PERIOD)
            and not mark
            and not is_title(text)
            and opens(_bare(following.text))
        ):
            mark = PERIOD
        if (text, mark) != (word.text, word.source_mark):
            result[index] = word._replace(text=text, source_mark=mark)
    return result
