"""Cutting punctuated text into words, marks and tokens, the same way in training and in use.

A *word* is what stands between spaces, or one character of a script that has none. Its *mark* is
the punctuation after it. A *token* is what the models see: a part of a word in lower case, with no
punctuation but apostrophes. So "Well-known," is the word "Well-known", the mark "," and the tokens
"well" and "known".
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import regex

# The four kinds of mark that the models predict. A mark's index in MARKS is its class label.
NONE = ""
COMMA = ","
PERIOD = "."
QUESTION = "?"
MARKS = (NONE, COMMA, PERIOD, QUESTION)

# The period of a title never ends a sentence. That of another abbreviation may.
TITLES = frozenset({"mr", "mrs", "ms", "dr", "st", "vs", "prof", "e.g", "i.e", "cf"})
_ABBREVIATIONS = frozenset({"etc", "inc", "ltd", "corp", "jr", "sr", "approx", "ph.d"})
_DOTTED_INITIALS = re.compile(r"(?:[^\W\d_]\.)+[^\W\d_]")  # such as "u.s"

# Only these ranges of Unicode are searched for marks.
_SEARCHED_CODE_POINTS = (*range(0x3100), *range(0xA4FE, 0xAC00), *range(0xFE50, 0xFF65))
_SEARCHED_CHARACTERS = "".join(map(chr, _SEARCHED_CODE_POINTS))
_END_MARKS = "".join(regex.findall(r"\p{Sentence_Terminal}", _SEARCHED_CHARACTERS)) + "…"
_QUESTION_MARKS = "".join(mark for mark in _END_MARKS if "QUESTION" in unicodedata.name(mark, ""))
_MARK_CHARACTERS = _END_MARKS + ",;:，、；：،؛՝፣፤၊"
_MARKS_AFTER_A_SPACE = "!?:;»।॥"  # as French and Hindi are written
_SPACES = " \xa0\u202f"  # the plain, the no-break and the narrow no-break space
_CLOSERS = "\"'”’»)]}」』）》】"
_OPENERS = "“‘«([{「『（《【"
_WORD_CATEGORIES = "LMN"  # Unicode's letters, combining marks and numbers

# Han and kana are written without spaces. Hangul is as wide, but spaced.
_UNSPACED = "\u3005-\u3007\u3041-\u30ff\u3400-\u9fff\uf900-\ufaff\uff66-\uff9f\U00020000-\U0002ffff"
_UNSPACED_CHARACTER = re.compile(f"[{_UNSPACED}]")
# One word of a text that has unspaced characters, with the punctuation around it.
_UNIT = re.compile(
    rf"[{re.escape(_OPENERS)}]*+"  # any opening quotes and brackets, and then
    rf"(?:[{_UNSPACED}][^\w{re.escape(_OPENERS)}]*+"  # one character with its punctuation,
    rf"|[^{_UNSPACED}。，、？！]++[。，、？！{re.escape(_CLOSERS)}]*+"  # a run in another script,
    r"|[。，、？！]++)"  # or marks alone;
    rf"|[{re.escape(_OPENERS)}]++"  # or else openers that nothing follows
)
_TOKEN = re.compile(rf"[{_UNSPACED}]|[^\s{_UNSPACED}]+")
_TOKEN_SEPARATOR = re.compile(r"[-/—–…]|\.\.\.")


class WrittenWord(NamedTuple):
    """A word as it is written, in three parts: `"Stop!"` is `"Stop`, `!` and `"`."""

    text: str
    mark: str = ""
    tail: str = ""  # the closing quotes and brackets after the mark


def is_unspaced(character: str) -> bool:
    """Tell whether a text starts in a script that is written without spaces: Han or kana."""
    return _UNSPACED_CHARACTER.match(character) is not None


@lru_cache(maxsize=256)
def mark_kind(mark: str) -> str:
    """Reduce any written mark to one of MARKS."""
    if not mark:
        return NONE
    if any(character in _QUESTION_MARKS for character in mark):
        return QUESTION
    return PERIOD if any(character in _END_MARKS for character in mark) else COMMA


@lru_cache(maxsize=256)
def ends_sentence(mark: str) -> bool:
    """Tell whether a written mark, in any script, ends a sentence."""
    return mark_kind(mark) in (PERIOD, QUESTION)


def is_mark(text: str) -> bool:
    """Tell whether a text consists of one or more marks, and nothing else."""
    return bool(text) and not text.strip(_MARK_CHARACTERS)


def is_title(text: str) -> bool:
    """Tell whether a word is like "Dr.", which belongs with the next word."""
    return text.endswith(".") and text[:-1].lstrip(_OPENERS + '"').lower() in TITLES


def split_mark(token: str, following: str = "") -> WrittenWord:
    """Take the mark off a written word. An abbreviation keeps its period.

    After an abbreviation such as "etc.", the period is also a mark if the `following` word has a
    capital.
    """
    text_and_mark = token.rstrip(_CLOSERS + _SPACES)
    text = text_and_mark.rstrip(_MARK_CHARACTERS + _SPACES)
    if not text or text == text_and_mark:
        return WrittenWord(token)
    mark = text_and_mark[len(text) :]
    tail = token[len(text_and_mark) :]
    if mark.startswith(".") and not mark.startswith(".."):
        bare_word = text.lstrip(_OPENERS + '"').lower()
        if bare_word in TITLES or _DOTTED_INITIALS.fullmatch(bare_word):
            return WrittenWord(text + ".", mark[1:], tail)
        if bare_word in _ABBREVIATIONS:
            is_sentence_end = mark == "." and following[:1].isupper()
            return WrittenWord(text + ".", "." if is_sentence_end else mark[1:], tail)
    return WrittenWord(text, mark, tail)


def split_units(text: str) -> list[str]:
    """Cut a text into words that still carry their punctuation.

    It is cut at spaces, and between the characters of scripts that have none. Guillemets and marks
    that stand alone join their word.
    """
    units: list[str] = []
    for whitespace, run in re.findall(r"(\s*)(\S+)", text):
        space = _single_space(whitespace)
        parts = _UNIT.findall(run) if _UNSPACED_CHARACTER.search(run) else [run]
        for part in parts:
            if units and units[-1] == "«":
                units[-1] += space + part
            elif units and _belongs_to_previous(part, units[-1]):
                keeps_space = part[0] in _MARKS_AFTER_A_SPACE
                units[-1] += space + part if keeps_space else part
            else:
                units.append(part)
            space = ""
    return units


def _single_space(whitespace: str) -> str:
    """Reduce any whitespace to a plain space, but keep a lone no-break space as it is."""
    is_kept = len(whitespace) <= 1 and whitespace in _SPACES
    return whitespace if is_kept else " "


def _belongs_to_previous(part: str, previous: str) -> bool:
    """Tell whether a part is only marks or a closing guillemet, which join the word before."""
    if part.strip(_MARK_CHARACTERS + "»"):
        return False
    if part[0] == "»" or previous[-1] in "»%":
        return True
    return unicodedata.category(previous[-1])[0] in _WORD_CATEGORIES


def split_words(text: str) -> list[WrittenWord]:
    """Cut a text into words, each with its mark taken off."""
    return [split_mark(unit, following) for unit, following in pairwise([*split_units(text), ""])]


def _strip_punctuation(text: str) -> str:
    """Keep only letters, digits, and the apostrophes between them."""
    kept = "".join(
        character
        for character in text
        if character == "'" or unicodedata.category(character)[0] in _WORD_CATEGORIES
    )
    return kept.strip("'")


def cased_tokens(word: str) -> list[str]:
    """Return a word's tokens with their capitals. Hyphens and slashes separate tokens."""
    if word.isascii() and word.isalnum():
        return [word]
    normalised = unicodedata.normalize("NFKC", word).replace("’", "'")
    parts = _TOKEN.findall(_TOKEN_SEPARATOR.sub(" ", normalised))
    return [token for token in map(_strip_punctuation, parts) if token]


def tokens_of(word: str) -> list[str]:
    """Return a word's tokens as the models see them, in lower case."""
    return cased_tokens(word.lower())


def needs_space(left: str, right: str) -> bool:
    """Tell whether a space stands between two written words."""
    if not left or not right:
        return False
    if left.isascii() and right.isascii():
        return True
    if left[-1] in "。，、？！；：」』）" or right[0] in "「『（":
        return False
    last_letter = left.rstrip(_MARK_CHARACTERS + _CLOSERS)[-1:] or left[-1]
    first_letter = right.lstrip(_OPENERS)[:1] or right[0]
    return not (is_unspaced(last_letter) or is_unspaced(first_letter))


def join_words(words: Iterable[str]) -> str:
    """Join written words into a text, with spaces where their scripts have them."""
    word_list = list(words)
    spaced_text = " ".join(word_list)
    if spaced_text.isascii():
        return spaced_text
    return "".join(
        " " + word if needs_space(previous, word) else word
        for previous, word in pairwise(["", *word_list])
    )


def count_letters(text: str) -> int:
    """Count the letters and digits of a text."""
    return sum(map(str.isalnum, text))
