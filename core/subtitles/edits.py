"""The user's edits of cues. What they set is kept on the words, so that it survives other edits."""

import re
from bisect import bisect_left
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate
from operator import ne

from core.subtitles.rules import Cue
from core.transcript import prose
from core.transcript.changes import common_edges
from core.transcript.editing.passage import passage_of
from core.transcript.editing.rewriting import rewrite
from core.transcript.model import NEW_CUE, NEW_LINE, SAME_CUE, Transcript
from models.text import join_words

MIN_CUE_MS = 100


def _held(transcript: Transcript, span: range, line_ends: Collection[int] = ()) -> Transcript:
    """The words are one cue, with a line break before each of `line_ends`, if any are given."""
    words = list(transcript.words)
    for index in span:
        is_last, word = index == span[-1], words[index]
        words[index] = word._replace(
            cue_break=NEW_CUE if is_last else NEW_LINE if index + 1 in line_ends else SAME_CUE,
            cue_start=word.cue_start if index == span.start else None,
            cue_stop=word.cue_stop if is_last else None,
        )
    if span and span.start:
        words[span.start - 1] = words[span.start - 1]._replace(cue_break=NEW_CUE)
    return replace(transcript, words=tuple(words))


def _set_lines(transcript: Transcript, span: range) -> list[int]:
    return [index + 1 for index in span if transcript.words[index].cue_break == NEW_LINE]


def _letters(text: str) -> int:
    return len("".join(text.split()))


def word_after(transcript: Transcript, span: range, before: str) -> int:
    """The edge between words that is nearest to a caret, with `before` ahead of it in the cue."""
    edges = [0, *accumulate(map(_letters, prose.written(transcript, span.start, span.stop)))]
    wanted = _letters(before)
    return span.start + min(range(len(edges)), key=lambda number: abs(edges[number] - wanted))


def editable_lines(transcript: Transcript, cue: Cue) -> str:
    """The cue's own words in its lines, without a speaker's name."""
    text = "\n".join(cue.lines[: len(cue.lines) - len(cue.asides)])
    for index in cue.words:
        if label := prose.speaker_label(transcript.words, index):
            text = text.replace(label, "", 1)
    return text


def _paragraphs_around(transcript: Transcript, span: range) -> range:
    words, start, stop = transcript.words, span.start, span.stop
    while start and not prose.ends_paragraph(words[start - 1], words[start]):
        start -= 1
    while stop < len(words) and not prose.ends_paragraph(words[stop - 1], words[stop]):
        stop += 1
    return range(start, stop)


def _with_words(transcript: Transcript, span: range, flat: str) -> Transcript:
    passage = passage_of(transcript, _paragraphs_around(transcript, span))
    first, last = (index - passage.span.start for index in (span[0], span[-1]))
    start, stop = passage.starts[first], passage.end(last)
    units = list(re.finditer(r"\s+|\S", passage.text[start:stop]))
    old = "".join(unit[0].strip() or " " for unit in units)
    if old == flat:
        return transcript
    head, tail = common_edges(old, flat, ne)
    offsets = [*(start + unit.start() for unit in units), stop]
    a, b, typed = offsets[head], offsets[len(old) - tail], flat[head : len(flat) - tail]
    if not flat:  # one of the two spaces around the cue goes with it
        a, b = (
            (a, b + 1) if passage.text[b : b + 1] == " " else (len(passage.text[:a].rstrip(" ")), b)
        )
    text = passage.text[:a] + typed + passage.text[b:]
    return rewrite(transcript, passage.span, text, range(a, a + len(typed)))


def retyped(transcript: Transcript, cue: Cue, text: str) -> tuple[Transcript, range]:
    """The cue now reads so, in these lines. Returns its words too, which may be none."""
    before = editable_lines(transcript, cue)
    if text == before:
        return transcript, cue.words
    lines = [" ".join(line.split()) for line in text.split("\n") if line.strip()]
    held = _held(transcript, cue.words, _set_lines(transcript, cue.words))
    edited = _with_words(held, cue.words, join_words(lines))
    span = range(cue.words.start, cue.words.stop + len(edited.words) - len(transcript.words))
    ends = [word_after(edited, span, "".join(lines[:count])) for count in range(1, len(lines))]
    has_moved = (
        edited is held or len(lines) != before.count("\n") + 1 or _set_lines(held, cue.words)
    )
    return _held(edited, span, ends if has_moved else ()), span


def found_again(old: Transcript, cue: Cue, new: Transcript) -> Cue:
    """The cue's words in a later state, in which words before them may have come or gone."""
    first, last = old.words[cue.words[0]].start or 0.0, old.words[cue.words[-1]].start or 0.0
    start, stop = (
        bisect_left(new.words, time, key=lambda word: word.start or 0.0)
        for time in (first - 0.1, last + 0.03)
    )
    return replace(cue, words=range(start, stop))


def split(transcript: Transcript, span: range, index: int) -> Transcript:
    """A new cue begins with that word."""
    if not span.start < index < span.stop:
        return transcript
    return _held(_held(transcript, range(span.start, index)), range(index, span.stop))


def merged(transcript: Transcript, first: Cue, second: Cue) -> Transcript:
    """Two cues with another speaker's words between them cannot be merged."""
    if first.words.stop != second.words.start:
        return transcript
    return _held(transcript, range(first.words.start, second.words.stop))


def with_line_break_moved(transcript: Transcript, cue: Cue, words: int) -> Transcript:
    first_line = editable_lines(transcript, cue).partition("\n")[0]
    at = word_after(transcript, cue.words, first_line) + words
    return _held(transcript, cue.words, [min(max(at, cue.words.start + 1), cue.words.stop)])


def with_time(
    transcript: Transcript, cues: Sequence[Cue], number: int, is_start: bool, milliseconds: int
) -> Transcript:
    """Set a cue's start or end. A neighbour gives way, but keeps some time on screen."""
    cue = cues[number]
    if is_start:
        least = cues[number - 1].start_ms + 2 * MIN_CUE_MS if number else min(cue.start_ms, 0)
        milliseconds = min(max(milliseconds, least), cue.end_ms - MIN_CUE_MS)
    else:
        is_last = number == len(cues) - 1
        most = milliseconds if is_last else cues[number + 1].end_ms - 2 * MIN_CUE_MS
        milliseconds = max(min(milliseconds, most), cue.start_ms + MIN_CUE_MS)
    words = list(_held(transcript, cue.words, _set_lines(transcript, cue.words)).words)
    seconds, first, last = milliseconds / 1000, cue.words[0], cue.words[-1]
    if is_start:
        words[first] = words[first]._replace(cue_start=seconds)
    else:
        words[last] = words[last]._replace(cue_stop=seconds)
        for at in (other.words.start for other in cues[number + 1 : number + 2]):
            if (start := words[at].cue_start) is not None and start < seconds:
                words[at] = words[at]._replace(cue_start=seconds)
    return replace(transcript, words=tuple(words))


def released(transcript: Transcript, cues: Sequence[Cue], numbers: range) -> Transcript:
    """Hand cues back to the optimiser. An edge that a neighbour set stays."""
    words, span = (
        list(transcript.words),
        range(cues[numbers[0]].words.start, cues[numbers[-1]].words.stop),
    )
    for index in span:
        word = words[index]
        if word.cue_break or word.cue_start is not None or word.cue_stop is not None:
            words[index] = word._replace(cue_break="", cue_start=None, cue_stop=None)
    for neighbour, edge in ((numbers.start - 1, span.start - 1), (numbers.stop, span.stop - 1)):
        if 0 <= neighbour < len(cues):
            words[edge] = words[edge]._replace(cue_break=NEW_CUE * cues[neighbour].is_set)
    return replace(transcript, words=tuple(words))
