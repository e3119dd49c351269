"""Slow work on other threads, whose results are handed back on the session's thread."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from core.session.events import Event
from core.session.loop import Loop

Result = TypeVar("Result")
ByteProgress = Callable[[int, int], None]  # gets the bytes done, and the bytes in all
_Callback = Callable[[], object]
_MAX_BUSY_LANES = 2  # a lane that must not wait comes on top of these
logger = logging.getLogger(__name__)


def ignore_result(_result: object) -> None:
    """Serve as the `done` of a task whose result nobody needs."""


def log_failure(error: BaseException) -> None:
    """Serve as the `failed` of a task whose failure the user need not be told of."""
    logger.warning("a background task failed: %s", type(error).__name__)


class Background:
    """One thread that runs tasks in order. `deliver` has a call made on the owner's thread."""

    def __init__(self, deliver: Callable[[_Callback], object]) -> None:
        self.deliver = deliver
        self.pending = 0  # the number of tasks whose outcome has not been delivered yet
        self._executor = ThreadPoolExecutor(1, "pausemark")
        self._is_closed = False

    def run(
        self,
        task: Callable[[], Result],
        done: Callable[[Result], object] = ignore_result,
        failed: Callable[[BaseException], object] = log_failure,
    ) -> None:
        """Queue a task. Its result goes to `done`, or its exception to `failed`."""

        def finish(future: Future[Result]) -> None:
            self.pending -= 1
            if self._is_closed:
                return
            if error := future.exception():
                failed(error)
            else:
                done(future.result())

        def deliver_outcome(future: Future[Result]) -> None:
            if not self._is_closed:
                self.deliver(partial(finish, future))

        if not self._is_closed:
            self.pending += 1
            self._executor.submit(task).add_done_callback(deliver_outcome)

    def wait_for(self, task: Callable[[], Result]) -> Result:
        """Run a task after those already waiting, and block until it is done."""
        return self._executor.submit(task).result()

    def close(self, finish: bool = False) -> None:
        """Deliver no more results. With `finish`, wait until every queued task has run."""
        self._is_closed = True
        self._executor.shutdown(wait=finish, cancel_futures=not finish)


class Transfer:
    """One download or copy at a time, in the background, with progress and cancelling."""

    def __init__(self, background: Background) -> None:
        self.background = background
        self.is_busy = False
        self.title = ""
        self.bytes_done = 0
        self.bytes_total: int | None = None  # None until the task has reported
        self.changed = Event[()]()  # any of the four above
        self.failed = Event[BaseException]()
        self._cancelled = threading.Event()

    def start(
        self, title: str, task: Callable[[ByteProgress], Result], done: Callable[[Result], object]
    ) -> None:
        """Run the task. Once it is cancelled, its next report of progress raises in it."""
        cancelled = self._cancelled = threading.Event()

        def report_progress(bytes_done: int, bytes_total: int) -> None:
            if cancelled.is_set():
                raise CancelledError
            self.background.deliver(partial(take_progress, bytes_done, bytes_total))

        def take_progress(bytes_done: int, bytes_total: int) -> None:
            if not cancelled.is_set():
                self.bytes_done = bytes_done
                self.bytes_total = bytes_total
                self.changed.emit()

        def finish(tell_outcome: _Callback) -> None:
            if not cancelled.is_set():
                self._set_busy(False)
                tell_outcome()

        self.title = title
        self.bytes_done = 0
        self.bytes_total = None
        self._set_busy(True)
        self.background.run(
            partial(task, report_progress),
            lambda result: finish(partial(done, result)),
            lambda error: finish(partial(self.failed.emit, error)),
        )

    def cancel(self) -> None:
        self._cancelled.set()
        self._set_busy(False)

    def close(self, finish: bool = False) -> None:
        """Cancel for good. With `finish`, wait until the task has cleaned up after itself."""
        self.cancel()
        self.background.close(finish)

    def _set_busy(self, is_busy: bool) -> None:
        self.is_busy = is_busy
        self.changed.emit()


class Lanes:
    """Queues of tasks, each with any object as its key. One lane's tasks run in order.

    Only a few lanes run at once. A lane for which `may_wait` is false, such as that of the talk on
    the screen, never waits for the others.
    """

    def __init__(self, loop: Loop, may_wait: Callable[[object], bool]) -> None:
        self._loop = loop
        self._may_wait = may_wait
        # Each entry runs a task, and returns the call that tells its outcome.
        self._waiting: dict[object, deque[Callable[[], _Callback]]] = {}
        self._running: set[object] = set()

    @property
    def is_busy(self) -> bool:
        return bool(self._waiting or self._running)

    def run(
        self,
        lane: object,
        task: Callable[[], Result],
        done: Callable[[Result], object] = ignore_result,
        failed: Callable[[BaseException], object] = log_failure,
    ) -> None:
        """Queue a task in a lane. Its result goes to `done`, or its exception to `failed`."""

        def run_task() -> _Callback:
            try:
                return partial(done, task())
            except Exception as error:
                return partial(failed, error)

        self._waiting.setdefault(lane, deque()).append(run_task)
        self.dispatch()

    def drop(self, lane: object) -> None:
        """Forget the lane's tasks that have not begun."""
        self._waiting.pop(lane, None)

    def dispatch(self) -> None:
        """Start the next task of each lane that may run now."""
        for lane in list(self._waiting):
            is_full = len(self._running) >= _MAX_BUSY_LANES
            if lane in self._running or (is_full and self._may_wait(lane)):
                continue
            run_task = self._waiting[lane].popleft()
            if not self._waiting[lane]:
                del self._waiting[lane]
            self._running.add(lane)
            threading.Thread(target=self._work, args=(lane, run_task), name="pausemark").start()

    def _work(self, lane: object, run_task: Callable[[], _Callback]) -> None:
        tell_outcome = run_task()
        self._loop.call_soon(partial(self._finish, lane, tell_outcome))

    def _finish(self, lane: object, tell_outcome: _Callback) -> None:
        self._running.discard(lane)
        self.dispatch()
        tell_outcome()
