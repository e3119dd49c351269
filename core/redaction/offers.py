"""What may be worth cutting: long silences, and speech whose words were only deleted."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from audio.errors import AudioError
from core.redaction.clocks import (
    Clock,
    edits_on_words,
    recording_clock,
    recording_length,
    word_clock,
)
from core.redaction.slide_edges import with_whole_slides
from core.redaction.time_map import TimeMap
from core.transcript.model import CUT, MUTE, RecordingEdit, Transcript
from core.transcript.prose import format_count, format_time

_SILENCE_AT_AN_END_S = 3.0
_BREAK_S = 20.0  # a shorter silence may be a lecturer who writes on the board
_ROOM_S = 1.0  # is left beside the words
_DELETED_S = 2.5  # of speech
_ROOM_AT_DELETED_S = 0.3
_LONGEST_WORD_S = 4.0  # a longer one was typed over a whole passage
_HEAD_CHECKED_S = 20.0  # before the first word, for speech whose words were deleted


class Suggestion(NamedTuple):
    """A span that the lecturer may want to cut. It is on the words' clock."""

    title: str
    start: float
    end: float


def silences(transcript: Transcript) -> list[Suggestion]:
    """Return the long silences that are not yet cut."""
    if not (transcript.timed and transcript.recording and transcript.heard_until is None):
        return []
    least_s = _SILENCE_AT_AN_END_S - _ROOM_S
    return _not_yet_removed(transcript, _find_silences(transcript), least_s, (CUT,))


def deleted_speech(transcript: Transcript) -> list[Suggestion]:
    """Return the speech whose words were deleted, and which is neither cut nor muted."""
    if not (transcript.timed and transcript.recording):
        return []
    return _not_yet_removed(transcript, _find_deleted(transcript), _DELETED_S / 2, (CUT, MUTE))


def still_audible(found: list[Suggestion]) -> str:
    """Return a warning of deleted speech, which is empty if there is none."""
    if not found:
        return ""
    more = f", and in {format_count(len(found) - 1, 'more place')}" if found[1:] else ""
    return f"the words that were deleted from {found[0].title}{more} can still be heard"


def with_suggestions_cut(transcript: Transcript, taken: Iterable[Suggestion]) -> Transcript:
    words = word_clock(transcript)
    recording = recording_clock(transcript)
    for suggestion in taken:
        cut = RecordingEdit(CUT, suggestion.start, suggestion.end)
        transcript = with_whole_slides(transcript, words.convert_edit(cut, recording))
    return transcript


def _not_yet_removed(
    transcript: Transcript, found: Iterable[Suggestion], least_s: float, kinds: tuple[str, ...]
) -> list[Suggestion]:
    """Return those of which at least so many seconds are left by edits of these kinds."""
    edits = edits_on_words(transcript)
    left = TimeMap((edit.start, edit.end) for edit in edits if edit.kind in kinds)
    return [span for span in found if left(span.end) - left(span.start) >= least_s]


def _start_of_recording(transcript: Transcript) -> float:
    return recording_clock(transcript).convert(0.0, word_clock(transcript))


def _end_of_recording(transcript: Transcript) -> float | None:
    recording = recording_clock(transcript)
    is_as_heard = recording == Clock() and transcript.duration
    length = transcript.duration if is_as_heard else recording_length(transcript)
    return recording.convert(length, word_clock(transcript)) if length else None


def _find_silences(transcript: Transcript) -> Iterator[Suggestion]:
    words = transcript.words
    recording_start = _start_of_recording(transcript)
    speech_start = words[0].start or 0.0
    if speech_start - recording_start > _SILENCE_AT_AN_END_S:
        yield Suggestion("Before the first word", recording_start, speech_start - _ROOM_S)
    for word, following in pairwise(words):
        pause_start = word.end or 0.0
        pause_end = following.start or 0.0
        if pause_end - pause_start > _BREAK_S:
            start = pause_start + _ROOM_S
            yield Suggestion(f"A break at {format_time(start)}", start, pause_end - _ROOM_S)
    recording_end = _end_of_recording(transcript)
    speech_end = words[-1].end or 0.0
    if recording_end and recording_end - speech_end > _SILENCE_AT_AN_END_S:
        yield Suggestion("After the last word", speech_end + _ROOM_S, recording_end + _ROOM_S)


def _has_speech_before(transcript: Transcript, seconds: float) -> bool:
    from audio.dsp.voice_activity import has_speech
    from audio.io.excerpts import read_excerpt

    end = word_clock(transcript).convert(seconds, recording_clock(transcript)) - _ROOM_S
    with suppress(AudioError):
        if transcript.recording:
            start = max(end - _HEAD_CHECKED_S, 0.0)
            return has_speech(read_excerpt(transcript.recording, transcript.track, start, end))
    return False


def _speech(start: float, end: float) -> Suggestion:
    return Suggestion(f"{format_time(start)} to {format_time(end)}", start, end)


def _find_deleted(transcript: Transcript) -> Iterator[Suggestion]:
    """Deleting settles the gap before, whose measured pause is then far shorter than it is."""
    words = transcript.words
    recording_start = _start_of_recording(transcript)
    speech_start = words[0].start or 0.0
    has_room = speech_start - recording_start >= _DELETED_S
    if words[0].spelled and has_room and _has_speech_before(transcript, speech_start):
        yield _speech(recording_start, speech_start)
    # Its length may have to be read from the recording, which listing a course must not open.
    recording_end = _end_of_recording(transcript) if words[-1].decided else None
    next_starts = [*(word.start for word in words[1:]), recording_end]
    for word, next_start in zip(words, next_starts, strict=True):
        start = word.start or 0.0
        end = word.end or 0.0
        if word.spelled and end - start > _LONGEST_WORD_S * transcript.stretch:
            yield _speech(start, end)
        is_measured = word.pause is not None or not (word.cue_end or word is words[-1])
        pause = (word.pause or 0.0) * transcript.stretch
        if next_start and is_measured and word.decided and next_start - end - pause >= _DELETED_S:
            yield _speech(end + min(pause / 2, _ROOM_AT_DELETED_S), next_start)
