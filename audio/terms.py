"""Guiding Whisper with a glossary, without letting the glossary disturb the rest.

A prompt changes the whole decoding, often for the worse. So a chunk is first decoded without one.
Only if something in it sounds like a term is it decoded again, and only the terms are taken over.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from rapidfuzz import fuzz, process
from rapidfuzz.distance import Prefix

from audio.recogniser import HeardWord

_MIN_LIKENESS = 65  # in percent, for a term to be tried
_MAX_TERMS = 12  # more would crowd the prompt
_MAX_WORDS = 3  # in which a term may have been heard
_SURE = 0.9  # surer words are left alone
_MIN_STEM = 5


def squashed(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def _spoken(words: Sequence[HeardWord]) -> str:
    return squashed("".join(word.text for word in words))


def _confidence(words: Sequence[HeardWord]) -> float:
    return min(word.confidence for word in words)


def are_forms_of_one_word(heard: str, term: str) -> bool:
    """Such as "resonant" and "resonance". A prompt pulls Whisper to the listed one."""
    stem = Prefix.similarity(heard, term)
    return heard != term and stem >= max(_MIN_STEM, min(len(heard), len(term)) - 1)


def drops_a_part(heard: str, term: str) -> bool:
    """Whether the term is like only some of what was heard, as "axis" is of "z-axis"."""
    whole, key = squashed(heard), squashed(term)
    if key != whole and key in whole:
        return True
    parts = re.findall(r"[^\W_]+", heard.lower())
    likeness = fuzz.ratio(whole, key)
    rests = (parts[1:], parts[:-1]) if len(parts) > 1 else ()
    return any(fuzz.ratio("".join(rest), key) > likeness for rest in rests)


def terms_near(words: Sequence[HeardWord], terms: Sequence[str]) -> list[str]:
    """The terms that some unsure run of words resembles without being them."""
    runs = [words[i : i + n] for i in range(len(words)) for n in range(1, _MAX_WORDS + 1)]
    unsure = [_spoken(run) for run in runs if _confidence(run) < _SURE]
    found = []
    for term in terms:
        key = squashed(term)
        others = [heard for heard in unsure if key not in heard]
        if best := process.extractOne(key, others, scorer=fuzz.ratio, score_cutoff=_MIN_LIKENESS):
            found.append((-best[1], term))
    return [term for _, term in sorted(found)[:_MAX_TERMS]]


def with_terms_from(
    first: list[HeardWord], guided: Sequence[HeardWord], terms: Sequence[str]
) -> list[HeardWord]:
    keys = {squashed(term) for term in terms}
    parts = keys | {squashed(part) for term in terms for part in term.split()}
    texts = [[squashed(word.text) for word in words] for words in (first, guided)]
    merged: list[HeardWord] = []
    for kind, a, b, c, d in SequenceMatcher(None, texts[0], texts[1], autojunk=False).get_opcodes():
        old, new = first[a:b], guided[c:d]
        around = "".join(texts[1][max(c - 2, 0) : d + 2])
        if (
            kind == "replace"
            and max(len(old), len(new)) <= _MAX_WORDS
            and any(text in parts for text in texts[1][c:d])
            and any(key in around for key in keys)
            and _spoken(old) not in parts
            and not (len(old) == 1 and are_forms_of_one_word(_spoken(old), _spoken(new)))
            and not drops_a_part(*(" ".join(word.text for word in run) for run in (old, new)))
            and fuzz.ratio(_spoken(old), _spoken(new)) >= _MIN_LIKENESS
        ):
            mark = old[-1].text[len(old[-1].text.rstrip(".,?!")) :]
            last = replace(new[-1], text=new[-1].text.rstrip(".,?!") + mark)
            last.end_odds, last.comma_odds = old[-1].end_odds, old[-1].comma_odds
            old = [*new[:-1], last]
        merged += old
    return merged
