"""The clocks of a talk, and which seconds an edit means on each.

* The heard clock is that of the words as they were recognised or imported.
* The words' clock is the heard one after Shift Times: stretched, then shifted.
* The recording's clock is the heard one if this is the recording that was heard. Otherwise the
  times were shifted to fit it, as for a trimmed video or for captions, and it is the words' clock.

Edits are stored on the clock of the recording that they were made on, which `Transcript.edit_basis`
names. So Shift Times moves words, and never moves an edit off its sound.

Edits are never dropped when they meet another file:

* With the same length, as after re-tagging or encoding again, they keep their seconds.
* With another length, or if they were made with no recording at all, they follow the words. They
  are then right as soon as the words are shifted to fit. The next edit ties them to the new file.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from core.base.intervals import Intervals, merge_intervals
from core.redaction.recording_id import SAME_LENGTH_S, RecordingId, identify_recording
from core.redaction.time_map import MediaEdits, TimeMap
from core.transcript.model import CUT, HIDE, MUTE, EditBasis, RecordingEdit, Transcript, Word

MUTE_MARGIN_S = 0.12  # on each side, since a word's times may be a little off


class Clock(NamedTuple):
    """A clock is known by how it follows from the heard one."""

    shift: float = 0.0
    stretch: float = 1.0

    def of_heard(self, seconds: float) -> float:
        return round(seconds * self.stretch + self.shift, 3)

    def to_heard(self, seconds: float) -> float:
        return round((seconds - self.shift) / self.stretch, 3)

    def convert(self, seconds: float, to: "Clock") -> float:
        """Return the same moment on another clock."""
        return round(seconds, 3) if to == self else to.of_heard(self.to_heard(seconds))

    def convert_edit(self, edit: RecordingEdit, to: "Clock") -> RecordingEdit:
        return RecordingEdit(edit.kind, self.convert(edit.start, to), self.convert(edit.end, to))


def word_clock(transcript: Transcript) -> Clock:
    return Clock(transcript.shift, transcript.stretch)


def recording_length(transcript: Transcript) -> float | None:
    return identify_recording(transcript.recording).seconds or None


def is_recording_as_heard(transcript: Transcript) -> bool:
    """Tell by its length. A recording that cannot be opened is taken to be the one heard."""
    if not transcript.duration:
        return False
    length = recording_length(transcript)
    return length is None or abs(length - transcript.duration) < SAME_LENGTH_S


def is_from_captions(transcript: Transcript) -> bool:
    return any(word.cue_end for word in transcript.words)


def recording_clock(transcript: Transcript) -> Clock:
    words = word_clock(transcript)
    if words == Clock() or is_from_captions(transcript):
        return words
    return Clock() if is_recording_as_heard(transcript) else words


def edits_on_recording(transcript: Transcript) -> tuple[RecordingEdit, ...]:
    """Return the edits, in their stored order, on the clock of the present recording."""
    basis = transcript.edit_basis
    if not (transcript.edits and basis):
        return transcript.edits
    then = Clock(basis.shift, basis.stretch)
    now = recording_clock(transcript)
    if then == now:
        return transcript.edits
    made_on = RecordingId(basis.digest, basis.seconds)
    if made_on.seconds and made_on.shares_clock_with(identify_recording(transcript.recording)):
        return transcript.edits
    return tuple(then.convert_edit(edit, now) for edit in transcript.edits)


def edits_on_words(transcript: Transcript) -> tuple[RecordingEdit, ...]:
    """Return the edits, in their stored order, on the words' clock."""
    if not transcript.edits:
        return ()
    recording = recording_clock(transcript)
    words = word_clock(transcript)
    return tuple(recording.convert_edit(edit, words) for edit in edits_on_recording(transcript))


def recording_of_edits(transcript: Transcript) -> RecordingId:
    """Return the present recording's id or, while that is missing, the id that was stored."""
    present = identify_recording(transcript.recording)
    basis = transcript.edit_basis
    if present.seconds or basis is None:
        return present
    return RecordingId(basis.digest, basis.seconds)


def tie_to_recording(transcript: Transcript) -> Transcript:
    """Store the edits on the present recording's clock, so that new ones can join them."""
    recording = recording_of_edits(transcript)
    basis = None
    if recording.seconds or transcript.recording is None:
        basis = EditBasis(*recording, *recording_clock(transcript))
    return replace(transcript, edits=edits_on_recording(transcript), edit_basis=basis)


def other_recording_warning(transcript: Transcript) -> str:
    """Return a warning if the edits were made on other sound than the present recording's."""
    basis = transcript.edit_basis
    if not (transcript.edits and transcript.recording and basis and basis.digest):
        return ""
    present = identify_recording(transcript.recording)
    is_same_sound = present.digest in ("", basis.digest)
    if is_same_sound and present.shares_clock_with(RecordingId(basis.digest, basis.seconds)):
        return ""
    return (
        f"the cuts and mutes were made on another recording than {transcript.recording.name}; "
        "they are applied, so check that they are still in the right places"
    )


def media_edits(transcript: Transcript) -> MediaEdits:
    """Return what a copy of the recording must lose, on the recording's clock."""
    edits = edits_on_recording(transcript)
    mutes = [*spans_of_kind(edits, MUTE), *stray_words(transcript)]
    return MediaEdits(
        cuts=spans_of_kind(edits, CUT),
        mutes=with_mute_margins(mutes),
        hidden=spans_of_kind(edits, HIDE),
    )


def spans_of_kind(edits: Iterable[RecordingEdit], *kinds: str) -> Intervals:
    """Return the spans of those kinds, joined, and without what lies before the start."""
    spans = [(max(edit.start, 0.0), edit.end) for edit in edits if edit.kind in kinds]
    return merge_intervals([(start, end) for start, end in spans if start < end], within=0.0)


def with_mute_margins(mutes: Iterable[tuple[float, float]]) -> Intervals:
    widened = [
        (max(round(start - MUTE_MARGIN_S, 3), 0.0), round(end + MUTE_MARGIN_S, 3))
        for start, end in mutes
    ]
    return merge_intervals(widened, within=0.0)


def stray_words(transcript: Transcript) -> list[tuple[float, float]]:
    """Return the spans, on the recording, of marked words that their edits no longer cover.

    A shift or a new decoding pass has put them elsewhere. Nobody knows which place is right, so
    both are silenced.
    """
    marked = [word for word in transcript.words if word.is_removed]
    if not (marked and transcript.timed):
        return []
    edits = edits_on_recording(transcript)
    silent = [*spans_of_kind(edits, CUT), *with_mute_margins(spans_of_kind(edits, MUTE))]
    audible = TimeMap(silent)
    words = word_clock(transcript)
    recording = recording_clock(transcript)
    strays = []
    for word in marked:
        start, end = (max(words.convert(time, recording), 0.0) for time in spoken(word))
        if audible(end) - audible(start) > (end - start) / 2:
            strays.append((start, end))
    return strays


def spoken(word: Word) -> tuple[float, float]:
    """Return when the word was said, which may overlap another speaker's words."""
    start, end = word.spoken_at or (word.start or 0.0, word.end or 0.0)
    return start, end
