"""Finding a text's *terms*: its names, acronyms and rare words, as it spells them.

They serve as hotwords for the recogniser, and as spellings for the transcript.
"""

import re
import string
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from core.asr.spellings import is_rare, phonetic_key
from core.slides.reading import slide_text
from core.transcript.everyday_terms import is_ordinary_word, split_at_capitals
from core.transcript.languages import find_pack
from core.transcript.text_language import guess_language
from models.text import is_unspaced

MAX_TERMS = 1000
_WORD = re.compile(r"[^\W\d_](?:[^\W_]|[-'’](?=[^\W_]))*+(?:\+\+|#)?")
_WEB_OR_MAIL_ADDRESS = re.compile(r"\b(?:https?://|www\.)\S+|(?<![\w.+-])[\w.+-]++@\S+")
_MIN_LETTERS = 4  # a shorter word counts only as an acronym
_MAX_LETTERS = 40  # a longer one is an address or a hash
_MIN_TYPO_LETTERS = 6  # a shorter word has too many real neighbours
_SMALL_IN_TITLES = {"with", "from", "into", "over", "about", "versus", "under", "through", "using"}


class _Spelling(NamedTuple):
    """One way in which the text writes a word."""

    text: str
    is_case_meaningful: bool  # False where a title or the start of a sentence sets the case


def _spellings_in(text: str) -> Iterator[_Spelling]:
    """Yield each word of the text, without a possessive ending."""
    for line in _WEB_OR_MAIL_ADDRESS.sub(" ", unicodedata.normalize("NFKC", text)).split("\n"):
        for sentence in re.split(r"[.?!:]\s", line):
            words = [re.sub("['’]s$", "", word) for word in _WORD.findall(sentence)]
            is_title_case = all(
                word[0].isupper()
                for word in words
                if len(word) >= _MIN_LETTERS and word not in _SMALL_IN_TITLES
            )
            is_all_capitals = sentence.isupper() and len(words) > 1
            for position, word in enumerate(words):
                if len(word) > _MAX_LETTERS or any(map(is_unspaced, word)):
                    continue
                has_inner_capital = (
                    word[1:] != word[1:].lower() and "-" not in word and not is_all_capitals
                )
                is_within_prose = position > 0 and not is_title_case
                yield _Spelling(word, is_case_meaningful=has_inner_capital or is_within_prose)


def _without_number(spelling: _Spelling, language: str) -> _Spelling:
    """Take a footnote's or a variable's number off a word, as in "Model1". CO2 keeps its own."""
    stem = spelling.text.rstrip(string.digits)
    is_word = len(stem) >= _MIN_LETTERS and not stem.isupper()
    if stem != spelling.text and is_word and is_ordinary_word(stem.lower(), language):
        return spelling._replace(text=stem)
    return spelling


def _is_typo_of_any(word: str, known_words: Sequence[str]) -> bool:
    """Return whether it is a known word but for two letters swapped, or one that sounds alike."""
    if len(word) < _MIN_TYPO_LETTERS:
        return False
    neighbours = process.extract(word, known_words, scorer=OSA.distance, score_cutoff=1, limit=None)
    return any(
        sorted(neighbour) == sorted(word) or phonetic_key(neighbour) == phonetic_key(word)
        for neighbour, _distance, _index in neighbours
        if neighbour != word
    )


def _choose_term(counts: Counter[_Spelling], language: str) -> str | None:
    """Return how to write a word, given the counts of its spellings, or None if it is no term."""
    best = max(counts, key=lambda spelling: (spelling.is_case_meaningful, counts[spelling]))
    word = best.text
    is_ordinary = find_pack(language) is not None and is_ordinary_word(word.lower(), language)
    if is_ordinary and not is_rare(word.lower(), language):
        return None  # "IT" or "Lists" would be forced on every "it" and "lists"
    if len(word) < _MIN_LETTERS:
        is_acronym = best.is_case_meaningful and word.isupper() and len(word) > 1
        return word if is_acronym and not is_ordinary else None
    if is_ordinary and word.istitle() and language != "de":
        return word.lower()  # slides give capitals for emphasis, as in "ways to Dispense it"
    if best.is_case_meaningful:
        return word if is_rare(word, language) or not word.islower() else None
    if not is_rare(word, language):
        return None
    # Its capitals say nothing. A term in small letters takes none away from the transcript.
    return word.lower() if is_ordinary or word.isupper() else word


def terms_in(text: str, language: str | None = None) -> tuple[str, ...]:
    """Return the terms of a text, the most frequent first, without its likely typos."""
    language = language or guess_language(text.split())
    counts_by_word: defaultdict[str, Counter[_Spelling]] = defaultdict(Counter)
    for spelling in _spellings_in(text):
        spelling = _without_number(spelling, language)
        counts_by_word[spelling.text.lower()][spelling] += 1
    by_frequency = sorted(counts_by_word.values(), key=lambda counts: -counts.total())
    candidates = (_choose_term(counts, language) for counts in by_frequency)
    terms = list(islice(filter(None, candidates), MAX_TERMS))
    pack = find_pack(language)
    ordinary_words = pack.lower_case if pack else frozenset()
    repeated_terms = [term.lower() for term in terms if counts_by_word[term.lower()].total() > 1]
    known_words = [*ordinary_words, *repeated_terms]

    def is_typo(term: str) -> bool:
        counts = counts_by_word[term.lower()]
        is_name = not term.islower() and any(spelling.is_case_meaningful for spelling in counts)
        is_one_off = counts.total() == 1 and term.lower() not in ordinary_words
        return is_one_off and not is_name and _is_typo_of_any(term.lower(), known_words)

    prose = " ".join(text.lower().split())

    def is_code_for_a_phrase(term: str) -> bool:
        parts = split_at_capitals(term)
        return len(parts) > 1 and " ".join(parts) in prose

    return tuple(term for term in terms if not (is_typo(term) or is_code_for_a_phrase(term)))


def slide_terms(paths: Sequence[Path], language: str | None = None) -> tuple[str, ...]:
    """Return the terms of these files of slides or notes, taken together."""
    return terms_in("\n".join(map(slide_text, paths)), language) if paths else ()
