"""Clearing what rides along with the kept words, and may repeat a removed one."""

import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import regex

from core.redaction.applying import MUTED
from core.redaction.edit_list import Removals
from core.transcript.model import CUT, MUTE, Transcript, Word

# A run of letters and digits or, in a script without spaces, one character.
_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
_TOKEN = regex.compile(rf"[{_UNSPACED}]\p{{M}}*|(?:(?![{_UNSPACED}])[\p{{L}}\p{{N}}\p{{M}}])+")
_ADJACENT_MARKS = re.compile(rf"{re.escape(MUTED)}(?:[\s'’-]*{re.escape(MUTED)})+")


def without_riders(shown: Transcript, origins: Sequence[range], whole: Transcript) -> Transcript:
    """Return `shown`, which has the kept words of `whole`, with nothing else that tells of more.

    Other readings of a kept word may reach into a removed one, and notices may quote it.
    """
    removals = Removals(whole)
    edits = [removals.at(word) for word in whole.words]
    kinds = [edit.kind if edit else "" for edit in edits]
    words = [_without_alternatives(word) if word.alternatives else word for word in shown.words]
    _mask_headings(words, origins, whole.words, kinds)
    removed = _tokens_of(word for word, kind in zip(whole.words, kinds, strict=True) if kind)
    return replace(
        shown,
        words=tuple(words),
        terms=tuple(term for term in shown.terms if removed.isdisjoint(_tokens(term))),
        notices=(),
        vote_notices=(),
    )


def muted_words_in(text: str, transcript: Transcript) -> list[str]:
    """Return the words of a text, such as a title, that are muted wherever they are said."""
    removals = Removals(transcript)
    muted = _tokens_of(word for word in transcript.words if removals.of_kind(word, MUTE))
    if muted:
        muted -= _tokens_of(word for word in transcript.words if not removals.at(word))
    return [token for token in _TOKEN.findall(text) if token.casefold() in muted]


def secret_tokens(transcript: Transcript) -> set[str]:
    """Return the tokens that are muted anywhere, or are said only where the talk is cut."""
    removals = Removals(transcript)
    words_by_kind: dict[str, list[Word]] = {CUT: [], MUTE: [], "": []}
    for word in transcript.words:
        edit = removals.at(word)
        words_by_kind[edit.kind if edit else ""].append(word)
    if not (words_by_kind[CUT] or words_by_kind[MUTE]):
        return set()
    only_cut = _tokens_of(words_by_kind[CUT]) - _tokens_of(words_by_kind[""])
    return only_cut | _tokens_of(words_by_kind[MUTE])


def tokens_beyond(text: str, words: Iterable[Word]) -> set[str]:
    """Return the tokens of a text that these words do not have."""
    return set(_tokens(text)) - _tokens_of(words)


def mask_muted_words(text: str, transcript: Transcript) -> str:
    """Return a text with a mark in place of each word that is muted wherever it is said."""
    return _mask(text, {word.casefold() for word in muted_words_in(text, transcript)})


def _mask_headings(
    words: list[Word], origins: Sequence[range], whole: Sequence[Word], kinds: Sequence[str]
) -> None:
    """Mask each word of a heading that its chapter has lost, and no longer says.

    Nothing records whether a heading was typed or made from the speech, so all are treated alike.
    A muted word is a secret anywhere in the talk. A cut one counts only in the heading's own
    chapter, since a long cut holds many ordinary words.
    """
    headed = [index for index, word in enumerate(words) if word.heading]
    muted = _tokens_of(word for word, kind in zip(whole, kinds, strict=True) if kind == MUTE)
    starts = [index for index, word in enumerate(whole) if word.heading]
    for first, stop in pairwise([*headed, len(words)]):
        # The chapter as it was: from the word that had the heading, up to the next kept heading.
        was_first = max(start for start in starts if start < origins[first].stop)
        was_stop = origins[stop].start if stop < len(words) else len(whole)
        lost = _tokens_of(whole[index] for index in range(was_first, was_stop) if kinds[index])
        secret = (lost | muted) - _tokens_of(words[first:stop])
        words[first] = words[first]._replace(heading=_mask(words[first].heading, secret))


def _mask(text: str, secret: Set[str]) -> str:
    masked = _TOKEN.sub(lambda match: MUTED if match[0].casefold() in secret else match[0], text)
    return _ADJACENT_MARKS.sub(MUTED, masked)


@lru_cache(maxsize=40_000)  # the same word again, so that only the cues near a change are made anew
def _without_alternatives(word: Word) -> Word:
    return word._replace(alternatives=())


@lru_cache(maxsize=40_000)
def _tokens(text: str) -> tuple[str, ...]:
    return tuple(_TOKEN.findall(text.casefold()))


def _tokens_of(words: Iterable[Word]) -> set[str]:
    return {token for word in words for token in _tokens(f"{word.text} {word.form}")}
