"""Running the session's loop, and other calls from threads, on the window's thread."""

import math
import sys
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from core.base.garbage_collection import collect_rarely
from core.session.background import Background
from core.session.loop import Loop


def favour_the_window() -> None:
    """Keep the interpreter from holding the window up in a long transcript."""
    sys.setswitchinterval(0.0003)  # every call into Qt lets a background thread take over this long
    collect_rarely()


class _Courier(QObject):
    sent = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.sent.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def _call(self, callback: Callable[[], object]) -> None:
        callback()


def background_of(parent: QObject) -> Background:
    """For a widget's own slow work. Close it before the widget goes."""
    return Background(_Courier(parent).sent.emit)


class LoopDriver(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.loop, courier = Loop(), _Courier(self)
        self.loop.wake = lambda: courier.sent.emit(self._turn)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._turn)

    def _turn(self) -> None:
        if (seconds := self.loop.turn()) is not None:
            self._timer.start(math.ceil(1000 * seconds))

    def stop(self) -> None:
        self._timer.stop()
