"""Joining the session, which knows no Qt, to the window's thread and its event loop."""

import math
import sys
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from core.base.garbage_collection import collect_rarely
from core.session.background import Background
from core.session.loop import Loop

# Every call into Qt lets a background thread take the interpreter for this long.
_THREAD_SWITCH_INTERVAL_S = 0.0003


def favour_the_window() -> None:
    """Keep other threads and the garbage collector from holding up the window."""
    sys.setswitchinterval(_THREAD_SWITCH_INTERVAL_S)
    collect_rarely()


class _MainThreadCaller(QObject):
    """Calls functions on the window's thread. Any thread may emit one with `call_requested`."""

    call_requested = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.call_requested.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def _call(self, callback: Callable[[], object]) -> None:
        callback()


def make_background(parent: QObject) -> Background:
    """Return a runner for a widget's own slow work. Close it before the widget is deleted."""
    return Background(_MainThreadCaller(parent).call_requested.emit)


class LoopDriver(QObject):
    """Runs the session's `loop` inside Qt's, whenever it is woken or has a timer due."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        caller = _MainThreadCaller(self)
        self.loop = Loop()
        self.loop.wake = lambda: caller.call_requested.emit(self._run_due_calls)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._run_due_calls)

    def stop(self) -> None:
        self._timer.stop()

    def _run_due_calls(self) -> None:
        seconds_until_next = self.loop.turn()
        if seconds_until_next is not None:
            self._timer.start(math.ceil(1000 * seconds_until_next))
