"""Cutting, muting or hiding what is selected, in the text or on the waveform, and restoring it."""

from collections.abc import Collection

from core.base.file_types import VIDEO_SUFFIXES, extension
from core.course.following import measured
from core.course.record import File
from core.redaction import edges
from core.redaction.clocks import edits_on_recording, media_edits
from core.redaction.edit_list import Removals, without_edits, words_of
from core.session.editor.page import Page
from core.session.events import Event
from core.session.playback import Playback, Source
from core.session.redaction_list import (
    Redaction,
    redactions_in,
    shortened,
    summary_of,
    text_at,
)
from core.session.talk import Talk
from core.transcript.model import HIDE, MUTE, Edit, Transcript

_SELECT_FIRST = "Select some words, or drag over the waveform, first"
_NO_PICTURE = "This recording has no picture to hide"
_UNDO_HINT = "Edit ▸ Undo takes that back"


def _has_picture(source: Source) -> bool:
    path = source.path
    if not path or extension(path) not in VIDEO_SUFFIXES:
        return False
    return measured(File(path.name), path).has_picture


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
    def __init__(self, talk: Talk, page: Page, playback: Playback) -> None:
        self._talk = talk
        self._page = page
        self._playback = playback
        self.changed = Event[()]()  # what is selected on the waveform, or the edits
        self.said = Event[str]()
        self.warned = Event[str]()  # that something removed is back, which was not asked for
        self.muted = Event[range]()  # the words
        self.stretch: tuple[float, float] | None = None  # selected, on the recording's clock
        self.bands: tuple[Edit, ...] = ()  # the edits, on that clock
        self.has_picture = False
        self._clicked_at: float | None = None  # on the waveform, since the caret last moved
        self._source = Source()
        self._basis: object = None
        self.pointed = Event[()]()  # so that `selected` may be others
        page.selected.connect(self._follow_selection)

    @property
    def is_possible(self) -> bool:
        return self._page.transcript.timed and bool(self._page.transcript.recording)

    @property
    def can_hide_picture(self) -> bool:
        return self.is_possible and self.has_picture

    @property
    def redactions(self) -> list[Redaction]:
        return redactions_in(self._page.transcript)

    def follow(self) -> None:
        """Bring the bands and the playback up to date, after a change that was not typed."""
        transcript = self._page.transcript
        source = self._playback.source
        if source != self._source:
            self._source = source
            self.has_picture = _has_picture(source)
        clock = transcript.shift, transcript.stretch, transcript.edit_basis
        basis = transcript.edits, clock, transcript.recording, source, self._talk.revision
        if basis != self._basis:
            self._basis = basis
            self.bands = edits_on_recording(transcript)
            self._playback.edits = media_edits(transcript)
            self.changed.emit()

    def select(self, start: float, end: float) -> None:
        if self.is_possible and start != end:
            self._page.select(self._page.caret, reveal=False)
            self.stretch = max(min(start, end), 0.0), max(start, end, 0.0)
            self.changed.emit()

    def click(self, seconds: float) -> None:
        """Point at a moment of the waveform."""
        self.stretch = None
        self._clicked_at = seconds
        self.changed.emit()

    def deselect(self) -> None:
        if self.stretch:
            self.stretch = None
            self.changed.emit()

    def _follow_selection(self, is_revealed: bool) -> None:
        self._clicked_at = None
        if is_revealed or self._page.has_selection:
            self.deselect()
        self.pointed.emit()

    def remove(self, kind: str, words: range | None = None) -> None:
        """Remove the stretch of the waveform, or else `words`, or else the selected text."""
        page = self._page
        basis = page.transcript
        if words is None and page.has_selection:
            words = page.selection
        if not self.is_possible:
            return
        if kind == HIDE and not self.has_picture:
            self.said.emit(_NO_PICTURE)
            return
        if self.stretch:
            edited = edges.with_stretch_removed(basis, kind, *self.stretch)
        elif words:
            edited = edges.with_words_removed(basis, kind, words)
        else:
            self.said.emit(_SELECT_FIRST)
            return
        self.deselect()
        if edited != basis:
            self._talk.edit(basis, edited)
        page.select(page.stop, reveal=False)
        if kind == MUTE and (muted := _newly_removed(basis, edited)):
            self.muted.emit(range(muted[0], muted[-1] + 1))

    def _edits_of_words(self, span: range) -> set[Edit]:
        """Return what removes these words or, if nothing does, what hides their picture."""
        transcript = self._page.transcript
        if not transcript.edits:
            return set()
        words = transcript.words[span.start : span.stop]
        return set(filter(None, map(Removals(transcript).at, words))) or {
            edit
            for edit in transcript.edits
            if edit.kind == HIDE and any(index in span for index in words_of(transcript, edit))
        }

    @property
    def selected(self) -> set[Edit]:
        """Return the edits where the user last pointed, on the waveform or in the text."""
        page = self._page
        if self.stretch:
            start, end = self.stretch
        elif self._clicked_at is not None:
            start = end = self._clicked_at
        else:
            return self._edits_of_words(page.selection)
        pairs = zip(page.transcript.edits, self.bands, strict=False)
        return {edit for edit, band in pairs if band.start <= end and start <= band.end}

    def restore(self, edits: Collection[Edit] | None = None) -> None:
        """Restore these edits, or else those that are selected, and say which they were."""
        basis = self._page.transcript
        wanted = self.selected if edits is None else edits
        restored = [redaction for redaction in self.redactions if redaction.edit in wanted]
        if not restored:
            self.said.emit("Nothing is cut, muted or hidden here")
            return
        self.deselect()
        self._talk.edit(basis, without_edits(basis, [redaction.edit for redaction in restored]))
        summary = summary_of(redaction.kind for redaction in restored)
        where = f" at {restored[0].times}" if len(restored) == 1 else ""
        self.said.emit(f"Restored {summary}{where}. {_UNDO_HINT}")

    def move_edge(self, band: Edit, is_start: bool, seconds: float) -> None:
        """Move an edge on the waveform, and warn if that brings back any words."""
        basis = self._page.transcript
        if band not in self.bands:
            return
        edit = basis.edits[self.bands.index(band)]
        edited = edges.with_edge_moved(basis, edit, is_start, seconds)
        if edited.edits == basis.edits:
            return
        self._talk.edit(basis, edited)
        if audible := _newly_removed(edited, basis):
            words = shortened(text_at(edited, audible))
            self.warned.emit(f"With that edge moved, “{words}” can be heard again. {_UNDO_HINT}")
