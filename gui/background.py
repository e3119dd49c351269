"""Slow work off the window's thread."""

import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from core.collector import collect_rarely

Result = TypeVar("Result")


def favour_the_window() -> None:
    """Keep the interpreter from holding the window up in a long transcript."""
    sys.setswitchinterval(0.0003)  # every call into Qt lets a background thread take over this long
    collect_rarely()


class Background(QObject):
    """Runs tasks one after another, and hands each result back on the window's thread."""

    _finished = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1, "pausemark")
        self._closed = False
        self.pending = 0
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def run(
        self,
        task: Callable[[], Result],
        done: Callable[[Result], object],
        failed: Callable[[BaseException], object],
    ) -> None:
        def report(future: Future[Result]) -> None:
            if not self._closed:
                error = future.exception()
                self._finished.emit(
                    partial(failed, error) if error else partial(done, future.result())
                )

        if not self._closed:
            self.pending += 1
            self._pool.submit(task).add_done_callback(report)

    def wait_for(self, task: Callable[[], Result]) -> Result:
        """Run a task after those already waiting, and block until it is done."""
        return self._pool.submit(task).result()

    def _deliver(self, callback: Callable[[], object]) -> None:
        self.pending -= 1
        if not self._closed:
            callback()

    def close(self, finish: bool = False) -> None:
        """No result is delivered after this. With `finish`, the tasks still run to their end."""
        self._closed = True
        self._pool.shutdown(wait=finish, cancel_futures=not finish)
