"""The places that are left to check in the open talk."""

from PySide6.QtCore import QObject, QTimer, Signal

from core.doubts import Doubt
from core.reviewing.places import places
from gui.editor.text_view import TextView
from gui.talk import Talk

_RECOUNT_MS = 250


class OpenDoubts(QObject):
    counted = Signal()

    def __init__(self, view: TextView, level: str) -> None:
        super().__init__(view)
        self._view, self._level = view, level
        self.talk: Talk | None = None
        self._found: tuple[object, object, list[Doubt]] = None, None, []
        self.recount = QTimer(self, interval=_RECOUNT_MS, singleShot=True)
        self.recount.timeout.connect(self.counted)

    @property
    def all(self) -> list[Doubt]:
        words, limits = self._view.transcript.words, self._view.limits
        if self._found[0] is not words or self._found[1] != limits:
            self._found = words, limits, places(words, limits)
        return self._found[2]

    def set_level(self, level: str) -> None:
        self._level = level
        self.refresh()
        self._view.viewport().update()

    def refresh(self, is_typed: bool = False) -> None:
        if self.talk:
            self._view.limits = self.talk.limits(self._level)
        if is_typed:  # counting a long talk would slow each key
            self.recount.start()
        else:
            self.counted.emit()
