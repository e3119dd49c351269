"""The names, acronyms and rare words of a text, as it spells them."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from rapidfuzz import process
from rapidfuzz.distance import OSA

from core.hearing.spellings import is_rare, sound_of
from core.languages import find_pack, guess_language
from core.slides.reading import slide_text
from models.text import is_unspaced

MAX_TERMS = 1000
_WORD = re.compile(r"[^\W\d_](?:[^\W_]|[-'’](?=[^\W_]))*+(?:\+\+|#)?")
_ADDRESS = re.compile(r"\b(?:https?://|www\.)\S+|(?<![\w.+-])[\w.+-]++@\S+")
_MIN_LETTERS = 4  # shorter ones count only as acronyms
_MAX_LETTERS = 40  # a longer one is an address or a hash
_MIN_SLIP_LETTERS = 6  # a shorter word has too many real neighbours
_SMALL_IN_TITLES = {"with", "from", "into", "over", "about", "versus", "under", "through", "using"}


def _words(text: str) -> Iterator[tuple[str, bool]]:
    """Each word, and whether its case is its own, not that of a title or a sentence's start."""
    for line in _ADDRESS.sub(" ", unicodedata.normalize("NFKC", text)).split("\n"):
        for sentence in re.split(r"[.?!:]\s", line):
            words = [re.sub("['’]s$", "", word) for word in _WORD.findall(sentence)]
            long = [word for word in words if len(word) >= _MIN_LETTERS]
            is_title = all(word[0].isupper() for word in long if word not in _SMALL_IN_TITLES)
            is_shouted = sentence.isupper() and len(words) > 1
            for number, word in enumerate(words):
                is_odd = word[1:] != word[1:].lower() and "-" not in word and not is_shouted
                if len(word) <= _MAX_LETTERS and not any(map(is_unspaced, word)):
                    yield word, is_odd or (number > 0 and not is_title)


def _is_slip(word: str, spellings: Sequence[str]) -> bool:
    """Whether it is one of those, but for two letters swapped or one that sounds the same."""
    near = process.extract(word, spellings, scorer=OSA.distance, score_cutoff=1, limit=None)
    return len(word) >= _MIN_SLIP_LETTERS and any(
        other != word and (sorted(other) == sorted(word) or sound_of(other) == sound_of(word))
        for other, *_ in near
    )


def _term(forms: Counter[tuple[str, bool]], language: str) -> str | None:
    (form, is_own), _ = max(forms.items(), key=lambda item: (item[0][1], item[1]))
    lower, pack = form.lower(), find_pack(language)
    is_plain_word = pack is not None and lower in pack.lower_case
    if is_plain_word and not is_rare(lower, language):
        return None  # "IT" or "Lists" would be forced on every "it" and "lists"
    if len(form) < _MIN_LETTERS:
        return form if is_own and form.isupper() and len(form) > 1 and not is_plain_word else None
    if not is_own:  # its capital says nothing; a small letter takes none from the talk
        return (
            (lower if is_plain_word or form.isupper() else form)
            if is_rare(form, language)
            else None
        )
    return form if is_rare(form, language) or not form.islower() else None


def terms_in(text: str, language: str | None = None) -> tuple[str, ...]:
    """The most frequent first."""
    language = language or guess_language(text.split())
    spellings: defaultdict[str, Counter[tuple[str, bool]]] = defaultdict(Counter)
    for word, is_own in _words(text):
        spellings[word.lower()][word, is_own] += 1
    ranked = sorted(spellings.values(), key=lambda forms: -forms.total())
    terms = list(islice(filter(None, (_term(forms, language) for forms in ranked)), MAX_TERMS))
    pack = find_pack(language)
    known = pack.lower_case if pack else frozenset()
    usual = [*known, *(term.lower() for term in terms if spellings[term.lower()].total() > 1)]

    def is_mistyped(term: str) -> bool:
        forms = spellings[term.lower()]
        is_name = not term.islower() and any(is_own for _, is_own in forms)
        is_odd_one = forms.total() == 1 and term.lower() not in known
        return is_odd_one and not is_name and _is_slip(term.lower(), usual)

    return tuple(term for term in terms if not is_mistyped(term))


def slide_terms(paths: Sequence[Path], language: str | None = None) -> tuple[str, ...]:
    return terms_in("\n".join(map(slide_text, paths)), language) if paths else ()
