"""Cutting, muting or hiding what is selected, in the text or on the waveform, and restoring it."""

from collections.abc import Collection

from core.base.file_types import VIDEO_SUFFIXES, extension
from core.course.following import measure_recording
from core.course.record import File
from core.redaction import edges
from core.redaction.clocks import edits_on_recording, media_edits
from core.redaction.edit_list import Removals, without_edits, words_of
from core.session.editor.text_buffer import TextBuffer
from core.session.events import Event
from core.session.playback import Playback, PlaybackSource
from core.session.redaction_list import (
    RedactionRow,
    list_redactions,
    shorten,
    summarise_kinds,
    text_at,
)
from core.session.talk import Talk
from core.transcript.model import HIDE, MUTE, RecordingEdit, Transcript

_SELECT_FIRST = "Select some words, or drag over the waveform, first"
_NO_PICTURE = "This recording has no picture to hide"
_UNDO_HINT = "Edit ▸ Undo takes that back"


def _has_picture(source: PlaybackSource) -> bool:
    path = source.path
    if not path or extension(path) not in VIDEO_SUFFIXES:
        return False
    return measure_recording(File(path.name), path).has_picture


def _newly_removed(before: Transcript, after: Transcript) -> list[int]:
    """Return the words that only `after` removes. The two differ in their edits alone."""
    removed_before = Removals(before)
    removed_after = Removals(after)
    return [
        index
        for index, (old, new) in enumerate(zip(before.words, after.words, strict=True))
        if removed_after.at(new) and not removed_before.at(old)
    ]


class Cutting:
    """Holds what is selected on the waveform, and makes, moves and restores redactions.

    The waveform shows the recording, so times here are on the recording's clock.
    """

    def __init__(self, talk: Talk, buffer: TextBuffer, playback: Playback) -> None:
        self._talk = talk
        self._buffer = buffer
        self._playback = playback
        self.changed = Event[()]()  # what is selected on the waveform, or the bands
        self.pointed = Event[()]()  # the caret moved, so `selected` may be other redactions
        self.said = Event[str]()  # a passing message for the user
        self.warned = Event[str]()  # that something removed is back, which was not asked for
        self.muted = Event[range]()  # with the indexes of the words
        self.selected_times: tuple[float, float] | None = None  # dragged over on the waveform
        self.bands: tuple[RecordingEdit, ...] = ()  # the redactions, as the waveform draws them
        self.has_picture = False
        self._clicked_at: float | None = None  # on the waveform, since the caret last moved
        self._source = PlaybackSource()
        self._band_inputs: object = None
        buffer.selection_changed.connect(self._follow_selection)

    @property
    def is_possible(self) -> bool:
        """Whether the talk has a recording, and times that tie its words to it."""
        return self._buffer.transcript.timed and bool(self._buffer.transcript.recording)

    @property
    def can_hide_picture(self) -> bool:
        return self.is_possible and self.has_picture

    @property
    def redactions(self) -> list[RedactionRow]:
        return list_redactions(self._buffer.transcript)

    def refresh(self) -> None:
        """Bring the bands and the playback up to date, after a change that was not typed."""
        transcript = self._buffer.transcript
        source = self._playback.source
        if source != self._source:
            self._source = source
            self.has_picture = _has_picture(source)
        clock = (transcript.shift, transcript.stretch, transcript.edit_basis)
        inputs = (transcript.edits, clock, transcript.recording, source, self._talk.revision_count)
        if inputs != self._band_inputs:
            self._band_inputs = inputs
            self.bands = edits_on_recording(transcript)
            self._playback.edits = media_edits(transcript)
            self.changed.emit()

    def select(self, start: float, end: float) -> None:
        """Select the time between two moments of the waveform, in place of any selected text."""
        if self.is_possible and start != end:
            self._buffer.select(self._buffer.caret, reveal=False)
            self.selected_times = max(min(start, end), 0.0), max(start, end, 0.0)
            self.changed.emit()

    def click(self, seconds: float) -> None:
        """Point at a moment of the waveform."""
        self.selected_times = None
        self._clicked_at = seconds
        self.changed.emit()

    def deselect(self) -> None:
        """Drop the selection on the waveform."""
        if self.selected_times:
            self.selected_times = None
            self.changed.emit()

    def _follow_selection(self, is_revealed: bool) -> None:
        self._clicked_at = None
        if is_revealed or self._buffer.has_selection:
            self.deselect()
        self.pointed.emit()

    def remove(self, kind: str, words: range | None = None) -> None:
        """Cut, mute or hide the waveform's selection, or else `words`, or else the text's."""
        buffer = self._buffer
        transcript = buffer.transcript
        if words is None and buffer.has_selection:
            words = buffer.selected_words
        if not self.is_possible:
            return
        if kind == HIDE and not self.has_picture:
            self.said.emit(_NO_PICTURE)
            return
        if self.selected_times:
            edited = edges.with_stretch_removed(transcript, kind, *self.selected_times)
        elif words:
            edited = edges.with_words_removed(transcript, kind, words)
        else:
            self.said.emit(_SELECT_FIRST)
            return
        self.deselect()
        if edited != transcript:
            self._talk.edit(transcript, edited)
        buffer.select(buffer.stop, reveal=False)
        muted = _newly_removed(transcript, edited) if kind == MUTE else []
        if muted:
            self.muted.emit(range(muted[0], muted[-1] + 1))

    def _edits_of_words(self, span: range) -> set[RecordingEdit]:
        """Return what removes these words or, if nothing does, what hides their picture."""
        transcript = self._buffer.transcript
        if not transcript.edits:
            return set()
        words = transcript.words[span.start : span.stop]
        removals = Removals(transcript)
        if removing_edits := set(filter(None, map(removals.at, words))):
            return removing_edits
        return {
            edit
            for edit in transcript.edits
            if edit.kind == HIDE and any(index in span for index in words_of(transcript, edit))
        }

    @property
    def selected(self) -> set[RecordingEdit]:
        """Return the edits where the user last pointed, on the waveform or in the text."""
        buffer = self._buffer
        if self.selected_times:
            start, end = self.selected_times
        elif self._clicked_at is not None:
            start = end = self._clicked_at
        else:
            return self._edits_of_words(buffer.selected_words)
        pairs = zip(buffer.transcript.edits, self.bands, strict=False)
        return {edit for edit, band in pairs if band.start <= end and start <= band.end}

    def restore(self, edits: Collection[RecordingEdit] | None = None) -> None:
        """Restore these edits, or else those that are selected, and say which they were."""
        transcript = self._buffer.transcript
        wanted = self.selected if edits is None else edits
        restored = [redaction for redaction in self.redactions if redaction.edit in wanted]
        if not restored:
            self.said.emit("Nothing is cut, muted or hidden here")
            return
        self.deselect()
        self._talk.edit(
            transcript, without_edits(transcript, [redaction.edit for redaction in restored])
        )
        summary = summarise_kinds(redaction.kind for redaction in restored)
        where = f" at {restored[0].times}" if len(restored) == 1 else ""
        self.said.emit(f"Restored {summary}{where}. {_UNDO_HINT}")

    def move_edge(self, band: RecordingEdit, is_start: bool, seconds: float) -> None:
        """Move an edge on the waveform, and warn if that brings back any words."""
        transcript = self._buffer.transcript
        if band not in self.bands:
            return
        edit = transcript.edits[self.bands.index(band)]
        edited = edges.with_edge_moved(transcript, edit, is_start, seconds)
        if edited.edits == transcript.edits:
            return
        self._talk.edit(transcript, edited)
        if audible := _newly_removed(edited, transcript):
            words = shorten(text_at(edited, audible))
            self.warned.emit(f"With that edge moved, “{words}” can be heard again. {_UNDO_HINT}")
