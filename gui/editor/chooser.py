"""The bar under the text with the review's question and offers. It covers none of the text."""

from collections.abc import Sequence
from functools import partial
from textwrap import fill

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from core.session.editor.prompts import ReviewPrompt
from gui.widgets import (
    STRETCH,
    escape_ampersands,
    make_button,
    make_column,
    make_icon_button,
    make_label,
    make_row,
)

_MAX_OFFERS = 6
_MARGIN = 8
_SPACING = 4
_BUTTON_PADDING = 30
_WRAP_SHARE = 0.9  # of the room, since some letters are wider than the average
_MIN_WRAPPED_CHARACTERS = 8


def _has_same_wording(first: ReviewPrompt, second: ReviewPrompt) -> bool:
    return first._replace(chosen_offer=None) == second._replace(chosen_offer=None)


class Chooser(QFrame):
    """Shows each offer whole, as a button. It never takes the keyboard, which stays in the text."""

    offer_taken = Signal(int)
    example_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("chooser")
        self.titles: Sequence[str] = ()  # of the offers
        self._prompt: ReviewPrompt | None = None
        self._question = make_label(role="heading")
        self._hint = make_label(role="quiet", wrap=True)
        self._example_button = make_icon_button(
            "play", "Play the next example", self.example_wanted.emit
        )
        self._example_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.buttons = [
            make_button("Offer", partial(self.offer_taken.emit, number))
            for number in range(_MAX_OFFERS)
        ]
        self._rows = [make_row(STRETCH, spacing=_SPACING) for _ in range(_MAX_OFFERS + 1)]
        self._add_to_row(0, self._question)
        self._add_to_row(0, self._example_button)
        for offer_button in self.buttons:
            offer_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            offer_button.setCheckable(True)
            self._add_to_row(0, offer_button)
        self.setLayout(make_column(*self._rows, self._hint, margin=_MARGIN, spacing=_SPACING))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hide()

    def show_prompt(self, prompt: ReviewPrompt | None) -> None:
        """Show a prompt or, with none, hide the bar."""
        previous = self._prompt
        self._prompt = prompt
        self.setVisible(prompt is not None)
        if prompt and not (previous and _has_same_wording(previous, prompt)):
            self.titles = list(prompt.offers[:_MAX_OFFERS])
            self._question.setText(prompt.question)
            self._hint.setText(prompt.hint)
            self._example_button.setVisible(prompt.has_examples)
            self._flow_offers()
            self.setAccessibleName(f"{prompt.question} {', '.join(self.titles)}".strip())
        for number, offer_button in enumerate(self.buttons):
            offer_button.setChecked(prompt is not None and number == prompt.chosen_offer)

    def announce(self) -> None:
        """Have a screen reader say the question and the offers."""
        if self._prompt:
            event = QAccessibleAnnouncementEvent(self, self.accessibleName())
            QAccessible.updateAccessibility(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._flow_offers()

    def _add_to_row(self, row_number: int, widget: QWidget) -> None:
        """Put a widget at the end of a row, before the stretch that keeps the row to the left."""
        layout = self._rows[row_number]
        layout.insertWidget(layout.count() - 1, widget)

    def _flow_offers(self) -> None:
        """Let the offers flow into as many rows as they need."""
        row_width = (self.parentWidget() or self).width() - 2 * _MARGIN
        used_width = sum(
            widget.sizeHint().width() + _SPACING
            for widget in (self._question, self._example_button)
            if not widget.isHidden()
        )
        row_number = 0
        for number, offer_button in enumerate(self.buttons):
            offer_button.setVisible(number < len(self.titles))
        for offer_button, title in zip(self.buttons, self.titles, strict=False):
            offer_button.setText(escape_ampersands(self._wrap(title, row_width - _BUTTON_PADDING)))
            offer_button.setAccessibleName(title)
            width = offer_button.sizeHint().width() + _SPACING
            if used_width + width > row_width:
                row_number += 1
                used_width = 0
            used_width += width
            for layout in self._rows:
                layout.removeWidget(offer_button)
            self._add_to_row(row_number, offer_button)

    def _wrap(self, title: str, max_pixels: int) -> str:
        pixels = self.fontMetrics().horizontalAdvance(title)
        if pixels < max_pixels:
            return title
        fitting_characters = int(_WRAP_SHARE * len(title) * max_pixels / max(pixels, 1))
        return fill(title, max(fitting_characters, _MIN_WRAPPED_CHARACTERS))
