"""Cutting and muting what is selected, in the text or on the waveform, and restoring it."""

from core.prose import counted
from core.redaction import edges
from core.redaction.clocks import edits_on_recording, media_edits
from core.redaction.edit_list import Removals, without_edits
from core.session.editor.page import Page
from core.session.events import Event
from core.session.playback import Playback
from core.session.talk import Talk
from core.transcript import CUT, Edit

_SELECT_FIRST = "Select some words, or drag over the waveform, first"


class Cutting:
    def __init__(self, talk: Talk, page: Page, playback: Playback) -> None:
        self._talk, self._page, self._playback = talk, page, playback
        self.changed = Event[()]()  # what is selected on the waveform, or the edits
        self.said = Event[str]()
        self.stretch: tuple[float, float] | None = None  # selected, on the recording's clock
        self.bands: tuple[Edit, ...] = ()  # the edits, on that clock
        self._basis: object = None
        page.selected.connect(self._follow_selection)

    @property
    def is_possible(self) -> bool:
        return self._page.transcript.timed and bool(self._page.transcript.recording)

    def follow(self) -> None:
        """After a change that was not typed."""
        own = self._page.transcript
        basis = own.edits, own.shift, own.stretch, own.recording, self._playback.source
        if basis != self._basis:
            self._basis, self.bands = basis, edits_on_recording(own)
            self._playback.edits = media_edits(own)
            self.changed.emit()

    def select(self, start: float, end: float) -> None:
        if self.is_possible and start != end:
            self._page.select(self._page.caret, reveal=False)
            self.stretch = max(min(start, end), 0.0), max(start, end, 0.0)
            self.changed.emit()

    def deselect(self) -> None:
        if self.stretch:
            self.stretch = None
            self.changed.emit()

    def _follow_selection(self, is_revealed: bool) -> None:
        if is_revealed or self._page.has_selection:
            self.deselect()

    def remove(self, kind: str, words: range | None = None) -> None:
        """With nothing selected on the waveform: `words`, or those selected in the text."""
        page, basis = self._page, self._page.transcript
        words = page.selection if words is None and page.has_selection else words
        if not self.is_possible:
            return
        if self.stretch:
            edited = edges.with_stretch_removed(basis, kind, *self.stretch)
        elif words:
            edited = edges.with_words_removed(basis, kind, words)
        else:
            self.said.emit(_SELECT_FIRST)
            return
        self.deselect()
        if edited.edits != basis.edits:
            self._talk.edit(basis, edited)
        page.select(page.stop, reveal=False)

    def _of_words(self, span: range) -> set[Edit]:
        transcript = self._page.transcript
        words = transcript.words[span.start : span.stop] if transcript.edits else ()
        return set(filter(None, map(Removals(transcript).at, words))) if words else set()

    @property
    def selected(self) -> set[Edit]:
        """With nothing selected, those at the caret, or else at the playhead."""
        page = self._page
        if not self.stretch and ((found := self._of_words(page.selection)) or page.has_selection):
            return found
        start, end = self.stretch or (self._playback.position,) * 2
        pairs = zip(page.transcript.edits, self.bands, strict=False)
        return {edit for edit, band in pairs if band.start <= end and start <= band.end}

    def is_removed(self, index: int) -> bool:
        return bool(self._of_words(range(index, index + 1)))

    def restore(self, index: int | None = None) -> None:
        """The edit that holds that word, or else those that are selected."""
        basis = self._page.transcript
        if edits := self.selected if index is None else self._of_words(range(index, index + 1)):
            self.deselect()
            self._talk.edit(basis, without_edits(basis, edits))
            name = "cut" if all(edit.kind == CUT for edit in edits) else "passage"
            self.said.emit(
                f"Restored {counted(len(edits), name)}, which will be heard again. "
                "Edit ▸ Undo takes that back"
            )
        else:
            self.said.emit("Nothing is cut or muted here")

    def move_edge(self, band: Edit, is_start: bool, seconds: float) -> None:
        basis = self._page.transcript
        if band in self.bands:
            edit = basis.edits[self.bands.index(band)]
            edited = edges.with_edge_moved(basis, edit, is_start, seconds)
            if edited.edits != basis.edits:
                self._talk.edit(basis, edited)
