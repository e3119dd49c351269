"""The field that opens over a word to correct it or insert before it."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit

from core.formats.encodings import visible
from gui.editor.word_page import WordPage


class WordEditor(QLineEdit):
    def __init__(self, page: WordPage) -> None:
        super().__init__(page.viewport())
        self._page = page
        self._accept: Callable[[str], None] | None = None
        self.setAccessibleName("Correction")
        self.textChanged.connect(self._fit)
        page.verticalScrollBar().valueChanged.connect(self.commit)
        self.hide()

    def open(self, over: QRectF, text: str, accept: Callable[[str], None]) -> None:
        self.commit()
        self._accept = accept
        self.setFont(self._page.font())
        self.setPlaceholderText("" if text else "New words")
        self.setText(text)
        self.selectAll()
        self.move(round(over.left()) - 9, round(over.center().y() - self.sizeHint().height() / 2))
        self._fit()
        self.show()
        self.setFocus()

    def commit(self) -> None:
        accept, self._accept = self._accept, None
        if self.hasFocus():
            self._page.setFocus()
        self.hide()
        if accept:
            accept(visible(self.text()))

    def abandon(self) -> None:
        self._accept = None
        self.commit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.abandon()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.commit()
        else:
            super().keyPressEvent(event)
        event.accept()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in (
            Qt.FocusReason.PopupFocusReason,
            Qt.FocusReason.ActiveWindowFocusReason,
        ):
            self.commit()

    def _fit(self) -> None:
        room = self._page.viewport().width()
        width = min(max(self.fontMetrics().horizontalAdvance(self.text()) + 36, 130), room)
        self.setGeometry(
            max(min(self.x(), room - width), 0), self.y(), width, self.sizeHint().height()
        )
