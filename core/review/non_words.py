"""Telling an offer that is no word, as when a recogniser's runner-up doubled a syllable."""

import re

from rapidfuzz import fuzz

from audio.recognisers.hotwords import spelling_key
from core.transcript.languages import find_pack
from core.transcript.model import Transcript
from models.text import is_unspaced, tokens_of
from models.vocabulary import UNKNOWN

_STUTTER = re.compile(r"(\w{3,})\1|(\w\w)\2$|(\w)\3\3")
_ENDINGS = re.compile(r"(?<!s)s$|es$|e?d$|ing$|ly$|'s$")
_ALIKE = 50  # an offer that is less like the heard words is no slip of them


def is_known(word: str, language: str) -> bool:
    pack = find_pack(language)
    return bool(pack and (pack.vocabulary.ids(tokens_of(word)) != UNKNOWN).all())


def _is_non_word(word: str, heard: str, language: str) -> bool:
    if not word.isalpha() or is_unspaced(word[0]) or is_known(word, language):
        return False
    is_odd_case = not (word.islower() or word.istitle() or word.isupper())
    if _STUTTER.search(word.lower()) or is_odd_case:
        return True
    if language != "en":  # other packs know too few forms to judge by
        return False
    if is_known(_ENDINGS.sub("", word.lower()), language):
        return False
    key = spelling_key(word)
    is_fragment = heard.startswith(key) or key.startswith(heard)
    return fuzz.partial_ratio(key, heard) >= _ALIKE if word.islower() else is_fragment


def has_non_word(offer: str, heard: str, transcript: Transcript) -> bool:
    """A word of the talk itself, or of its slides, is always one."""
    parts = (part.strip('.,?!;:"“”()') for part in offer.split())
    odd = {
        part.lower()
        for part in parts
        if _is_non_word(part, spelling_key(heard), transcript.language)
    }
    if odd:
        odd -= {word.text.lower() for word in transcript.words}
        odd -= {part for term in transcript.terms for part in term.lower().split()}
    return bool(odd)
