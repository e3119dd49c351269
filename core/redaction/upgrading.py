"""Opening a document, and completing its edits if it is older or was written by hand."""

from dataclasses import replace
from typing import Any

from core.redaction.clocks import Clock, is_from_captions, word_clock
from core.redaction.edit_list import mark_overlapping_words
from core.transcript.document import read_as_stored
from core.transcript.model import EditBasis, Transcript

_FIRST_VERSION_ON_RECORDING_CLOCK = 5


def from_document(content: Any) -> Transcript:
    """Return the transcript in a document's parsed JSON, of any version, or raise InputError."""
    transcript = read_as_stored(content)
    if content["version"] < _FIRST_VERSION_ON_RECORDING_CLOCK:
        transcript = _tie_heard_clock_edits(transcript)
    return _add_missing_marks(transcript)


def _tie_heard_clock_edits(transcript: Transcript) -> Transcript:
    """Tie the edits of a document up to version 4, which had them on the heard clock.

    The recording is not opened: the document may name one that has since moved.
    """
    if not transcript.edits:
        return transcript
    words = word_clock(transcript)
    if transcript.duration and not is_from_captions(transcript):
        return replace(transcript, edit_basis=EditBasis(seconds=transcript.duration))
    if transcript.recording is None:
        return replace(transcript, edit_basis=EditBasis())
    edits = tuple(Clock().convert_edit(edit, words) for edit in transcript.edits)
    return replace(transcript, edits=edits)


def _add_missing_marks(transcript: Transcript) -> Transcript:
    """Mark the words under the edits, if the document has only spans."""
    if not transcript.edits or any(word.is_removed for word in transcript.words):
        return transcript
    return mark_overlapping_words(transcript)
