"""The bar under the text that shows the offers at the open place. It covers none of the text."""

from collections.abc import Sequence
from functools import partial
from textwrap import fill

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QSizePolicy

from core.session.editor.review import Prompt
from gui.widgets import STRETCH, button, column, icon_button, label, menu_text, row

_MOST_OFFERS = 6
_MARGIN = 8
_SPACING = 4
_BUTTON_PADDING = 30


class Chooser(QFrame):
    """It never takes the keyboard, which stays in the text. An offer is always shown whole."""

    taken = Signal(int)
    example_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("chooser")
        self.titles: Sequence[str] = ()
        self._prompt: Prompt | None = None
        self.question, self.hint = label(role="heading"), label(role="quiet", wrap=True)
        self.example = icon_button("play", "Play the next example", self.example_wanted.emit)
        self.buttons = [button("Offer", partial(self.taken.emit, n)) for n in range(_MOST_OFFERS)]
        for own in (self.example, *self.buttons):
            own.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            own.setCheckable(own is not self.example)
        self._rows = [row(STRETCH, spacing=_SPACING) for _ in range(_MOST_OFFERS + 1)]
        self._rows[0].insertWidget(0, self.question)
        self._rows[0].insertWidget(1, self.example)
        for own in self.buttons:
            self._rows[0].insertWidget(self._rows[0].count() - 1, own)
        self.setLayout(column(*self._rows, self.hint, margin=_MARGIN, spacing=_SPACING))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hide()

    def show_prompt(self, prompt: Prompt | None) -> None:
        old, self._prompt = self._prompt, prompt
        self.setVisible(bool(prompt))
        if prompt and (not old or old[:3] != prompt[:3]):
            self.titles = list(prompt.offers[:_MOST_OFFERS])
            self.question.setText(prompt.question)
            self.hint.setText(prompt.hint)
            self.example.setVisible(prompt.has_examples)
            self._lay_out()
            self.setAccessibleName(f"{prompt.question} {', '.join(self.titles)}".strip())
        for number, choice in enumerate(self.buttons):
            choice.setChecked(prompt is not None and number == prompt.chosen)

    def announce(self) -> None:
        if self._prompt:
            event = QAccessibleAnnouncementEvent(self, self.accessibleName())
            QAccessible.updateAccessibility(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._lay_out()

    def _lay_out(self) -> None:
        """The offers flow into as many rows as they need."""
        room = (self.parentWidget() or self).width() - 2 * _MARGIN
        lead = (
            own.sizeHint().width() for own in (self.question, self.example) if not own.isHidden()
        )
        used, line = sum(width + _SPACING for width in lead), 0
        for number, choice in enumerate(self.buttons):
            choice.setVisible(number < len(self.titles))
        for choice, title in zip(self.buttons, self.titles, strict=False):
            pixels = self.fontMetrics().horizontalAdvance(title)
            fitting = max(int(0.9 * len(title) * (room - _BUTTON_PADDING) / max(pixels, 1)), 8)
            choice.setText(
                menu_text(title if pixels < room - _BUTTON_PADDING else fill(title, fitting))
            )
            choice.setAccessibleName(title)
            width = choice.sizeHint().width() + _SPACING
            line, used = (line + 1, width) if used + width > room else (line, used + width)
            for own in self._rows:
                own.removeWidget(choice)
            self._rows[line].insertWidget(self._rows[line].count() - 1, choice)
