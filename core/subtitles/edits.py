"""The user's edits of cues. Each returns a new transcript.

Cues are not stored, so what the user sets is kept on the words, where it survives other edits. An
edited cue is *pinned*: each of its gaps gets a `cue_break`, and the search for breaks must keep
those. A cue's *number* is its place in the list of cues.
"""

import re
from bisect import bisect_left
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate
from operator import ne

from core.subtitles.rules import Cue
from core.transcript import prose
from core.transcript.changes import count_common_ends
from core.transcript.editing.passage import lay_out_passage
from core.transcript.editing.rewriting import rewrite
from core.transcript.model import NEW_CUE, NEW_LINE, SAME_CUE, Transcript
from models.text import join_words

MIN_CUE_MS = 100  # that setting a time leaves a cue on screen
# How far before a cue's first word, and after the start of its last, its words are sought again.
_EARLIER_TOLERANCE_S = 0.1
_LATER_TOLERANCE_S = 0.03


def split_cue(transcript: Transcript, span: range, index: int) -> Transcript:
    """Split the cue with this span of words, so that a new one begins at `index`."""
    if not span.start < index < span.stop:
        return transcript
    with_first_part = pin_cue(transcript, range(span.start, index))
    return pin_cue(with_first_part, range(index, span.stop))


def merge_cues(transcript: Transcript, first: Cue, second: Cue) -> Transcript:
    """Merge two neighbouring cues, unless another speaker's words lie between them."""
    if first.words.stop != second.words.start:
        return transcript
    return pin_cue(transcript, range(first.words.start, second.words.stop))


def move_line_break(transcript: Transcript, cue: Cue, words: int) -> Transcript:
    """Move a cue's first line break by so many words. Moving it to the end leaves one line."""
    first_line = editable_lines(transcript, cue).partition("\n")[0]
    wanted_edge = find_word_at_caret(transcript, cue.words, first_line) + words
    edge = min(max(wanted_edge, cue.words.start + 1), cue.words.stop)
    return pin_cue(transcript, cue.words, [edge])


def set_cue_time(
    transcript: Transcript, cues: Sequence[Cue], number: int, is_start: bool, milliseconds: int
) -> Transcript:
    """Set a cue's start or end. A neighbour gives way, but keeps some time on screen."""
    span = cues[number].words
    pinned = pin_cue(transcript, span, _find_set_line_starts(transcript, span))
    words = list(pinned.words)
    if is_start:
        seconds = _limit_start(cues, number, milliseconds) / 1000
        words[span[0]] = words[span[0]]._replace(cue_start=seconds)
    else:
        seconds = _limit_end(cues, number, milliseconds) / 1000
        words[span[-1]] = words[span[-1]]._replace(cue_stop=seconds)
        if number + 1 < len(cues):
            next_index = cues[number + 1].words.start
            next_start = words[next_index].cue_start
            if next_start is not None and next_start < seconds:
                words[next_index] = words[next_index]._replace(cue_start=seconds)
    return replace(transcript, words=tuple(words))


def _limit_start(cues: Sequence[Cue], number: int, wanted_ms: int) -> int:
    cue = cues[number]
    earliest_ms = cues[number - 1].start_ms + 2 * MIN_CUE_MS if number else min(cue.start_ms, 0)
    return min(max(wanted_ms, earliest_ms), cue.end_ms - MIN_CUE_MS)


def _limit_end(cues: Sequence[Cue], number: int, wanted_ms: int) -> int:
    if number + 1 < len(cues):
        wanted_ms = min(wanted_ms, cues[number + 1].end_ms - 2 * MIN_CUE_MS)
    return max(wanted_ms, cues[number].start_ms + MIN_CUE_MS)


def unpin_cues(transcript: Transcript, cues: Sequence[Cue], numbers: range) -> Transcript:
    """Unpin some cues, so that they are chosen anew. The edge of a pinned neighbour stays."""
    words = list(transcript.words)
    span = range(cues[numbers[0]].words.start, cues[numbers[-1]].words.stop)
    for index in span:
        word = words[index]
        if word.cue_break or word.short_cue or (word.cue_start, word.cue_stop) != (None, None):
            words[index] = word._replace(
                cue_break="", cue_start=None, cue_stop=None, short_cue=None
            )
    gap_by_neighbour = {numbers.start - 1: span.start - 1, numbers.stop: span.stop - 1}
    for neighbour, gap in gap_by_neighbour.items():
        if 0 <= neighbour < len(cues):
            words[gap] = words[gap]._replace(cue_break=NEW_CUE if cues[neighbour].is_set else "")
    return replace(transcript, words=tuple(words))


def retype_cue(transcript: Transcript, cue: Cue, text: str) -> tuple[Transcript, range]:
    """Make a cue read as `text`, in its lines. Also return its new span, which may be empty."""
    old_text = editable_lines(transcript, cue)
    if text == old_text:
        return transcript, cue.words
    lines = [" ".join(line.split()) for line in text.split("\n") if line.strip()]
    set_line_starts = _find_set_line_starts(transcript, cue.words)
    pinned = pin_cue(transcript, cue.words, set_line_starts)
    edited = _rewrite_span(pinned, cue.words, join_words(lines))
    growth = len(edited.words) - len(transcript.words)
    span = range(cue.words.start, cue.words.stop + growth)
    # A mere correction of words leaves the line breaks to the search.
    are_words_unchanged = edited is pinned
    has_other_line_count = len(lines) != old_text.count("\n") + 1
    line_starts = []
    if are_words_unchanged or has_other_line_count or set_line_starts:
        line_starts = [
            find_word_at_caret(edited, span, "".join(lines[:count]))
            for count in range(1, len(lines))
        ]
    return pin_cue(edited, span, line_starts), span


def editable_lines(transcript: Transcript, cue: Cue) -> str:
    """Return the cue's lines as the user edits them: without asides or a speaker's name."""
    text = "\n".join(cue.lines[: len(cue.lines) - len(cue.asides)])
    for index in cue.words:
        if label := prose.speaker_label(transcript.words, index):
            text = text.replace(label, "", 1)
    return text


def find_word_at_caret(transcript: Transcript, span: range, before: str) -> int:
    """Return the index of the word that starts nearest to a caret, or the end of the span.

    `before` is the cue's text up to the caret.
    """
    shown = prose.render_words(transcript, span.start, span.stop)
    offsets = [0, *accumulate(map(_count_non_spaces, shown))]
    caret = _count_non_spaces(before)
    return span.start + min(range(len(offsets)), key=lambda edge: abs(offsets[edge] - caret))


def _count_non_spaces(text: str) -> int:
    return len("".join(text.split()))


def find_cue_again(old: Transcript, cue: Cue, new: Transcript) -> Cue:
    """Find a cue's words by their times in a later transcript, where their indexes may differ."""

    def count_words_before(seconds: float) -> int:
        return bisect_left(new.words, seconds, key=lambda word: word.start or 0.0)

    start = count_words_before((old.words[cue.words[0]].start or 0.0) - _EARLIER_TOLERANCE_S)
    stop = count_words_before((old.words[cue.words[-1]].start or 0.0) + _LATER_TOLERANCE_S)
    return replace(cue, words=range(start, stop))


def pin_cue(transcript: Transcript, span: range, line_starts: Collection[int] = ()) -> Transcript:
    """Make these words one cue, with a line break before each index in `line_starts`."""
    words = list(transcript.words)
    for index in span:
        word = words[index]
        is_last = index == span[-1]
        inner_break = NEW_LINE if index + 1 in line_starts else SAME_CUE
        words[index] = word._replace(
            cue_break=NEW_CUE if is_last else inner_break,
            cue_start=word.cue_start if index == span.start else None,
            cue_stop=word.cue_stop if is_last else None,
        )
    if span and span.start:
        words[span.start - 1] = words[span.start - 1]._replace(cue_break=NEW_CUE)
    return replace(transcript, words=tuple(words))


def _find_set_line_starts(transcript: Transcript, span: range) -> list[int]:
    """Return the index of each word that the user put at the start of a line, within a cue."""
    return [index + 1 for index in span if transcript.words[index].cue_break == NEW_LINE]


def _rewrite_span(transcript: Transcript, span: range, new_text: str) -> Transcript:
    """Make a span read as a one-line text. If it does already, return the same transcript.

    The span may hold a paragraph break, which is a space in that text. So only the part that
    differs is typed into the paragraphs, and a break outside it stays.
    """
    passage = lay_out_passage(transcript, _widen_to_paragraphs(transcript, span))
    span_start = passage.starts[span[0] - passage.span.start]
    span_end = passage.end(span[-1] - passage.span.start)
    # Each character of the old one-line text, of which a space stands for any run of white space.
    characters = list(re.finditer(r"\s+|\S", passage.text[span_start:span_end]))
    old_text = "".join(character[0].strip() or " " for character in characters)
    if old_text == new_text:
        return transcript
    offsets = [*(span_start + character.start() for character in characters), span_end]
    prefix_length, suffix_length = count_common_ends(old_text, new_text, ne)
    start = offsets[prefix_length]
    end = offsets[len(old_text) - suffix_length]
    typed = new_text[prefix_length : len(new_text) - suffix_length]
    if not new_text:  # one of the two spaces around the cue goes with it
        if passage.text[end : end + 1] == " ":
            end += 1
        else:
            start = len(passage.text[:start].rstrip(" "))
    text = passage.text[:start] + typed + passage.text[end:]
    return rewrite(transcript, passage.span, text, range(start, start + len(typed)))


def _widen_to_paragraphs(transcript: Transcript, span: range) -> range:
    words = transcript.words
    start = span.start
    while start and not prose.ends_paragraph(words[start - 1], words[start]):
        start -= 1
    stop = span.stop
    while stop < len(words) and not prose.ends_paragraph(words[stop - 1], words[stop]):
        stop += 1
    return range(start, stop)
