"""The open talk's cues, kept up to date for the table, the waveform and the video."""

from bisect import bisect_right

from PySide6.QtCore import QObject, QTimer, Signal

from core.redaction.cues import cues_in_place
from core.session.background import Background
from core.session.loop import Loop
from core.settings.store import get_settings
from core.subtitles.rules import Cue, CueRules
from core.subtitles.sheet import CueSheet
from core.transcript.changes import common_edges
from core.transcript.model import Transcript

_AFTER_TYPING_MS = 400  # cues are made again after such a lull
_WORDS_AT_ONCE = 1200  # a larger change is worked out on another thread


class Cues(QObject):
    """They are worked out only while something shows them, and a large change in the background."""

    changed = Signal()
    failed = Signal(object)

    def __init__(self, parent: QObject, loop: Loop) -> None:
        super().__init__(parent)
        self.background = Background(loop.call_soon)
        self.list: list[Cue] = []
        self.transcript = self._wanted = Transcript(())  # the first is the one that the list is of
        self._sheet = CueSheet(get_settings().cues)
        self._viewers: set[object] = set()
        self._timer = QTimer(self, interval=_AFTER_TYPING_MS, singleShot=True)
        self._timer.timeout.connect(self._update)

    @property
    def rules(self) -> CueRules:
        return self._sheet.rules

    @property
    def is_current(self) -> bool:
        return self.transcript is self._wanted

    def number_at(self, seconds: float) -> int:
        """The last cue that has started by then; -1 if none has."""
        return bisect_right(self.list, round(1000 * seconds), key=lambda cue: cue.start_ms) - 1

    def set_viewed(self, viewer: object, is_viewed: bool) -> None:
        (self._viewers.add if is_viewed else self._viewers.discard)(viewer)
        self._update()

    def follow(self, transcript: Transcript, at_once: bool = True) -> None:
        self._wanted = transcript
        if at_once:
            self._update()
        elif self._viewers:
            self._timer.start()

    def take_new_rules(self) -> None:
        self._sheet, self.transcript = CueSheet(get_settings().cues), Transcript(())
        self._update()

    def close(self) -> None:
        self._timer.stop()
        self.background.close()

    def _words_changed(self, wanted: Transcript) -> int:
        """A cut moves all that follow it."""
        is_cut_alike = wanted.edits == self.transcript.edits
        same = sum(common_edges(self.transcript.words, wanted.words)) if is_cut_alike else 0
        return len(wanted.words) - same

    def _update(self) -> None:
        wanted = self._wanted
        if self.is_current or not self._viewers or self.background.pending:
            return
        if not wanted.timed:
            self._show(wanted, CueSheet(self.rules), [])
        elif self._words_changed(wanted) <= _WORDS_AT_ONCE:
            self._show(wanted, self._sheet, cues_in_place(self._sheet, wanted))
        else:
            sheet = CueSheet(self.rules)
            self.background.run(
                lambda: cues_in_place(sheet, wanted),
                lambda cues: self._show(wanted, sheet, cues),
                self.failed.emit,
            )

    def _show(self, transcript: Transcript, sheet: CueSheet, cues: list[Cue]) -> None:
        if sheet.rules == self.rules:
            self.transcript, self._sheet, self.list = transcript, sheet, cues
            self.changed.emit()
        self._update()
