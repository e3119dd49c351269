"""Messages and offers. They float over the foot of the page, so that they never move the text."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QFrame, QWidget

from gui.widgets import STRETCH, as_sentence, button, column, frame, label, row

_MAX_SHOWN, _MAX_WIDTH, _MARGIN, _BRIEF_MS = 3, 760, 10, 6000
_BRIEF = "brief"


class Banner(QWidget):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._stack = column(spacing=4)
        self.setLayout(self._stack)
        self._shown: dict[str, tuple[QFrame, str]] = {}
        self._of_talk: set[str] = set()
        self._over = window
        self.expiry = QTimer(self, interval=_BRIEF_MS, singleShot=True)
        self.expiry.timeout.connect(partial(self.withdraw, _BRIEF))
        self.hide()

    @property
    def messages(self) -> list[str]:
        return [text for _, text in self._shown.values()]

    def float_over(self, page: QWidget) -> None:
        if page is not self._over:
            self._over.removeEventFilter(self)
            self._over = page
            page.installEventFilter(self)
            self._place()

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
        line.setContentsMargins(14, 6, 8, 6)
        line.setStretch(0, 1)
        self._shown[topic] = frame("done" if topic == _BRIEF else "notice", line), text
        self._of_talk.update([topic] * of_talk)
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

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Move, QEvent.Type.Show):
            self._place()
        return False

    def _place(self) -> None:
        self.setVisible(bool(self._shown))
        for age, (shown, _) in enumerate(reversed(self._shown.values())):
            shown.setVisible(age < _MAX_SHOWN)  # older ones come back when there is room
        if self._shown:
            self._stack.invalidate()
            width = min(self._over.width() - 2 * _MARGIN, _MAX_WIDTH)
            height = self._stack.totalHeightForWidth(width)
            corner = QPoint(
                (self._over.width() - width) // 2, self._over.height() - height - _MARGIN
            )
            self.move(self._over.mapTo(self.window(), corner))
            self.setFixedSize(width, height)
            self.raise_()

    def _choose(self, topic: str, action: Callable[[], object]) -> None:
        self.withdraw(topic)
        action()
