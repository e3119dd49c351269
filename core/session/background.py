"""Slow work on other threads, whose results come back on the session's."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from core.session.loop import Loop

Result = TypeVar("Result")
_Outcome = Callable[[], object]
_MOST_AT_ONCE = 2  # of the lanes that may wait


class Background:
    """Runs tasks one after another. `deliver` has a call made on the owner's thread."""

    def __init__(self, deliver: Callable[[_Outcome], object]) -> None:
        self._deliver = deliver
        self._pool = ThreadPoolExecutor(1, "pausemark")
        self._is_closed = False
        self.pending = 0

    def run(
        self,
        task: Callable[[], Result],
        done: Callable[[Result], object],
        failed: Callable[[BaseException], object],
    ) -> None:
        def finish(future: Future[Result]) -> None:
            self.pending -= 1
            if self._is_closed:
                return
            if error := future.exception():
                failed(error)
            else:
                done(future.result())

        def report(future: Future[Result]) -> None:
            if not self._is_closed:
                self._deliver(partial(finish, future))

        if not self._is_closed:
            self.pending += 1
            self._pool.submit(task).add_done_callback(report)

    def wait_for(self, task: Callable[[], Result]) -> Result:
        """Run a task after those already waiting, and block until it is done."""
        return self._pool.submit(task).result()

    def close(self, finish: bool = False) -> None:
        """No result is delivered after this. With `finish`, the tasks still run to their end."""
        self._is_closed = True
        self._pool.shutdown(wait=finish, cancel_futures=not finish)


class Lanes:
    """Each lane's tasks run in order. A lane that may not wait never does so for another."""

    def __init__(self, loop: Loop, may_wait: Callable[[object], bool]) -> None:
        self._loop, self._may_wait = loop, may_wait
        self._waiting: dict[object, deque[Callable[[], _Outcome]]] = {}
        self._running: set[object] = set()

    @property
    def is_busy(self) -> bool:
        return bool(self._waiting or self._running)

    def run(
        self,
        lane: object,
        task: Callable[[], Result],
        done: Callable[[Result], object],
        failed: Callable[[BaseException], object],
    ) -> None:
        def attempt() -> _Outcome:
            try:
                return partial(done, task())
            except Exception as error:
                return partial(failed, error)

        self._waiting.setdefault(lane, deque()).append(attempt)
        self.dispatch()

    def drop(self, lane: object) -> None:
        """Its tasks that have not begun."""
        self._waiting.pop(lane, None)

    def dispatch(self) -> None:
        for lane in list(self._waiting):
            is_full = len(self._running) >= _MOST_AT_ONCE
            if lane not in self._running and not (is_full and self._may_wait(lane)):
                attempt = self._waiting[lane].popleft()
                if not self._waiting[lane]:
                    del self._waiting[lane]
                self._running.add(lane)
                threading.Thread(target=self._work, args=(lane, attempt), name="pausemark").start()

    def _work(self, lane: object, attempt: Callable[[], _Outcome]) -> None:
        self._loop.call_soon(partial(self._finish, lane, attempt()))

    def _finish(self, lane: object, outcome: _Outcome) -> None:
        self._running.discard(lane)
        self.dispatch()
        outcome()
