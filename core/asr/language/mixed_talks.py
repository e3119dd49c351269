"""A talk may have passages in other languages. This settles its own, and words the notices.

A word's `language` is empty if it is the talk's, and UNKNOWN if it is only likely to be another.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from core.transcript.languages import UNKNOWN_LANGUAGE, language_name
from core.transcript.model import Word
from core.transcript.prose import format_time

_MAX_LISTED_PASSAGES = 5


def settle_main_language(words: Sequence[Word], guessed: str) -> tuple[list[Word], str]:
    """Return the words tagged for the language that is spoken longest, and that language.

    It was `guessed` from a few excerpts, and all the words tell it better.
    """
    seconds_by_language = defaultdict[str, float](float)
    for word in words:
        language = guessed if word.language in ("", UNKNOWN_LANGUAGE) else word.language
        seconds_by_language[language] += (word.end or 0) - (word.start or 0)
    main = max(seconds_by_language, key=seconds_by_language.__getitem__, default=guessed)
    if main == guessed:
        return list(words), guessed
    new_tags = {"": guessed, main: ""}
    retagged = [
        word._replace(language=new_tags.get(word.language, word.language)) for word in words
    ]
    return retagged, main


def _describe_passages(language: str, spans: Sequence[str]) -> str:
    where = ", ".join(spans[:_MAX_LISTED_PASSAGES])
    if len(spans) > _MAX_LISTED_PASSAGES:
        where += " and elsewhere"
    if language == UNKNOWN_LANGUAGE:
        return f"the speech from {where} may be in another language, and then is written wrongly"
    return f"the speech from {where} is in {language_name(language)}, and is written so"


def report_passages(words: Sequence[Word]) -> tuple[list[Word], list[str]]:
    """Return the words, and a notice for each other language.

    The first word of a passage whose language is unsure becomes suspect, for the user to check.
    """
    marked_words: list[Word] = []
    spans_by_language = defaultdict[str, list[str]](list)
    for language, group in groupby(words, lambda word: word.language):
        passage = list(group)
        if language == UNKNOWN_LANGUAGE:
            passage[0] = passage[0]._replace(suspect=True)
        if language:
            span = f"{format_time(passage[0].start or 0)} to {format_time(passage[-1].end or 0)}"
            spans_by_language[language].append(span)
        marked_words += passage
    notices = [_describe_passages(language, spans) for language, spans in spans_by_language.items()]
    return marked_words, notices
