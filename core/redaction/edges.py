"""Making an edit from words or from times, with its edges where no kept word is harmed."""

import math
from bisect import bisect_left
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from audio.errors import AudioError
from core.base.errors import InputError
from core.redaction.clocks import edits_on_recording, recording_clock, spoken, word_clock
from core.redaction.edit_list import (
    Removals,
    mark_words,
    middle,
    with_edit,
    without_edits,
    words_of,
)
from core.redaction.slide_edges import with_whole_slides
from core.transcript.model import CUT, HIDE, RecordingEdit, Transcript, Word

_PAUSE_KEPT_S = 0.3  # beside a kept word, so that the joint sounds like an ordinary pause
_WORD_ERROR_S = 0.06  # how far from a word's stated edge its true edge is looked for
_WORD_SHARE = 1 / 6  # but no further into a word: a dip there is a consonant of its own
_TOUCHING_S = 0.02
_BRIEF_S = 1.0  # so few words are cut for their own sake, and not for a slide's
_STEP_S = 0.002  # times are stored in milliseconds


def with_stretch_removed(transcript: Transcript, kind: str, start: float, end: float) -> Transcript:
    """Cut, mute or hide between two times of the recording.

    A cut or a mute that lies inside one word takes that word.
    """
    if transcript.words and not transcript.timed:
        raise InputError("these words have no timings, so nothing can be cut or muted")
    edit = RecordingEdit(
        kind, _edge_near(transcript, kind, start), _edge_near(transcript, kind, end)
    )
    is_inside_word = edit.end - edit.start < min(end - start, 2 * _WORD_ERROR_S) / 2
    if is_inside_word and transcript.words:
        centre = _on_words(transcript, (start + end) / 2)
        index = bisect_left(transcript.words, centre, key=lambda word: word.end or 0.0)
        word = transcript.words[min(index, len(transcript.words) - 1)]
        edit = _edit_on_recording(transcript, kind, *spoken(word))
    return with_whole_slides(transcript, edit)


def with_words_removed(transcript: Transcript, kind: str, span: range) -> Transcript:
    """Cut or mute these words, or hide the picture while they are said."""
    words = transcript.words
    first = words[span.start]
    last = words[span[-1]]
    before = words[span.start - 1] if span.start else None
    after = words[span.stop] if span.stop < len(words) else None
    start = spoken(first)[0]
    end = max(spoken(words[index])[1] for index in span)
    if kind == CUT:
        # Of a pause between a kept word and a cut one, half stays, but never much.
        kept_until = spoken(before)[1] if before else start - 2 * _PAUSE_KEPT_S
        kept_from = spoken(after)[0] if after else end + 2 * _PAUSE_KEPT_S
        wanted_start = kept_until + min((start - kept_until) / 2, _PAUSE_KEPT_S)
        wanted_end = kept_from - min((kept_from - end) / 2, _PAUSE_KEPT_S)
        start = _edge_between(transcript, wanted_start, before, first)
        end = _edge_between(transcript, wanted_end, last, after)
    start = min(start, middle(first) - _STEP_S)
    end = max(end, middle(last) + _STEP_S)
    edit = _edit_on_recording(transcript, kind, start, end)
    if kind == HIDE:
        return with_whole_slides(transcript, edit)
    for neighbour in filter(None, (before, after)):
        edit = _join_edit_of(neighbour, edit, transcript)
    marked = mark_words(transcript, kind, span)
    is_brief = edit.end - edit.start < _BRIEF_S
    return with_edit(marked, edit) if is_brief else with_whole_slides(marked, edit)


def with_edge_moved(
    transcript: Transcript, edit: RecordingEdit, is_start: bool, seconds: float
) -> Transcript:
    """Move an edge of one of `transcript.edits` to a time of the recording.

    An edge that would pass the other one stays where it was.
    """
    placed = edits_on_recording(transcript)[transcript.edits.index(edit)]
    edge = _edge_near(transcript, edit.kind, max(seconds, 0.0))
    moved = placed._replace(start=edge) if is_start else placed._replace(end=edge)
    if moved.start >= moved.end or moved == placed:
        return transcript
    edited = with_whole_slides(without_edits(transcript, [edit]), moved)
    if edit.kind == HIDE:
        return edited
    # Only the words that the edge has passed over come back, not all that lie outside.
    passed = sorted(
        _on_words(transcript, time) for time in (edge, placed.start if is_start else placed.end)
    )
    is_shrunk = moved.end - moved.start < placed.end - placed.start
    still_removed = []
    for index in words_of(transcript, edit):
        centre = middle(transcript.words[index])
        is_outside = centre < passed[1] if is_start else centre > passed[0]
        if not (is_shrunk and is_outside):
            still_removed.append(index)
    return mark_words(edited, edit.kind, still_removed)


def _join_edit_of(neighbour: Word, edit: RecordingEdit, transcript: Transcript) -> RecordingEdit:
    """Make one of two edits of a kind that have no word between them."""
    stored = Removals(transcript).of_kind(neighbour, edit.kind)
    if stored not in transcript.edits:
        return edit
    other = edits_on_recording(transcript)[transcript.edits.index(stored)]
    return RecordingEdit(edit.kind, min(edit.start, other.start), max(edit.end, other.end))


def _on_words(transcript: Transcript, seconds: float) -> float:
    return recording_clock(transcript).convert(seconds, word_clock(transcript))


def _on_recording(transcript: Transcript, seconds: float) -> float:
    return word_clock(transcript).convert(seconds, recording_clock(transcript))


def _edit_on_recording(
    transcript: Transcript, kind: str, start: float, end: float
) -> RecordingEdit:
    return RecordingEdit(kind, _on_recording(transcript, start), _on_recording(transcript, end))


def _edge_near(transcript: Transcript, kind: str, seconds: float) -> float:
    """Move a time of the recording out of any word. In a pause, it stays exactly where it is."""
    if kind == HIDE:
        return round(seconds, 3)
    wanted = _on_words(transcript, seconds)
    words = transcript.words if transcript.timed else ()
    index = bisect_left(words, wanted, key=lambda word: ((word.start or 0) + (word.end or 0)) / 2)
    before = words[index - 1] if index else None
    after = words[index] if index < len(words) else None
    edge = _edge_between(transcript, wanted, before, after, listens=kind == CUT)
    return _on_recording(transcript, edge)


def _edge_between(
    transcript: Transcript,
    wanted: float,
    before: Word | None,
    after: Word | None,
    listens: bool = True,
) -> float:
    """Return the time between two words that is nearest to `wanted`, on the words' clock.

    Right beside a word, the quietest moment of the sound is taken.
    """
    gap_start = spoken(before)[1] if before else wanted - 1
    gap_end = max(spoken(after)[0], gap_start) if after else max(wanted, gap_start) + 1
    edge = min(max(wanted, gap_start), gap_end)
    least = middle(before) + _STEP_S if before else -math.inf
    most = middle(after) - _STEP_S if after else math.inf
    if listens and min(edge - gap_start, gap_end - edge) <= _TOUCHING_S:
        earliest = gap_start - _reach_into(before) if before else least
        latest = gap_end + _reach_into(after) if after else most
        edge = _quietest(transcript, edge, max(earliest, least), min(latest, most))
    return min(max(edge, least), most)


def _reach_into(word: Word) -> float:
    start, end = spoken(word)
    return _WORD_SHARE * (end - start)


def _quietest(transcript: Transcript, around: float, earliest: float, latest: float) -> float:
    """Search on the words' clock. Where the recording cannot be read, return `around`."""
    first = max(around - _WORD_ERROR_S, earliest)
    last = min(around + _WORD_ERROR_S, latest)
    if not (transcript.recording and first < last):
        return around
    with suppress(AudioError, OSError):
        modified_ns = transcript.recording.stat().st_mtime_ns
        times = [_on_recording(transcript, time) for time in (first, last, around)]
        found = _search_recording(transcript.recording, modified_ns, transcript.track, *times)
        return min(max(_on_words(transcript, found), first), last)
    return around


@lru_cache(maxsize=4096)
def _search_recording(path: Path, _modified_ns: int, track: int | None, *times: float) -> float:
    """Remember each search, since seeking is slow and a cut of all fillers may begin again."""
    from audio.io.excerpts import find_quietest_moment

    return find_quietest_moment(path, track, *times)
