"""Finding a glossary's entries in words, whatever their case, their spaces and their affixes."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from core.transcript.everyday_terms import is_listed_word
from core.transcript.model import Word, crosses_removal_edge
from models.text import split_words, tokens_of

_MIN_JOINED_LETTERS = 6  # "py torch" is PyTorch, but "a pi" need not be API
_OPENING_SIGNS = '"“„‘«([¿¡'
_CLOSING_SIGNS = "\"”’'»)]"
# What may stand before a term in one word: an elision as in "d'Euler", or "non-".
_PREFIX = re.compile(r"(?:[ld]|qu|(?:a|da|de|ne|su)ll)['’](?=\w)|.+[-–/](?=\w)", re.I)
# And after it: a possessive or a Turkish case ending, though no English verb; or "-based".
_SUFFIX = re.compile(r"(?<=[\w+#])(?:['’](?!(?:t|re|ll|ve|m)$)\w{1,4}|[-–/]\w.*)$", re.I)
_CONTRACTION = re.compile(r"(?:it|s?he|that|t?here|what|who|let|how|where|i|we|you|they)['’]", re.I)
_SIBILANTS = ("s", "x", "z", "ch", "sh")
_FINAL_Y = re.compile(r"(?<=[^aeiou])y$")
_MIN_SINGULAR_LETTERS = 3
_MIN_EVERYDAY_SINGULAR_LETTERS = 4  # "news" and "his" are no plurals


class TermMatch(NamedTuple):
    """An entry that was found. The words read `prefix + text + suffix`."""

    span: range
    term: str  # in the plural, if the text is
    is_rule: bool  # the entry says that just these words are to be replaced
    prefix: str
    text: str
    suffix: str

    @property
    def written(self) -> str:
        """The term, with the words' own quotes, brackets and affixes."""
        return self.prefix + self.term + self.suffix


@lru_cache(maxsize=50_000)
def make_key(text: str) -> str:
    """Return what texts are matched by: their letters and digits, in lower case."""
    # The signs keep "C++" and "C#" apart from the letter.
    return "".join(tokens_of(text)) + "".join(sign for sign in text if sign in "+#")


def _split_off_prefix(text: str) -> Iterator[tuple[str, str]]:
    """Yield the ways to read a word as a prefix and the start of a term, the shortest first."""
    start = len(text) - len(text.lstrip(_OPENING_SIGNS))
    yield text[:start], text[start:]
    if prefix := _PREFIX.match(text, start):
        yield text[: prefix.end()], text[prefix.end() :]


def _split_off_suffix(text: str) -> Iterator[tuple[str, str]]:
    """Yield the ways to read a word as the end of a term and a suffix, the shortest first."""
    stop = len(text.rstrip(_CLOSING_SIGNS))
    yield text[:stop], text[stop:]
    suffix = _SUFFIX.search(text, 0, stop)
    if suffix and not _CONTRACTION.match(text):
        yield text[: suffix.start()], text[suffix.start() :]


def _plural_of(text: str, language: str) -> str:
    """Return a regular plural. Its "s" is also the genitive's, in German and other languages."""
    if text.endswith("s") and not (language == "en" and text.islower()):
        return text
    if language == "en" and text.endswith(_SIBILANTS):
        return text + "es"
    if language == "en" and text.islower() and _FINAL_Y.search(text):
        return text[:-1] + "ies"
    return text + "s"


class _Entry(NamedTuple):
    recognised: str
    term: str
    is_plural: bool = False  # it is derived from one that the user gave


def _derive_plural(entry: _Entry, language: str) -> _Entry | None:
    """Return the entry for the plural, unless that may well be another word."""
    recognised, term, _ = entry
    key = make_key(recognised)
    if len(key) < _MIN_SINGULAR_LETTERS or not (key[-1].isascii() and key[-1].isalpha()):
        return None
    plural = _plural_of(recognised.lower(), language)
    is_other_word = make_key(term) == key or len(key) < _MIN_EVERYDAY_SINGULAR_LETTERS
    if not term[-1].isalpha() or (is_other_word and is_listed_word(plural, language)):
        return None
    plural_term = _plural_of(term, language)
    return _Entry(plural_term if recognised == term else plural, plural_term, is_plural=True)


class TermMatcher:
    """This finds entries, each of what is recognised and what is written, in one text's words."""

    def __init__(
        self, entries: Sequence[tuple[str, str]], words: Sequence[Word], language: str
    ) -> None:
        # Of those with one key, a rule outranks a plain term, and either outranks a plural.
        given = [_Entry(*entry) for entry in sorted(entries, key=lambda pair: pair[0] != pair[1])]
        plurals = filter(None, (_derive_plural(entry, language) for entry in given))
        self._entries = {make_key(entry.recognised): entry for entry in (*plurals, *given)}
        self._key_starts = {key[:size] for key in self._entries for size in range(1, len(key) + 1)}
        self._words = words

    def find_longest(self, start: int) -> TermMatch | None:
        """Return the entry that begins in this word and covers the most text, if any does."""
        matches = (
            match
            for prefix, rest in _split_off_prefix(self._words[start].text)
            for match in self._find_matches(start, prefix, rest)
        )
        return max(matches, key=lambda match: len(match.text), default=None)

    def _find_matches(self, start: int, prefix: str, first_text: str) -> Iterator[TermMatch]:
        texts: list[str] = []
        key = ""
        for index in range(start, len(self._words)):
            word = self._words[index]
            word_text = word.text if texts else first_text
            if word.spelled or (texts and crosses_removal_edge(self._words[start : index + 1])):
                return
            for stem, suffix in _split_off_suffix(word_text):
                stem_key = make_key(stem)
                entry = self._entries.get(key + stem_key) if stem_key else None
                if entry and _should_respell([*texts, stem], entry):
                    is_rule = entry.recognised != entry.term
                    yield TermMatch(
                        span=range(start, index + 1),
                        term=entry.term,
                        is_rule=is_rule and _is_spaced_alike([*texts, stem], entry),
                        prefix=prefix,
                        text=" ".join([*texts, stem]),
                        suffix=suffix,
                    )
            word_key = make_key(word_text)
            key += word_key
            texts.append(word_text)
            # No term runs across a mark.
            if not word_key or key not in self._key_starts or word.source_mark or word.decided:
                return


def _is_spaced_alike(texts: Sequence[str], entry: _Entry) -> bool:
    return len(texts) in (1, len(split_words(entry.recognised)))


def _should_respell(texts: Sequence[str], entry: _Entry) -> bool:
    # A term in lower case gives a spelling; it takes no capital from a word already so spelled.
    if entry.term.islower() and " ".join(texts).lower() == entry.term:
        return False
    if entry.is_plural and entry.term.upper() == "".join(texts):  # HTTPS is not more of HTTP
        return False
    return _is_spaced_alike(texts, entry) or len(make_key(entry.recognised)) >= _MIN_JOINED_LETTERS
