"""Messages and offers. They take room under the text, so that they neither cover nor move it."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from gui.widgets import STRETCH, as_sentence, button, column, frame, label, row

_MAX_SHOWN, _MAX_WIDTH, _MARGIN, _BRIEF_MS = 3, 760, 6, 6000
_BRIEF = "brief"


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._stack = column(margin=_MARGIN, spacing=4)
        self.setLayout(self._stack)
        self._shown: dict[str, tuple[QFrame, str]] = {}
        self._of_talk: set[str] = set()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.expiry = QTimer(self, interval=_BRIEF_MS, singleShot=True)
        self.expiry.timeout.connect(partial(self.withdraw, _BRIEF))
        self.hide()

    @property
    def messages(self) -> list[str]:
        return [text for _, text in self._shown.values()]

    def tell(
        self,
        message: str,
        actions: Mapping[str, Callable[[], object]] | None = None,
        topic: str = "",
        of_talk: bool = False,
    ) -> None:
        """A message replaces the last one on the same topic. One `of_talk` goes with its talk."""
        topic, text = topic or message, as_sentence(message)
        self.withdraw(topic)
        words = label(text, wrap=True)
        words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        words.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        choices = dict(actions or {})
        choices.setdefault("Dismiss", int)
        buttons = [button(n, partial(self._choose, topic, a)) for n, a in choices.items()]
        is_crowded = sum(one.sizeHint().width() for one in buttons) > _MAX_WIDTH / 3
        line = column(words, row(STRETCH, *buttons)) if is_crowded else row(words, *buttons)
        line.setContentsMargins(14, 4, 6, 4)
        line.setStretch(0, 1)
        self._shown[topic] = frame("done" if topic == _BRIEF else "notice", line), text
        if of_talk:
            self._of_talk.add(topic)
        self._stack.addWidget(self._shown[topic][0])
        self._place()
        QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self, text))

    def tell_of_talk(self, message: str) -> None:
        self.tell(message, of_talk=True)

    def mention(self, message: str) -> None:
        """For what went well. It goes away by itself."""
        self.tell(message, topic=_BRIEF)
        self.expiry.start()

    def withdraw(self, topic: str) -> None:
        self._of_talk.discard(topic)
        if shown := self._shown.pop(topic, None):
            shown[0].hide()
            shown[0].deleteLater()
            self._place()

    def leave_talk(self) -> None:
        for topic in list(self._of_talk):
            self.withdraw(topic)

    def _place(self) -> None:
        self.setVisible(bool(self._shown))
        for age, (shown, _) in enumerate(reversed(self._shown.values())):
            shown.setVisible(age < _MAX_SHOWN)  # older ones come back when there is room

    def _choose(self, topic: str, action: Callable[[], object]) -> None:
        self.withdraw(topic)
        action()
