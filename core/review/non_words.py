"""Detecting n-best alternatives that are no words, as when the recogniser doubled a syllable."""

import re

from rapidfuzz import fuzz

from audio.recognisers.hotwords import spelling_key
from core.transcript.languages import find_pack
from core.transcript.model import Transcript
from models.text import is_unspaced, tokens_of
from models.vocabulary import UNKNOWN

_REPEATED_LETTERS = re.compile(
    r"""
      (\w{3,})\1    # a doubled syllable: "tenstensor"
    | (\w\w)\2$     # a doubled ending: "trainerer"
    | (\w)\3\3      # one letter three times
    """,
    re.VERBOSE,
)
_ENGLISH_INFLECTION = re.compile(r"(?<!s)s$|es$|e?d$|ing$|ly$|'s$")
_MIN_GARBLED_SIMILARITY = 50  # percent; a less similar word is no garbled form of the first best


def is_in_vocabulary(word: str, language: str) -> bool:
    """Tell whether the language has a pack, and that pack knows the word."""
    pack = find_pack(language)
    return bool(pack and (pack.vocabulary.ids(tokens_of(word)) != UNKNOWN).all())


def _is_non_word(word: str, first_best_key: str, language: str) -> bool:
    if not word.isalpha() or is_unspaced(word[0]) or is_in_vocabulary(word, language):
        return False
    has_mixed_case = not (word.islower() or word.istitle() or word.isupper())
    if _REPEATED_LETTERS.search(word.lower()) or has_mixed_case:
        return True
    if language != "en":  # other packs know too few forms to judge by
        return False
    if is_in_vocabulary(_ENGLISH_INFLECTION.sub("", word.lower()), language):
        return False
    key = spelling_key(word)
    if word.islower():
        return fuzz.partial_ratio(key, first_best_key) >= _MIN_GARBLED_SIMILARITY
    # A capitalised word may be a name, so only a truncation or an extension is rejected.
    return first_best_key.startswith(key) or key.startswith(first_best_key)


def has_non_word(alternative: str, first_best: str, transcript: Transcript) -> bool:
    """Tell whether an alternative to the recognised text `first_best` holds a non-word.

    Whatever occurs in the talk itself, or on its slides, is a word.
    """
    first_best_key = spelling_key(first_best)
    words = (word.strip('.,?!;:"“”()') for word in alternative.split())
    non_words = {
        word.lower() for word in words if _is_non_word(word, first_best_key, transcript.language)
    }
    if non_words:
        non_words -= {word.text.lower() for word in transcript.words}
        non_words -= {word for term in transcript.terms for word in term.lower().split()}
    return bool(non_words)
