"""What may be worth cutting: long silences, and speech whose words were only deleted."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from audio.errors import AudioError
from core.prose import clock, counted
from core.redaction.clocks import Clock, recording_clock, recording_length, word_clock
from core.redaction.edit_list import with_edit
from core.redaction.time_map import TimeMap
from core.transcript import CUT, MUTE, Edit, Transcript

_SILENCE_AT_AN_END_S = 3.0
_BREAK_S = 20.0  # a shorter silence may be a lecturer who writes on the board
_ROOM_S = 1.0  # is left beside the words
_DELETED_S = 2.5  # of speech
_ROOM_AT_DELETED_S = 0.3
_LONGEST_WORD_S = 4.0  # a longer one was typed over a whole passage
_HEAD_HEARD_S = 20.0


class Suggestion(NamedTuple):
    """On the words' clock."""

    title: str
    start: float
    end: float


def _open(
    transcript: Transcript, found: Iterable[Suggestion], least: float, kinds: tuple[str, ...]
) -> list[Suggestion]:
    """Those of which so many seconds are not removed yet."""
    own = word_clock(transcript)
    removed = TimeMap(
        (own.of_heard(a), own.of_heard(b)) for kind, a, b in transcript.edits if kind in kinds
    )
    return [one for one in found if removed(one.end) - removed(one.start) >= least]


def _start_of_recording(transcript: Transcript) -> float:
    return word_clock(transcript).of_heard(recording_clock(transcript).to_heard(0.0))


def _ends_of_recording(transcript: Transcript) -> tuple[float, float | None]:
    words, own = word_clock(transcript), recording_clock(transcript)
    is_as_heard = own == Clock() and transcript.duration
    length = transcript.duration if is_as_heard else recording_length(transcript)
    return _start_of_recording(transcript), length and words.of_heard(own.to_heard(length))


def _silences(transcript: Transcript) -> Iterator[Suggestion]:
    words, (begin, finish) = transcript.words, _ends_of_recording(transcript)
    if (first := words[0].start or 0.0) - begin > _SILENCE_AT_AN_END_S:
        yield Suggestion("Before the first word", begin, first - _ROOM_S)
    for word, following in pairwise(words):
        if (following.start or 0.0) - (word.end or 0.0) > _BREAK_S:
            start, end = (word.end or 0.0) + _ROOM_S, (following.start or 0.0) - _ROOM_S
            yield Suggestion(f"A break at {clock(start)}", start, end)
    if finish and finish - (last := words[-1].end or 0.0) > _SILENCE_AT_AN_END_S:
        yield Suggestion("After the last word", last + _ROOM_S, finish + _ROOM_S)


def silences(transcript: Transcript) -> list[Suggestion]:
    if not (transcript.timed and transcript.recording and transcript.heard_until is None):
        return []
    return _open(transcript, _silences(transcript), _SILENCE_AT_AN_END_S - _ROOM_S, (CUT,))


def _has_speech_before(transcript: Transcript, seconds: float) -> bool:
    from audio.excerpts import excerpt
    from audio.voice import has_speech

    end = recording_clock(transcript).of_heard(word_clock(transcript).to_heard(seconds)) - _ROOM_S
    with suppress(AudioError):
        if transcript.recording:
            start = max(end - _HEAD_HEARD_S, 0.0)
            return has_speech(excerpt(transcript.recording, transcript.track, start, end))
    return False


def _deleted(transcript: Transcript) -> Iterator[Suggestion]:
    """Deleting settles the gap before, whose measured pause is then far shorter than it is."""

    def speech(start: float, end: float) -> Suggestion:
        return Suggestion(f"{clock(start)} to {clock(end)}", start, end)

    words, begin = transcript.words, _start_of_recording(transcript)
    # Its length may have to be read from the recording, which listing a course must not open.
    finish = _ends_of_recording(transcript)[1] if words[-1].decided else None
    first = words[0].start or 0.0
    if words[0].spelled and first - begin >= _DELETED_S and _has_speech_before(transcript, first):
        yield speech(begin, first)
    for word, resumes in zip(words, [*(own.start for own in words[1:]), finish], strict=True):
        start, end = word.start or 0.0, word.end or 0.0
        if word.spelled and end - start > _LONGEST_WORD_S * transcript.stretch:
            yield speech(start, end)
        is_measured = word.pause is not None or not (word.cue_end or word is words[-1])
        pause = (word.pause or 0.0) * transcript.stretch
        if resumes and is_measured and word.decided and resumes - end - pause >= _DELETED_S:
            yield speech(end + min(pause / 2, _ROOM_AT_DELETED_S), resumes)


def deleted_speech(transcript: Transcript) -> list[Suggestion]:
    if not (transcript.timed and transcript.recording):
        return []
    return _open(transcript, _deleted(transcript), _DELETED_S / 2, (CUT, MUTE))


def still_audible(found: list[Suggestion]) -> str:
    """For the user. Empty if there is nothing to say."""
    if not found:
        return ""
    more = f", and in {counted(len(found) - 1, 'more place')}" if found[1:] else ""
    return f"the words that were deleted from {found[0].title}{more} can still be heard"


def with_suggestions_cut(transcript: Transcript, taken: Iterable[Suggestion]) -> Transcript:
    own = word_clock(transcript)
    edits = (Edit(CUT, own.to_heard(one.start), own.to_heard(one.end)) for one in taken)
    return reduce(with_edit, edits, transcript)
