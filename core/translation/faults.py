"""The known faults of a machine's translation, each found by comparing it with its sentence."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from audio.translator import WantedTerm
from models.text import count_letters

LOOP = "loop"
EMPTY = "empty"  # nothing came, or far too little
UNTRANSLATED = "untranslated"
MISSING_TERM = "missing_term"
BY_SEVERITY = ("", MISSING_TERM, UNTRANSLATED, LOOP, EMPTY)

_WORD = re.compile(r"[^\W_]+")
_REPEATED_WORDS = re.compile(r"(?<!\w)([^\W\d_].{0,150}?)((?:\W+\1(?!\w))+)", re.IGNORECASE)
_REPEATED_LETTERS = re.compile(r"([^\W\d_]{1,8}?)\1{4,}")
_LOOP_TIMES = 3  # a phrase that comes so often in a row is a loop, unless the speaker said it so
# A sound translation has between these multiples of its sentence's letters, give or take a word.
_LENGTH_RATIOS = (0.5, 2.2)
_SPARE_LETTERS = 20
_COPIED_RUN_WORDS = 5  # fewer may be a term or a title, which rightly stays
_COPIED_SHARE = 0.75
_MIN_COPIED_WORDS = 2


def find_fault(source: str, text: str, terms: Sequence[WantedTerm] = ()) -> str:
    """Return the worst fault of a sentence's translation, or "" if it shows none."""
    letters = count_letters(text)
    shortest, longest = (ratio * count_letters(source) for ratio in _LENGTH_RATIOS)
    if not letters or letters < shortest - _SPARE_LETTERS / 2:
        return EMPTY
    is_repetitive = _count_repeats(text) >= max(_LOOP_TIMES, _count_repeats(source) + 1)
    if is_repetitive or _REPEATED_LETTERS.search(text) or letters > longest + _SPARE_LETTERS:
        return LOOP
    if _is_copied(source, text, terms):
        return UNTRANSLATED
    return "" if all(term.is_in(text) for term in terms) else MISSING_TERM


def without_loops(text: str) -> str:
    """Return a text with each phrase or syllable that it repeats said once."""
    return _REPEATED_LETTERS.sub(r"\1", _REPEATED_WORDS.sub(r"\1", text))


def _count_repeats(text: str) -> int:
    """Count the most times that any phrase comes in a row."""
    counts = [
        len(_WORD.findall(match[0])) // len(_WORD.findall(match[1]))
        for match in _REPEATED_WORDS.finditer(text)
    ]
    return max(counts, default=1)


def _is_copied(source: str, text: str, terms: Sequence[WantedTerm]) -> bool:
    """Tell whether a stretch of the sentence, or most of it, is still in its own language.

    Names, numbers and variables do not count, nor what the glossary wants left as it is.
    """
    kept = {word for term in terms for form in term.forms for word in _WORD.findall(form.lower())}
    source_words = _WORD.findall(source)
    is_plain = [
        word.isalpha()
        and len(word) > 1
        and (word.islower() or (index == 0 and word.istitle()))
        and word.lower() not in kept
        for index, word in enumerate(source_words)
    ]
    matcher = SequenceMatcher(
        a=[word.lower() for word in source_words], b=_WORD.findall(text.lower()), autojunk=False
    )
    runs = [sum(is_plain[start : start + size]) for start, _, size in matcher.get_matching_blocks()]
    most_words = max(_COPIED_SHARE * sum(is_plain), _MIN_COPIED_WORDS)
    return max(runs) >= _COPIED_RUN_WORDS or sum(runs) >= most_words
