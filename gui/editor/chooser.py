"""The bar under the text that shows the offers at the open place. It covers none of the text."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy

from gui.widgets import STRETCH, button, column, label, menu_text, row

_MOST_OFFERS, _MAX_TITLE_PIXELS = 6, 260


class Chooser(QFrame):
    """It never takes the keyboard, which stays in the text."""

    taken = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("chooser")
        self.titles: Sequence[str] = ()
        self.question, self.hint = label(role="heading"), label(role="quiet", wrap=True)
        self._buttons: list[QPushButton] = []
        for number in range(_MOST_OFFERS):
            choice = button(f"Offer {number}", partial(self.taken.emit, number))
            choice.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            choice.setCheckable(True)
            self._buttons.append(choice)
        offers = row(self.question, 6, *self._buttons, STRETCH, spacing=4)
        self.setLayout(column(offers, self.hint, margin=8, spacing=4))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hide()

    def offer(self, question: str, titles: Sequence[str], chosen: int | None, hint: str) -> None:
        self.titles = titles[:_MOST_OFFERS]
        self.question.setText(question)
        self.hint.setText(hint)
        self.show()
        around = self.parentWidget() or self
        spare = around.width() - self.question.sizeHint().width() - 32
        needed = sum(self.fontMetrics().horizontalAdvance(title) + 26 for title in self.titles)
        share = spare if needed <= spare else spare // max(len(self.titles), 1) - 26
        width = min(share, _MAX_TITLE_PIXELS)
        for number, choice in enumerate(self._buttons):
            choice.setVisible(number < len(self.titles))
        for choice, title in zip(self._buttons, self.titles, strict=False):
            shortened = self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideMiddle, width)
            choice.setText(menu_text(shortened))
            choice.setAccessibleName(title)
        self.show_chosen(chosen)
        spoken = f"{question} {', '.join(self.titles)}"
        QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self, spoken))

    def show_chosen(self, chosen: int | None) -> None:
        for number, choice in enumerate(self._buttons):
            choice.setChecked(number == chosen)
