"""Widening an edit to the slide changes beside it, so that no frame of a removed slide shows."""

from core.redaction.clocks import recording_clock, spoken, word_clock
from core.redaction.edit_list import Removals, with_edit
from core.transcript.model import CUT, HIDE, MUTE, RecordingEdit, Transcript

_SEARCHED_S = 2.0  # the searches at both edges see all of an edit that is no longer
_ROOM_AT_WORD_S = 0.06  # since a word's times may be a little off


def with_whole_slides(transcript: Transcript, edit: RecordingEdit) -> Transcript:
    """Add an edit, with each edge moved out to a slide change within a second of it.

    Where a kept word is in the way of a cut, its edge stays, and the picture is hidden instead.
    """
    edited = with_edit(transcript, edit)
    for rest in _slide_rests(transcript, edit):
        is_in_the_way = edit.kind == CUT and _touches_kept_word(edited, rest)
        edited = with_edit(edited, rest._replace(kind=HIDE) if is_in_the_way else rest)
    return edited


def _slide_rests(transcript: Transcript, edit: RecordingEdit) -> list[RecordingEdit]:
    """Return the moments before and after the edit that still show a slide from inside it."""
    if edit.kind == MUTE or transcript.recording is None:
        return []
    from audio.io.slide_changes import find_slide_changes

    at_start = find_slide_changes(transcript.recording, edit.start)
    at_end = find_slide_changes(transcript.recording, edit.end)
    if edit.end - edit.start <= _SEARCHED_S:
        begins = any(change.start < edit.end for change in at_start)
        ends = any(change.end > edit.start for change in at_end)
        if not (begins and ends):
            return []  # the slide goes on showing on one side, so it is not what is removed
    rests = []
    if at_start and at_start[0].start < edit.start:
        rests.append(RecordingEdit(edit.kind, max(at_start[0].start, 0.0), edit.start))
    if at_end and at_end[0].end > edit.end:
        rests.append(RecordingEdit(edit.kind, edit.end, at_end[0].end))
    return rests


def _touches_kept_word(transcript: Transcript, span: RecordingEdit) -> bool:
    on_words = recording_clock(transcript).convert_edit(span, word_clock(transcript))
    removals = Removals(transcript)
    for word in transcript.words:
        start, end = spoken(word)
        is_near = start - _ROOM_AT_WORD_S < on_words.end and on_words.start < end + _ROOM_AT_WORD_S
        if is_near and not removals.of_kind(word, CUT):
            return True
    return False
