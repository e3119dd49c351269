"""Terms that are also everyday words or phrases, such as WHO and "who", or InDesign.

Such words become the term only on evidence from their context: the source's own capitals, grammar,
or a trigram that finds the everyday reading far less likely than a name. Anywhere else the term is
only offered, and the review stops there unless the everyday reading fits well.
"""

from collections.abc import Sequence
from enum import Enum, auto

import regex

from core.transcript.languages import find_pack
from core.transcript.model import Word
from models.text import ends_sentence, tokens_of
from models.vocabulary import BOUNDARY, UNKNOWN

# Log-odds by which a name must fit the context better than the everyday words do. They are high
# because the term is only one of the names that might stand there.
_ODDS_TO_ASK = 2.0
_ODDS_TO_WRITE_PHRASE = 7.0  # for "data base", which has only content words
_ODDS_TO_WRITE = 12.0  # for one word, or for "in design"
_FUNCTION_WORD_RANK = 100  # in the pack's vocabulary
_VERY_COMMON_WORD_RANK = 1000
_COMMON_WORD_RANK = 5000
_CONTEXT_WORDS = 2  # on each side, as far as a trigram sees
_MAX_PHRASE_WORDS = 2  # more words hardly spell a term by chance
_MAX_SHORT_WORD_LETTERS = 4  # in a language without a pack, any such word may be an everyday one
_MIN_STEM_LETTERS = 3
_ENDINGS = ("ed", "led", "ing")
_NEVER_AFTER_AN_ARTICLE = frozenset(
    """i me you he him she her it its we us they them who what is are was am and or but as if of at
    by in on to for""".split()
)
# Everyday English words, which the pack's texts mostly use as names.
_MOSTLY_NAMES = frozenset(
    """acme army ash atlas bacon baker basin bay beach berry bowl bull carol cat chief china corps
    dart dean dome dune earth east ether flask flux fort fox gamma gin goose gulf hawk helix helm
    holy hue jest lady lisp llama lord mac moss navy neon north oak oxide peg pep polar pony pulp
    queen ram rice ridge robin royal ruby rust saint sap sass soup south spa tan tidal vat vice west
    wolf yarn""".split()
)
_BEFORE_INNER_CAPITAL = regex.compile(r"(?<=\p{Ll})(?=\p{Lu})")
_VOWEL = regex.compile("[aeiouy]")
_LATIN_LETTER = regex.compile(r"\p{Latin}")


class Verdict(Enum):
    """This says what to do with words that are spelled like a term."""

    WRITE = auto()
    ASK = auto()  # the review stops there
    OFFER = auto()  # it shows only if the review stops there anyway


def split_at_capitals(term: str) -> list[str]:
    """Return the words that a term such as InDesign is joined from, in lower case."""
    return [part.lower() for part in _BEFORE_INNER_CAPITAL.split(term)]


def is_listed_word(token: str, language: str) -> bool:
    """Tell whether the language's pack, or else the English one, has a token in lower case."""
    pack = find_pack(language) or find_pack("en")
    assert pack
    return token in pack.lower_case


def is_ordinary_word(token: str, language: str) -> bool:
    """Tell whether a token, given in lower case, is a word of the language and not only a name."""
    if language == "en" and not _VOWEL.search(token):  # the pack also has the likes of "grpc"
        return False
    pack = find_pack(language)
    if pack is None:
        english = find_pack("en")
        assert english
        if is_ordinary_word(token, "en"):
            return True
        is_name = UNKNOWN < english.vocabulary.ids([token])[0] < _COMMON_WORD_RANK
        return token.isalpha() and len(token) <= _MAX_SHORT_WORD_LETTERS and not is_name
    if token in pack.lower_case or (language == "en" and token in _MOSTLY_NAMES):
        return True
    # "Excel" and "Windows" mostly have a capital, but "excelled" and "window" give them away.
    stem = token.removesuffix("e")
    forms = [token.removesuffix("s"), token + "s", *(stem + ending for ending in _ENDINGS)]
    return len(forms[0]) >= _MIN_STEM_LETTERS and not pack.lower_case.isdisjoint(forms)


class _Trigram:
    """This weighs tokens against a name. English stands in for a language without a trigram."""

    def __init__(self, language: str) -> None:
        pack = find_pack(language)
        self.is_native = pack is not None and pack.has("ngram")
        pack = pack if self.is_native else find_pack("en")
        assert pack
        self._pack = pack

    def ids(self, tokens: Sequence[str]) -> list[int]:
        """Return the tokens' ids. Those of the commonest words are the lowest, after UNKNOWN."""
        return [int(token_id) for token_id in self._pack.vocabulary.ids(tokens)]

    def odds_of_name(self, before: list[int], ids: list[int], after: list[int]) -> float:
        """Return the log-odds that an unknown word stands in this context, and not `ids`."""
        return self._score([*before, UNKNOWN, *after]) - self._score([*before, *ids, *after])

    def _score(self, ids: Sequence[int]) -> float:
        state = self._pack.ngram.start
        total = 0.0
        for token_id in ids:
            log_probability, state = self._pack.ngram.score(state, token_id)
            total += log_probability
        return total


def _has_function_word(ids: Sequence[int]) -> bool:
    return any(UNKNOWN < token_id < _FUNCTION_WORD_RANK for token_id in ids)


def _context_ids(words: Sequence[Word], trigram: _Trigram) -> list[int]:
    ids = []
    for word in words:
        ids += trigram.ids(tokens_of(word.text))
        if ends_sentence(word.source_mark):
            ids.append(BOUNDARY)
    return ids


def _has_deliberate_capital(words: Sequence[Word], span: range, text: str, language: str) -> bool:
    """Tell whether the source gave these words a capital that their place does not explain."""
    previous = words[span.start - 1] if span.start else None
    neighbours = [*filter(None, [previous]), *words[span.stop : span.stop + 1]]
    if text == text.lower() or (neighbours and all(word.text.isupper() for word in neighbours)):
        return False
    if language == "de":  # where every noun has one
        return not all(part[1:] == part[1:].lower() for part in text.split())
    if text[1:] != text[1:].lower():
        return True
    if previous is None or words[span.start].text[0] != text[0]:  # it may open a quotation
        return False
    return not (
        ends_sentence(previous.source_mark) or previous.seam or previous.cue_end or previous.role
    )


def _is_ungrammatical(words: Sequence[Word], start: int, token: str, language: str) -> bool:
    """Tell whether an article stands before a word that takes none, as in "the who"."""
    if language != "en" or start == 0 or token not in _NEVER_AFTER_AN_ARTICLE:
        return False
    previous = words[start - 1]
    # "a" is also a variable, as in "if a is small", and "A" a grade.
    return previous.text.lower() in ("the", "an") and not previous.source_mark


def _is_amid_another_script(neighbours: Sequence[Word], text: str) -> bool:
    around = "".join(word.text for word in neighbours)
    return text.isascii() and any(map(str.isalpha, around)) and not _LATIN_LETTER.search(around)


class TermJudge:
    """This judges the places in one text where words are spelled like a term."""

    def __init__(self, words: Sequence[Word], language: str) -> None:
        self._words = words
        self._language = language
        self._asked_texts: set[str] = set()

    def judge(self, span: range, text: str) -> Verdict:
        """Judge a span, whose `text` differs from the term at most in case and spaces."""
        words = self._words
        language = words[span.start].language or self._language
        tokens = tokens_of(text)
        is_german_noun = language == "de" and text.istitle() and len(tokens) == 1
        is_everyday = 0 < len(tokens) <= _MAX_PHRASE_WORDS and all(
            token.isdigit() or is_ordinary_word(token, language) for token in tokens
        )
        has_signs = "+" in text or "#" in text
        if not (is_everyday or is_german_noun) or has_signs or text.lower() == text.upper():
            return Verdict.WRITE
        before = words[max(span.start - _CONTEXT_WORDS, 0) : span.start]
        after = words[span.stop : span.stop + _CONTEXT_WORDS]
        if (
            _has_deliberate_capital(words, span, text, language)
            or _is_ungrammatical(words, span.start, tokens[0], language)
            or _is_amid_another_script([*before, *after], text)
        ):
            return Verdict.WRITE

        trigram = _Trigram(language)
        ids = trigram.ids(tokens)
        if not is_everyday and UNKNOWN in ids:  # no German noun after all
            return Verdict.WRITE
        if not trigram.is_native:  # nothing tells its places apart, so asking once is enough
            is_first = text.lower() not in self._asked_texts
            self._asked_texts.add(text.lower())
            return Verdict.ASK if is_first else Verdict.OFFER
        is_last = ends_sentence(words[span.stop - 1].source_mark)
        ids_after = [BOUNDARY] if is_last else _context_ids(after, trigram)
        odds = trigram.odds_of_name(_context_ids(before, trigram), ids, ids_after)
        is_content_phrase = len(ids) > 1 and not _has_function_word(ids)
        odds_to_write = _ODDS_TO_WRITE_PHRASE if is_content_phrase else _ODDS_TO_WRITE
        if odds > odds_to_write and not any(map(str.isdigit, tokens)):  # any number is unlikely
            return Verdict.WRITE
        return Verdict.ASK if odds > _ODDS_TO_ASK else Verdict.OFFER


def _sounds_everyday(term: str, language: str, trigram: _Trigram) -> bool:
    """Tell whether a term is an everyday word, or a likely phrase that is written as one word."""
    if not term.isalpha():
        return False
    if term.islower():
        return UNKNOWN < trigram.ids([term])[0] < _VERY_COMMON_WORD_RANK
    if term.istitle():
        is_common = trigram.ids([term.lower()])[0] < _COMMON_WORD_RANK
        return is_common and is_listed_word(term.lower(), language)
    if is_ordinary_word(term.lower(), language):
        return True
    tokens = split_at_capitals(term)
    if len(tokens) < 2 or not all(is_ordinary_word(token, language) for token in tokens):
        return False
    ids = trigram.ids(tokens)
    is_likely = trigram.odds_of_name([UNKNOWN], ids, [UNKNOWN]) < _ODDS_TO_WRITE
    return UNKNOWN not in ids and (is_likely or _has_function_word(ids))


def distinctive_terms(terms: Sequence[str], language: str) -> list[str]:
    """Return the terms that may be looked for by their sound, as hotwords are.

    A bonus for US would make "us" of "use", and one for InDesign would join every "in design".
    """
    if not terms:
        return []
    trigram = _Trigram(language)
    return [term for term in terms if not _sounds_everyday(term, language, trigram)]
