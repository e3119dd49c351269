"""The one place for messages and offers: a strip under the text, which shows one at a time.

The newest is shown, and those that it covers come back as it goes. A button counts them, and turns
to the next. Only what can wait goes behind: an offer behind an error, and progress behind all.
"""

from collections.abc import Callable, Mapping
from enum import Enum
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from PySide6.QtCore import QPropertyAnimation, Qt, QTimer
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QFrame, QGraphicsOpacityEffect, QSizePolicy, QWidget

from gui.widgets import (
    STRETCH,
    IconLabel,
    as_sentence,
    make_button,
    make_column,
    make_frame,
    make_icon_button,
    make_label,
    make_row,
)

# A button's title, and what it does. The one named "Dismiss" is run by the closing cross.
Actions = Mapping[str, Callable[[], object]]

_DISMISS = "Dismiss"
_MAX_BUTTON_PIXELS_BESIDE_TEXT = 250  # wider buttons go under it
_BRIEF_TOPIC = "brief"  # there is only ever one message that goes away by itself
_BRIEF_MS = 6000
_BRIEF_WITH_ACTIONS_MS = 20_000
_FADE_MS = 400


class MessageKind(Enum):
    """A message's look: its name in the style sheet, its icon, and the theme's colour for that."""

    DONE = "done", "circle-check", "accent"
    OFFER = "offer", "info", "quiet"
    WARNING = "warning", "triangle-alert", "doubt"
    ERROR = "error", "circle-alert", "cut"


class _Message(NamedTuple):
    """A message that has not been withdrawn."""

    widget: QFrame
    text: str
    kind: MessageKind
    is_about_talk: bool


class Banner(QWidget):
    """Holds at most one message for each topic, and shows one of them."""

    def __init__(self) -> None:
        super().__init__()
        self._messages: dict[str, _Message] = {}  # by topic, the oldest first
        self._line: list[QWidget] = []  # the first is shown, and the others wait their turn
        self._slot = make_column()
        self.more_button = make_button("More", self._show_next, tip="Show the next message")
        self.more_button.setFlat(True)
        layout = make_row(self._slot, self.more_button, margin=6)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.expiry = QTimer(self, singleShot=True)  # of the brief message
        self.expiry.timeout.connect(self._fade_brief_message)
        self.hide()

    @property
    def messages(self) -> list[str]:
        """The text of each message, shown or waiting, the oldest first."""
        return [message.text for message in self._messages.values()]

    @property
    def kinds(self) -> list[MessageKind]:
        """The kind of each message, the oldest first."""
        return [message.kind for message in self._messages.values()]

    def show_message(
        self,
        message: str,
        actions: Actions | None = None,
        topic: str = "",
        of_talk: bool = False,
        kind: MessageKind = MessageKind.WARNING,
    ) -> None:
        """Show a message, in place of the last on its topic, which is by default its own text.

        With `of_talk`, it is withdrawn when the window turns to another talk.
        """
        topic = topic or message
        text = as_sentence(message)
        self.withdraw(topic)
        if kind == MessageKind.ERROR:  # an earlier success would now mislead
            self.withdraw(_BRIEF_TOPIC)
        widget = self._build_message(text, actions or {}, topic, kind)
        self._messages[topic] = _Message(widget, text, kind, is_about_talk=of_talk)
        self._add_to_line(widget, self._count_leading_errors() if kind == MessageKind.OFFER else 0)
        QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self, text))

    def warn_about_talk(self, message: str) -> None:
        """Show a warning for as long as the present talk is shown."""
        self.show_message(message, of_talk=True)

    def show_error(self, message: str, topic: str = "", of_talk: bool = False) -> None:
        """Say that something failed."""
        self.show_message(message, topic=topic, of_talk=of_talk, kind=MessageKind.ERROR)

    def offer(self, message: str, actions: Actions, topic: str = "", of_talk: bool = True) -> None:
        """Suggest something that the user may want to do."""
        self.show_message(message, actions, topic=topic, of_talk=of_talk, kind=MessageKind.OFFER)

    def show_briefly(self, message: str, actions: Actions | None = None) -> None:
        """Say that something went well. The message goes away by itself."""
        self.show_message(message, actions, topic=_BRIEF_TOPIC, kind=MessageKind.DONE)
        self.expiry.start(_BRIEF_WITH_ACTIONS_MS if actions else _BRIEF_MS)

    def withdraw(self, topic: str) -> None:
        """Take away the message on this topic, if there is one."""
        message = self._messages.pop(topic, None)
        if message:
            self.withdraw_panel(message.widget)
            message.widget.deleteLater()

    def show_panel(self, panel: QWidget, can_wait: bool = False) -> None:
        """Give a widget its turn as a message. One that can wait goes behind all the others."""
        self.withdraw_panel(panel)
        self._add_to_line(panel, len(self._line) if can_wait else 0)

    def withdraw_panel(self, panel: QWidget) -> None:
        """Take a widget out of the line, if it is there. It is not deleted."""
        if panel in self._line:
            self._line.remove(panel)
            self._slot.removeWidget(panel)
            panel.hide()
            self._show_first()

    def leave_talk(self) -> None:
        """Withdraw the messages about the talk that was shown."""
        for topic, message in list(self._messages.items()):
            if message.is_about_talk:
                self.withdraw(topic)

    def _build_message(self, text: str, actions: Actions, topic: str, kind: MessageKind) -> QFrame:
        text_label = make_label(text, wrap=True)
        text_label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        text_label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        dismiss = partial(self._withdraw_and_run, topic, actions.get(_DISMISS))
        close_button = make_icon_button("x", _DISMISS, dismiss)
        buttons = [
            make_button(title, partial(self._withdraw_and_run, topic, action))
            for title, action in actions.items()
            if title != _DISMISS
        ]
        buttons_width = sum(action_button.sizeHint().width() for action_button in buttons)
        if buttons_width > _MAX_BUTTON_PIXELS_BESIDE_TEXT:
            content = make_column(text_label, make_row(STRETCH, *buttons))
        else:
            content = make_row(text_label, *buttons)
        content.setStretch(0, 1)
        style_name, icon_name, colour_name = kind.value
        layout = make_row(IconLabel(icon_name, colour_name), content, close_button)
        layout.setContentsMargins(12, 4, 4, 4)
        layout.setStretch(1, 1)
        return make_frame(style_name, layout)

    def _withdraw_and_run(self, topic: str, action: Callable[[], object] | None) -> None:
        self.withdraw(topic)
        if action:
            action()

    def _fade_brief_message(self) -> None:
        message = self._messages.get(_BRIEF_TOPIC)
        if not message:
            return
        if message.widget.underMouse():
            self.expiry.start(_BRIEF_MS)
            return
        effect = QGraphicsOpacityEffect(message.widget)
        message.widget.setGraphicsEffect(effect)
        animation = QPropertyAnimation(effect, b"opacity", message.widget)
        animation.setDuration(_FADE_MS)
        animation.setStartValue(1.0)
        animation.setEndValue(0.0)
        animation.finished.connect(partial(self._withdraw_faded, message))
        animation.start()

    def _withdraw_faded(self, message: _Message) -> None:
        if self._messages.get(_BRIEF_TOPIC) is message:  # else a newer one took its place
            self.withdraw(_BRIEF_TOPIC)

    def _count_leading_errors(self) -> int:
        errors = [
            message.widget
            for message in self._messages.values()
            if message.kind == MessageKind.ERROR
        ]
        return len(list(takewhile(errors.__contains__, self._line)))

    def _add_to_line(self, widget: QWidget, position: int) -> None:
        self._line.insert(position, widget)
        self._slot.addWidget(widget)
        self._show_first()

    def _show_next(self) -> None:
        self._line.append(self._line.pop(0))
        self._show_first()

    def _show_first(self) -> None:
        waiting = self._line[1:]
        for widget in waiting:
            widget.hide()
        if self._line:
            self._line[0].show()
        self.more_button.setText(f"{len(waiting)} more")
        self.more_button.setVisible(bool(waiting))
        self.setVisible(bool(self._line))
