"""The small row of answers that stands at a place to check."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QFrame, QWidget

from gui.widgets import button, label, menu_text, row

_MAX_TITLE_PIXELS = 150


class Answer(NamedTuple):
    key: str
    title: str
    choose: Callable[[], object]
    stands: bool = False


class Chooser(QFrame):
    """It never takes the keyboard, which stays in the text."""

    def __init__(self, viewport: QWidget) -> None:
        super().__init__(viewport)
        self.setObjectName("chooser")
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.answers: Sequence[Answer] = ()
        self._row = row(margin=5, spacing=4)
        self.setLayout(self._row)
        self.hide()

    def offer(self, answers: Sequence[Answer], hint: str = "") -> None:
        self.answers = answers
        while item := self._row.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        for answer in answers:
            title = self.fontMetrics().elidedText(
                answer.title, Qt.TextElideMode.ElideRight, _MAX_TITLE_PIXELS
            )
            choice = button(f"{answer.key}  {menu_text(title)}", answer.choose)
            choice.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            choice.setCheckable(answer.stands)
            choice.setChecked(answer.stands)
            self._row.addWidget(choice)
            choice.show()
        if hint:
            self._row.addWidget(note := label(f" {hint} ", "quiet"))
            note.show()
        self.adjustSize()
        self.show()
        spoken = ", ".join(f"{answer.key}: {answer.title}" for answer in answers)
        QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self, spoken))

    def stand_under(self, place: QRectF) -> None:
        room = self.parentWidget().width() - self.width() - 4  # type: ignore[union-attr]
        self.move(max(min(round(place.left()) - 12, room), 4), round(place.bottom()) + 8)
