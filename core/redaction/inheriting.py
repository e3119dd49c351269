"""Handing redactions on to the words of a new decoding pass, a new transcription or a script."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rapidfuzz.distance import Indel

from core.redaction.clocks import (
    edits_on_recording,
    recording_clock,
    spoken,
    tie_to_recording,
    word_clock,
)
from core.redaction.edit_list import Removals, in_order, with_mark
from core.transcript import CUT, MUTE, Transcript, Word, inherit_removal
from models.text import tokens_of

_SAME_PLACE_S = 2.0  # two passes put the same word no further apart; beyond, it is said again
_LEAST_SHARED_LETTERS = 3  # by which a new word is known to hold part of a removed one


class _Block(NamedTuple):
    """These old words became these new ones: one and the same word, or a run that differs."""

    old: range
    new: range
    is_same: bool


def carry_over(old: Transcript, new: Transcript) -> Transcript:
    """Return `new` with the edits of `old` as well, and without any word that `old` removed."""
    if not old.edits:
        return new
    old = replace(old, recording=new.recording or old.recording)
    new = tie_to_recording(replace(new, edit_basis=new.edit_basis or old.edit_basis))
    merged = replace(new, edits=in_order((*new.edits, *edits_on_recording(old))))
    return inherit_marks(old, merged)


def inherit_marks(old: Transcript, new: Transcript) -> Transcript:
    """Mark the words of `new` that stand for removed words of `old`. It has the edits already.

    The two are aligned by their text. The same word in about the same place keeps its state,
    wherever its new times put it. Where the text differs, a new word is removed if it overlaps an
    edit, or if it may be what a removed word has become.
    """
    if not new.edits:
        return new
    old_words = _marked_on_clock_of(new, old)
    words = list(new.words)
    removals = Removals(new)
    for block in _align(old_words, words, is_timed=old.timed and new.timed):
        replaced = [old_words[index] for index in block.old]
        if block.is_same:
            index = block.new.start
            words[index] = _same_word(words[index], replaced[0], removals)
        else:
            replacing = [words[index] for index in block.new]
            words[block.new.start : block.new.stop] = _other_words(replacing, replaced, removals)
    return replace(new, words=tuple(words))


def _marked_on_clock_of(new: Transcript, old: Transcript) -> list[Word]:
    """Return the old words at their times on the new words' clock, each removed one marked."""
    removals = Removals(old)
    old_clocks = word_clock(old), recording_clock(old)
    new_clocks = recording_clock(new), word_clock(new)
    is_moved = old.timed and old_clocks != new_clocks[::-1]
    words = []
    for word in old.words:
        marked = word
        for kind in (CUT, MUTE):
            if removals.of_kind(word, kind):
                marked = with_mark(marked, kind)
        if is_moved:
            on_recording = [old_clocks[0].convert(time, old_clocks[1]) for time in spoken(word)]
            start, end = (new_clocks[0].convert(time, new_clocks[1]) for time in on_recording)
            marked = marked._replace(start=start, end=end, spoken_at=())
        words.append(marked)
    return words


def _key(word: Word) -> str:
    return "".join(tokens_of(word.text)) or word.text


def _distance(first: Word, second: Word) -> float:
    """Return the seconds between two words or, as a negative number, those that they share."""
    first_start, first_end = spoken(first)
    second_start, second_end = spoken(second)
    return max(first_start, second_start) - min(first_end, second_end)


def _align(old: Sequence[Word], new: Sequence[Word], is_timed: bool) -> Iterator[_Block]:
    old_done = new_done = 0
    opcodes = Indel.opcodes([_key(word) for word in old], [_key(word) for word in new])
    for match in opcodes.as_matching_blocks():
        for offset in range(match.size):
            old_index = match.a + offset
            new_index = match.b + offset
            if is_timed and _distance(old[old_index], new[new_index]) > _SAME_PLACE_S:
                continue
            if new_done < new_index:
                yield _Block(range(old_done, old_index), range(new_done, new_index), is_same=False)
            old_done = old_index + 1
            new_done = new_index + 1
            yield _Block(range(old_index, old_done), range(new_index, new_done), is_same=True)
    yield _Block(range(old_done, len(old)), range(new_done, len(new)), is_same=False)


def _same_word(word: Word, old: Word, removals: Removals) -> Word:
    return inherit_removal(word, [old])


def _other_words(words: list[Word], replaced: list[Word], removals: Removals) -> list[Word]:
    removed = [word for word in replaced if word.is_removed]
    result = []
    for word in words:
        for kind in (CUT, MUTE):
            if removals.overlapping(word, kind):
                word = with_mark(word, kind)
        result.append(inherit_removal(word, removed if len(removed) == len(replaced) else []))
    return result
