"""Handing redactions on to the words of a new decoding pass, a new transcription or a script."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rapidfuzz import fuzz
from rapidfuzz.distance import Indel

from core.redaction.clocks import (
    edits_on_recording,
    recording_clock,
    spoken,
    tie_to_recording,
    word_clock,
)
from core.redaction.edit_list import Removals, middle, with_mark
from core.transcript.model import (
    CUT,
    MUTE,
    Transcript,
    Word,
    inherit_removal,
    merge_edits,
    put_in_time_order,
)
from models.text import tokens_of

_SAME_PLACE_S = 2.0  # two passes put the same word no further apart; beyond, it is said again
_NEAR_S = 0.5  # a different word that is further from a removed one does not stand for it
_LEAST_LETTERS = 3  # shorter words resemble each other by chance
_ALIKE_PERCENT = 75  # of the shorter word's letters, found together in the longer


class _Block(NamedTuple):
    """These old words became these new ones: one and the same word, or a run that differs."""

    old: range
    new: range
    is_same: bool


def _with_slide_choices_of(old: Transcript, new: Transcript) -> Transcript:
    """Give `new` all choices of `old` or, if it has its own, the slides that `old` dropped."""
    carried = [choice for choice in old.slide_choices if choice.is_dropped or not new.slide_choices]
    if not carried:
        return new
    starts = {choice.start for choice in carried}
    own = [choice for choice in new.slide_choices if choice.start not in starts]
    choices = sorted([*own, *carried], key=lambda choice: choice.start)
    return replace(new, slide_choices=tuple(choices))


def carry_over(old: Transcript, new: Transcript) -> Transcript:
    """Return `new` with the edits of `old` as well, and without what `old` removed or dropped."""
    new = _with_slide_choices_of(old, new)
    if not old.edits:
        return new
    old = replace(old, recording=new.recording or old.recording)
    new = tie_to_recording(replace(new, edit_basis=new.edit_basis or old.edit_basis))
    merged = replace(new, edits=merge_edits((*new.edits, *edits_on_recording(old))))
    return inherit_marks(old, merged)


def inherit_marks(old: Transcript, new: Transcript) -> Transcript:
    """Mark the words of `new` that stand for removed words of `old`. It has the edits already.

    The two are aligned by their text. The same word in about the same place keeps its state,
    wherever its new times put it. Where the text differs, a new word is removed if it overlaps an
    edit, or if it may be what a removed word has become.
    """
    if not new.edits:
        return new
    is_timed = old.timed and new.timed
    old_words = _marked_on_clock_of(new, old)
    words = list(new.words)
    removals = Removals(new)
    for block in _align(old_words, words, is_timed):
        replaced = old_words[block.old.start : block.old.stop]
        if block.is_same:
            index = block.new.start
            words[index] = _inherit_same_word(words[index], replaced[0], removals, is_timed)
            continue
        run = [_mark_by_overlap(words[index], removals) for index in block.new]
        if is_timed:
            around = old_words[max(block.old.start - 2, 0) : block.old.stop + 2]
            run = _inherit_other_words(run, replaced, around)
        else:
            run = [inherit_removal(word, replaced) for word in run]
        words[block.new.start : block.new.stop] = run
    if is_timed:
        put_in_time_order(words, range(len(words)))
    return replace(new, words=tuple(words))


def _marked_on_clock_of(new: Transcript, old: Transcript) -> list[Word]:
    """Return the old words at their times on the new words' clock, each removed one marked."""
    old_word_clock = word_clock(old)
    old_recording_clock = recording_clock(old)
    new_word_clock = word_clock(new)
    new_recording_clock = recording_clock(new)
    clocks_differ = old_word_clock != new_word_clock or old_recording_clock != new_recording_clock
    is_moved = old.timed and clocks_differ

    def move(seconds: float) -> float:
        on_recording = old_word_clock.convert(seconds, old_recording_clock)
        return new_recording_clock.convert(on_recording, new_word_clock)

    removals = Removals(old)
    words = []
    for word in old.words:
        marked = word
        for kind in (CUT, MUTE):
            if removals.of_kind(word, kind):
                marked = with_mark(marked, kind)
        if is_moved:
            start, end = map(move, spoken(word))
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


def _inherit_same_word(word: Word, old: Word, removals: Removals, is_timed: bool) -> Word:
    """A kept word whose new times put it under an edit is moved out, to the side that it was on."""
    edit = removals.at(word) if is_timed and not (old.is_removed or word.is_removed) else None
    if edit is None:
        return inherit_removal(word, [old])
    span = removals.on_words(edit)
    start, end = spoken(word)
    if middle(old) > (span.start + span.end) / 2:
        return word._replace(start=span.end, end=max(end, span.end))
    return word._replace(start=min(start, span.start), end=span.start)


def _mark_by_overlap(word: Word, removals: Removals) -> Word:
    for kind in (CUT, MUTE):
        if removals.overlapping(word, kind):
            word = with_mark(word, kind)
    return word


def _are_alike(first: Word, second: Word) -> bool:
    keys = [_key(first), _key(second)]
    if min(map(len, keys)) < _LEAST_LETTERS:
        return keys[0] == keys[1]
    return fuzz.partial_ratio(keys[0], keys[1]) >= _ALIKE_PERCENT


def _inherit_other_words(
    run: Sequence[Word], replaced: Sequence[Word], around: Sequence[Word]
) -> list[Word]:
    """Mark the words of a run that differs from the one that it replaces.

    A word inherits from a removed word near it that it resembles, which may lie `around` the run.
    It also inherits from one that it replaces, if that is the nearest in time.
    """
    removed_around = [old for old in around if old.is_removed]
    if not removed_around:
        return list(run)
    words = []
    for word in run:
        near = [old for old in removed_around if _distance(word, old) <= _NEAR_S]
        ancestors = [old for old in near if _are_alike(word, old)]
        if near and replaced:
            nearest = min(replaced, key=lambda old: _distance(word, old))
            ancestors += [nearest] if nearest in near else []
        words.append(inherit_removal(word, ancestors))
    return words
