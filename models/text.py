"""Cutting punctuated text into words and marks, the same way in training and in use."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import regex

NONE = ""
COMMA = ","
PERIOD = "."
QUESTION = "?"
MARKS = (NONE, COMMA, PERIOD, QUESTION)

TITLES = frozenset({"mr", "mrs", "ms", "dr", "st", "vs", "prof", "e.g", "i.e", "cf"})
_ABBREVIATIONS = frozenset({"etc", "inc", "ltd", "corp", "jr", "sr", "approx", "ph.d"})
_DOTTED = re.compile(r"(?:[^\W\d_]\.)+[^\W\d_]")
_PUNCTUATION = "".join(map(chr, (*range(0x3100), *range(0xA4FE, 0xAC00), *range(0xFE50, 0xFF65))))
_ENDS = "".join(regex.findall(r"\p{Sentence_Terminal}", _PUNCTUATION)) + "…"
_QUESTIONS = "".join(mark for mark in _ENDS if "QUESTION" in unicodedata.name(mark, ""))
_MARK_CHARACTERS = _ENDS + ",;:，、；：،؛՝፣፤၊"
_MARKS_AFTER_A_SPACE = "!?:;»।॥"  # as French and Hindi are written
_SPACES = " \xa0\u202f"
_CLOSERS = "\"'”’»)]}」』）》】"
_OPENERS = "“‘«([{「『（《【"
# Han and kana are written without spaces. Hangul is as wide, but spaced.
_UNSPACED = "\u3005-\u3007\u3041-\u30ff\u3400-\u9fff\uf900-\ufaff\uff66-\uff9f\U00020000-\U0002ffff"
_UNSPACED_CHARACTER = re.compile(f"[{_UNSPACED}]")
_UNIT = re.compile(
    rf"[{re.escape(_OPENERS)}]*+(?:[{_UNSPACED}][^\w{re.escape(_OPENERS)}]*+"
    rf"|[^{_UNSPACED}。，、？！]++[。，、？！{re.escape(_CLOSERS)}]*+|[。，、？！]++)"
    rf"|[{re.escape(_OPENERS)}]++"
)
_TOKEN = re.compile(rf"[{_UNSPACED}]|[^\s{_UNSPACED}]+")
_JOINER = re.compile(r"[-/—–…]|\.\.\.")


class Written(NamedTuple):
    """A word as written: `"Stop!"` is `"Stop`, `!` and `"`."""

    text: str
    mark: str = ""
    tail: str = ""


def is_unspaced(character: str) -> bool:
    return _UNSPACED_CHARACTER.match(character) is not None


@lru_cache(maxsize=256)
def mark_kind(mark: str) -> str:
    """Reduce any written mark to one of MARKS."""
    if not mark:
        return NONE
    if any(character in _QUESTIONS for character in mark):
        return QUESTION
    return PERIOD if any(character in _ENDS for character in mark) else COMMA


@lru_cache(maxsize=256)
def ends_sentence(mark: str) -> bool:
    return mark_kind(mark) in (PERIOD, QUESTION)


def is_mark(text: str) -> bool:
    return bool(text) and not text.strip(_MARK_CHARACTERS)


def is_title(text: str) -> bool:
    """Whether the word is like "Dr.", which leans on the next one."""
    return text.endswith(".") and text[:-1].lstrip(_OPENERS + '"').lower() in TITLES


def split_mark(token: str, following: str = "") -> Written:
    """Take the mark off a token. An abbreviation keeps its period."""
    body = token.rstrip(_CLOSERS + _SPACES)
    text = body.rstrip(_MARK_CHARACTERS + _SPACES)
    if not text or text == body:
        return Written(token)
    mark, tail = body[len(text) :], token[len(body) :]
    if mark.startswith(".") and not mark.startswith(".."):
        bare = text.lstrip(_OPENERS + '"').lower()
        if bare in TITLES or _DOTTED.fullmatch(bare):
            return Written(text + ".", mark[1:], tail)
        if bare in _ABBREVIATIONS:
            closes = mark == "." and following[:1].isupper()
            return Written(text + ".", "." if closes else mark[1:], tail)
    return Written(text, mark, tail)


def split_units(text: str) -> list[str]:
    """Cut at spaces, and between the characters of scripts that have none."""
    units: list[str] = []
    for space, token in re.findall(r"(\s*)(\S+)", text):
        kept = space if space in tuple(_SPACES) else (" " if space else "")
        for part in _UNIT.findall(token) if _UNSPACED_CHARACTER.search(token) else [token]:
            if units and units[-1] == "«":
                units[-1] += kept + part
            elif units and _leans_back(part, units[-1]):
                units[-1] += (kept if part[0] in _MARKS_AFTER_A_SPACE else "") + part
            else:
                units.append(part)
            kept = ""
    return units


def _leans_back(part: str, before: str) -> bool:
    """Whether it is only marks or a closing guillemet, which belong to the word before."""
    if part.strip(_MARK_CHARACTERS + "»"):
        return False
    return part[0] == "»" or before[-1] in "»%" or unicodedata.category(before[-1])[0] in "LMN"


def split_words(text: str) -> list[Written]:
    units = split_units(text)
    return [split_mark(*pair) for pair in zip(units, [*units[1:], ""], strict=False)]


def cased_tokens(word: str) -> list[str]:
    """The parts of a word that the models see: no hyphens, slashes or other punctuation."""
    if word.isascii() and word.isalnum():
        return [word]
    parts = _TOKEN.findall(_JOINER.sub(" ", unicodedata.normalize("NFKC", word).replace("’", "'")))
    kept = (
        "".join(c for c in part if c == "'" or unicodedata.category(c)[0] in "LMN").strip("'")
        for part in parts
    )
    return [part for part in kept if part]


def tokens_of(word: str) -> list[str]:
    return cased_tokens(word.lower())


def needs_space(left: str, right: str) -> bool:
    """Whether a space stands between two written words."""
    if not left or not right:
        return False
    if left.isascii() and right.isascii():
        return True
    if left[-1] in "。，、？！；：」』）" or right[0] in "「『（":
        return False
    last = left.rstrip(_MARK_CHARACTERS + _CLOSERS)[-1:] or left[-1]
    first = right.lstrip(_OPENERS)[:1] or right[0]
    return not (is_unspaced(last) or is_unspaced(first))


def join_words(words: Iterable[str]) -> str:
    written = list(words)
    if (spaced := " ".join(written)).isascii():
        return spaced
    return "".join((" " if needs_space(a, b) else "") + b for a, b in pairwise(["", *written]))
