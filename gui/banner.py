"""Messages and offers. They take room under the text, so that they neither cover nor move it."""

from collections.abc import Callable, Mapping
from enum import Enum
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPropertyAnimation, Qt, QTimer
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QFrame, QGraphicsOpacityEffect, QSizePolicy, QWidget

from gui.widgets import (
    STRETCH,
    IconLabel,
    as_sentence,
    button,
    column,
    frame,
    icon_button,
    label,
    row,
)

Actions = Mapping[str, Callable[[], object]]
_MAX_SHOWN = 3  # the newest; older ones come back when there is room
_MOST_BUTTON_PIXELS = 250  # beside the words; more go under them
_BRIEF_MS = 6000
_WITH_ACTIONS_MS = 20_000
_FADE_MS = 400
_BRIEF = "brief"


class Kind(Enum):
    """Each has a name in the style sheet, an icon, and that icon's colour."""

    DONE = "done", "circle-check", "accent"
    OFFER = "offer", "info", "quiet"
    WARNING = "warning", "triangle-alert", "doubt"
    ERROR = "error", "circle-alert", "cut"


class _Message(NamedTuple):
    frame: QFrame
    text: str
    kind: Kind


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._stack = column(margin=6, spacing=4)
        self.setLayout(self._stack)
        self._shown: dict[str, _Message] = {}
        self._of_talk: set[str] = set()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.expiry = QTimer(self, singleShot=True)
        self.expiry.timeout.connect(self._fade)
        self.hide()

    @property
    def messages(self) -> list[str]:
        return [message.text for message in self._shown.values()]

    @property
    def kinds(self) -> list[Kind]:
        return [message.kind for message in self._shown.values()]

    def tell(
        self,
        message: str,
        actions: Actions | None = None,
        topic: str = "",
        of_talk: bool = False,
        kind: Kind = Kind.WARNING,
    ) -> None:
        """A message replaces the last one on the same topic. One `of_talk` goes with its talk."""
        topic, text = topic or message, as_sentence(message)
        self.withdraw(topic)
        if kind == Kind.ERROR:  # an earlier success would now mislead
            self.withdraw(_BRIEF)
        words = label(text, wrap=True)
        words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        words.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        choices = dict(actions or {})
        close = icon_button(
            "x", "Dismiss", partial(self._choose, topic, choices.pop("Dismiss", int))
        )
        buttons = [button(n, partial(self._choose, topic, a)) for n, a in choices.items()]
        is_crowded = sum(one.sizeHint().width() for one in buttons) > _MOST_BUTTON_PIXELS
        content = column(words, row(STRETCH, *buttons)) if is_crowded else row(words, *buttons)
        content.setStretch(0, 1)
        name, icon, colour = kind.value
        line = row(IconLabel(icon, colour), content, close)
        line.setContentsMargins(12, 4, 4, 4)
        line.setStretch(1, 1)
        self._shown[topic] = _Message(frame(name, line), text, kind)
        if of_talk:
            self._of_talk.add(topic)
        self._stack.addWidget(self._shown[topic].frame)
        self._place()
        QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self, text))

    def tell_of_talk(self, message: str) -> None:
        self.tell(message, of_talk=True)

    def complain(self, message: str, topic: str = "", of_talk: bool = False) -> None:
        """For what failed."""
        self.tell(message, None, topic, of_talk, Kind.ERROR)

    def offer(self, message: str, actions: Actions, topic: str = "", of_talk: bool = True) -> None:
        self.tell(message, actions, topic, of_talk, Kind.OFFER)

    def mention(self, message: str, actions: Actions | None = None) -> None:
        """For what went well. It goes away by itself."""
        self.tell(message, actions, _BRIEF, kind=Kind.DONE)
        self.expiry.start(_WITH_ACTIONS_MS if actions else _BRIEF_MS)

    def _fade(self) -> None:
        if not (message := self._shown.get(_BRIEF)):
            return
        if message.frame.underMouse():
            self.expiry.start(_BRIEF_MS)
            return
        message.frame.setGraphicsEffect(effect := QGraphicsOpacityEffect(message.frame))
        fading = QPropertyAnimation(effect, b"opacity", message.frame)
        fading.setDuration(_FADE_MS)
        fading.setStartValue(1.0)
        fading.setEndValue(0.0)
        fading.finished.connect(partial(self._faded, message))
        fading.start()

    def _faded(self, message: _Message) -> None:
        if self._shown.get(_BRIEF) is message:
            self.withdraw(_BRIEF)

    def withdraw(self, topic: str) -> None:
        self._of_talk.discard(topic)
        if message := self._shown.pop(topic, None):
            message.frame.hide()
            message.frame.deleteLater()
            self._place()

    def leave_talk(self) -> None:
        for topic in list(self._of_talk):
            self.withdraw(topic)

    def _place(self) -> None:
        self.setVisible(bool(self._shown))
        for age, message in enumerate(reversed(self._shown.values())):
            message.frame.setVisible(age < _MAX_SHOWN)

    def _choose(self, topic: str, action: Callable[[], object]) -> None:
        self.withdraw(topic)
        action()
