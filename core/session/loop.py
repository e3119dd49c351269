"""The session's own thread: calls that wait for it, and timers. The window, or a test, turns it."""

import time
from collections import deque
from collections.abc import Callable

from core.session.events import call_guarded


class Loop:
    def __init__(self) -> None:
        self.wake: Callable[[], None] = lambda: None  # asks, from any thread, for `turn` soon
        self._calls: deque[Callable[[], object]] = deque()
        self._due: dict[Timer, float] = {}
        self._is_closed = False

    def call_soon(self, callback: Callable[[], object]) -> None:
        """From any thread."""
        if not self._is_closed:
            self._calls.append(callback)
            self.wake()

    def turn(self) -> float | None:
        """Run what is due. It returns the seconds until more is, if anything waits."""
        for _ in range(len(self._calls)):
            if self._calls:
                call_guarded(self._calls.popleft())
        now = time.monotonic()
        for timer in list(self._due):
            if self._due.get(timer, now + 1) <= now:
                del self._due[timer]
                call_guarded(timer.callback)
        if self._calls:
            return 0.0
        return max(min(self._due.values()) - time.monotonic(), 0.0) if self._due else None

    def close(self) -> None:
        self._is_closed = True
        self._calls.clear()
        self._due.clear()


class Timer:
    """It fires once for each start."""

    def __init__(self, loop: Loop, seconds: float, callback: Callable[[], object]) -> None:
        self._loop, self._seconds, self.callback = loop, seconds, callback

    @property
    def is_active(self) -> bool:
        return self in self._loop._due

    def start(self) -> None:
        was_active = self.is_active
        if not self._loop._is_closed:
            self._loop._due[self] = time.monotonic() + self._seconds
            if not was_active:
                self._loop.wake()

    def stop(self) -> None:
        self._loop._due.pop(self, None)
