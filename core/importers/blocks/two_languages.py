"""Telling apart the languages of captions in which each cue also has its translation."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby
from statistics import fmean

import regex

from core.importers.blocks.block import INLINE_TIME, Block, strip_markup
from core.transcript.everyday_terms import is_ordinary_word
from core.transcript.languages import UNKNOWN_LANGUAGE
from core.transcript.text_language import guess_language
from models.text import split_units, tokens_of

_Halves = tuple[list[str], list[str]]  # a cue's lines in the first language, and in the second
_LATIN_LETTER = regex.compile(r"\p{Latin}")
_OTHER_LETTER = regex.compile(r"[\p{L}--[\p{Latin}\p{Common}]]", regex.V1)
_MIN_OTHER_SCRIPT_SHARE = 0.2  # of a line's letters; the rest may be terms in Latin letters
_MIN_SHARE_OF_CUES = 0.6  # that have both languages
_MAX_SHARED_TOKENS = 0.3  # of one language's, that the other has too: names and numbers
# On few words, languages of one script are told apart only if one is plainly English.
_MIN_TOKENS_BESIDE_ENGLISH = 12
_MIN_TOKENS = 100
_MIN_ENGLISH_SHARE = 0.7


def _text_of(lines: Sequence[str]) -> str:
    return strip_markup(INLINE_TIME.sub("", " ".join(lines)))


def _is_in_another_script(line: str) -> bool:
    text = _text_of([line])
    other_count = len(_OTHER_LETTER.findall(text))
    return other_count > _MIN_OTHER_SCRIPT_SHARE * (other_count + len(_LATIN_LETTER.findall(text)))


def _split_by_script(blocks: Sequence[Block]) -> list[_Halves] | None:
    """Split each cue, if most have first one script and then the other, in the same order."""
    scripts = [[*map(_is_in_another_script, block.lines)] for block in blocks]
    orders = [[script for script, _ in groupby(of_lines)] for of_lines in scripts]
    for first in (True, False):
        if orders.count([first, not first]) >= _MIN_SHARE_OF_CUES * len(blocks):
            return [
                (
                    [line for line in block.lines if _is_in_another_script(line) == first],
                    [line for line in block.lines if _is_in_another_script(line) != first],
                )
                for block in blocks
            ]
    return None


def _halve(lines: list[str]) -> _Halves:
    """Split lines into two parts of about one length. A single line belongs to both."""
    if len(lines) == 1:
        return lines, lines

    def imbalance(count: int) -> int:
        return abs(len(_text_of(lines[:count])) - len(_text_of(lines[count:])))

    count = min(range(1, len(lines)), key=imbalance)
    return lines[:count], lines[count:]


def _tokens_of_side(halves: Sequence[_Halves], side: int) -> list[str]:
    text = " ".join(_text_of(both[side]) for both in halves)
    return [token for word in text.split() for token in tokens_of(word)]


def _share(tokens: Sequence[str], holds: Callable[[str], bool]) -> float:
    return fmean(map(holds, tokens))


def _split_by_vocabulary(blocks: Sequence[Block]) -> list[_Halves] | None:
    """Halve each cue, if the upper and the lower halves have hardly a word in common."""
    halves = [_halve(block.lines) for block in blocks]
    true_halves = [both for both in halves if both[0] is not both[1]]
    sides = [_tokens_of_side(true_halves, side) for side in (0, 1)]
    token_count = min(map(len, sides))
    if len(true_halves) < _MIN_SHARE_OF_CUES * len(blocks):
        return None
    if token_count < _MIN_TOKENS_BESIDE_ENGLISH:
        return None
    if _share(sides[0], set(sides[1]).__contains__) > _MAX_SHARED_TOKENS:
        return None
    english_count = sum(
        _share(tokens, lambda token: is_ordinary_word(token, "en")) > _MIN_ENGLISH_SHARE
        for tokens in sides
    )
    return halves if english_count == 1 or token_count >= _MIN_TOKENS else None


def _are_labels(halves: Sequence[_Halves], side: int) -> bool:
    """Tell whether the lines on one side mostly recur, as speakers' names and credits do."""
    texts = [_text_of(both[side]) for both in halves if both[side]]
    return 2 * len(set(texts)) <= len(texts)


def split_by_language(blocks: Sequence[Block]) -> dict[str, list[Block]]:
    """Return the cues in each of two languages, by its code, the upper one first.

    The result is empty for captions in one language. Every block must have a line.
    """
    if len(blocks) < 2 or not any(len(block.lines) > 1 for block in blocks):
        return {}
    by_script = _split_by_script(blocks)
    halves = by_script or _split_by_vocabulary(blocks)
    if not halves or any(_are_labels(halves, side) for side in (0, 1)):
        return {}
    by_language = {}
    for side in (0, 1):
        text = " ".join(_text_of(both[side]) for both in halves)
        by_language[guess_language(split_units(text))] = [
            replace(block, lines=both[side])
            for block, both in zip(blocks, halves, strict=True)
            if both[side]
        ]
    is_certain = len(by_language) == 2 and (by_script or UNKNOWN_LANGUAGE not in by_language)
    return by_language if is_certain else {}
