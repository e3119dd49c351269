"""Messages and offers that stay in view without interrupting."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QFrame, QWidget

from gui.widgets import as_sentence, button, column, frame, label, row

_MAX_SHOWN = 3


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._stack = column(spacing=0)
        self.setLayout(self._stack)
        self._shown: dict[str, tuple[QFrame, str]] = {}

    @property
    def messages(self) -> list[str]:
        return [text for _, text in self._shown.values()]

    def tell(
        self,
        message: str,
        actions: Mapping[str, Callable[[], object]] | None = None,
        topic: str = "",
    ) -> None:
        """A message replaces the last one on the same topic."""
        topic, text = topic or message, as_sentence(message)
        self.withdraw(topic)
        if len(self._shown) == _MAX_SHOWN:
            self.withdraw(next(iter(self._shown)))
        words = label(text, wrap=True)
        words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        choices = {**(actions or {}), "Dismiss": lambda: None}
        line = row(words, *(button(n, partial(self._choose, topic, a)) for n, a in choices.items()))
        line.setContentsMargins(16, 6, 12, 6)
        line.setStretch(0, 1)
        self._shown[topic] = frame("notice", line), text
        self._stack.addWidget(self._shown[topic][0])
        self._shown[topic][0].show()
        QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self, text))

    def withdraw(self, topic: str) -> None:
        if shown := self._shown.pop(topic, None):
            shown[0].hide()
            shown[0].deleteLater()

    def clear(self) -> None:
        for topic in list(self._shown):
            self.withdraw(topic)

    def _choose(self, topic: str, action: Callable[[], object]) -> None:
        self.withdraw(topic)
        action()
