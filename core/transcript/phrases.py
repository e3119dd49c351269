"""Finding phrases in scripts that have no spaces between words, by BudouX's small models.

A line may be broken only between phrases. Chinese and Japanese come a character or two at a time,
which are grouped. The *joined scripts* (Thai, Lao, Burmese and Khmer) have spaces only between
clauses, so they come a clause at a time, which is split.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate
from typing import Any

import regex

from core.transcript.model import Word, share_time

_BUDOUX_MODELS = {
    "ja": "japanese",
    "zh": "simplified_chinese",
    "yue": "traditional_chinese",
    "th": "thai",
}
_THAI = re.compile("[\u0e01-\u0e5b]")
_JOINED_SCRIPT = re.compile("[\u0e01-\u0eff\u1000-\u109f\u1780-\u17ff]")
# A letter with its marks, any vowel written before it, and any vowel or stacked letter after it.
_LETTER_CLUSTER = regex.compile(
    r"[เ-ไເ-ໄ]*\X(?:(?<=[\u17d2\u1039])\X|[ะาำๅๆะະາຳໆ]\p{M}*|\p{L}[\u0e4c\u103a])*"
)
_MAX_PHRASE_CHARACTERS = 20
_BLIND_PIECE_CHARACTERS = 10  # the length that is cut off where there is no model


def is_in_joined_script(text: str) -> bool:
    """Tell whether the text ends in Thai, Lao, Burmese or Khmer."""
    return _JOINED_SCRIPT.match(text[-1:]) is not None


def find_phrase_ends(
    texts: Sequence[str], language: str, is_traditional: bool = False
) -> list[bool]:
    """Return, for words that are written in a row, whether a phrase ends after each."""
    if language not in _BUDOUX_MODELS:
        return [True] * len(texts)
    model = "traditional_chinese" if is_traditional else _BUDOUX_MODELS[language]
    phrases = _load_parser(model).parse("".join(texts))
    phrase_end_offsets = set(accumulate(map(len, phrases)))
    return [offset in phrase_end_offsets for offset in accumulate(map(len, texts))]


@cache
def _load_parser(model: str) -> Any:
    import budoux

    return getattr(budoux, f"load_default_{model}_parser")()


def split_long_clauses(words: Sequence[Word]) -> list[Word]:
    """Split each long clause in a joined script into several words, with no space between them."""
    result: list[Word] = []
    for word in words:
        is_long = len(word.text) > _MAX_PHRASE_CHARACTERS
        if is_long and not word.role and _JOINED_SCRIPT.search(word.text):
            result += _split_clause(word)
        else:
            result.append(word)
    return result


def _split_clause(clause: Word) -> list[Word]:
    """Return its phrases as words that share its time. The last one keeps its gap."""
    texts = list(_split_into_phrases(clause.text))
    times: Sequence[tuple[float | None, float | None]] = [(None, None)] * len(texts)
    if clause.start is not None and clause.end is not None:
        times = share_time(texts, clause.start, clause.end)
    leading_words = [
        Word(
            text=text,
            start=start,
            end=end,
            confidence=clause.confidence,
            pause=None if clause.pause is None else 0.0,
            speaker=clause.speaker,
            space="",
        )
        for text, (start, end) in zip(texts[:-1], times, strict=False)
    ]
    last_start, _ = times[-1]
    return [*leading_words, clause._replace(text=texts[-1], start=last_start)]


def _split_into_phrases(text: str) -> Iterator[str]:
    """Yield pieces that fit a line. No letter is parted from its vowels and marks."""
    clusters = _LETTER_CLUSTER.findall(text)
    if _THAI.search(text):
        ends_phrase = find_phrase_ends(clusters, "th")
        max_characters = _MAX_PHRASE_CHARACTERS
    else:
        ends_phrase = [False] * len(clusters)
        max_characters = _BLIND_PIECE_CHARACTERS
    phrase = ""
    for cluster, is_end in zip(clusters, ends_phrase, strict=True):
        phrase += cluster
        if (is_end or len(phrase) >= max_characters) and is_in_joined_script(phrase):
            yield phrase
            phrase = ""
    if phrase:
        yield phrase
