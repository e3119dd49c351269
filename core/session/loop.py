"""The session's event loop: queued calls and timers, which the window or a test runs."""

import time
from collections import deque
from collections.abc import Callable

from core.session.events import call_guarded


class Loop:
    """An event loop with no thread of its own. Its owner calls `turn`, always on one thread."""

    def __init__(self) -> None:
        # The owner sets this. It is called, from any thread, when `turn` should be called soon.
        self.wake: Callable[[], None] = lambda: None
        self._calls: deque[Callable[[], object]] = deque()
        self._deadlines: dict[Timer, float] = {}  # on the monotonic clock
        self._is_closed = False

    def call_soon(self, callback: Callable[[], object]) -> None:
        """Have the callback run in the next turn. Any thread may ask for this."""
        if not self._is_closed:
            self._calls.append(callback)
            self.wake()

    def turn(self) -> float | None:
        """Run what is due. Return the seconds until more is due, or None if nothing waits."""
        for _ in range(len(self._calls)):
            if self._calls:  # a callback may have closed the loop, or turned it under a dialog
                call_guarded(self._calls.popleft())
        now = time.monotonic()
        for timer in list(self._deadlines):
            if timer in self._deadlines and self._deadlines[timer] <= now:
                del self._deadlines[timer]
                call_guarded(timer.callback)
        if self._calls:
            return 0.0
        if not self._deadlines:
            return None
        return max(min(self._deadlines.values()) - time.monotonic(), 0.0)

    def close(self) -> None:
        """Drop all that waits, and accept nothing more."""
        self._is_closed = True
        self._calls.clear()
        self._deadlines.clear()


class Timer:
    """A single-shot timer on a loop. Starting it while it runs puts its deadline off."""

    def __init__(self, loop: Loop, seconds: float, callback: Callable[[], object]) -> None:
        self._loop = loop
        self._seconds = seconds
        self.callback = callback

    @property
    def is_active(self) -> bool:
        return self in self._loop._deadlines

    def start(self) -> None:
        if self._loop._is_closed:
            return
        was_active = self.is_active
        self._loop._deadlines[self] = time.monotonic() + self._seconds
        if not was_active:
            self._loop.wake()

    def stop(self) -> None:
        self._loop._deadlines.pop(self, None)
