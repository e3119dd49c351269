"""The bar under the text that shows the offers at the open place. It covers none of the text."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy

from core.session.editor.review import Prompt
from gui.widgets import STRETCH, button, column, label, menu_text, row

_MOST_OFFERS, _MAX_TITLE_PIXELS = 6, 260


class Chooser(QFrame):
    """It never takes the keyboard, which stays in the text."""

    taken = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("chooser")
        self.titles: Sequence[str] = ()
        self._prompt: Prompt | None = None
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

    def show_prompt(self, prompt: Prompt | None) -> None:
        old, self._prompt = self._prompt, prompt
        self.setVisible(bool(prompt))
        if prompt and (not old or old[:3] != prompt[:3]):
            self._offer(prompt.question, prompt.offers, prompt.hint)
        for number, choice in enumerate(self._buttons):
            choice.setChecked(prompt is not None and number == prompt.chosen)

    def _offer(self, question: str, titles: Sequence[str], hint: str) -> None:
        self.titles = list(titles[:_MOST_OFFERS])
        self.question.setText(question)
        self.hint.setText(hint)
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
        spoken = f"{question} {', '.join(self.titles)}"
        QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self, spoken))
