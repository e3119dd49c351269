"""Plain callbacks, by which the session tells its views what has changed."""

import sys
from collections.abc import Callable
from typing import Generic, TypeVarTuple

Arguments = TypeVarTuple("Arguments")


class Event(Generic[*Arguments]):
    """A signal without Qt. Its type arguments are those of the values that listeners get.

    Emit it only once a change is whole. No listener may count on being called before another.
    """

    def __init__(self) -> None:
        self.listeners: list[Callable[[*Arguments], object]] = []

    def connect(self, listener: Callable[[*Arguments], object]) -> None:
        self.listeners.append(listener)

    def emit(self, *arguments: *Arguments) -> None:
        for listener in list(self.listeners):
            if listener in self.listeners:  # an earlier one may have ended its subscription
                call_guarded(listener, *arguments)


def call_guarded(callback: Callable[[*Arguments], object], *arguments: *Arguments) -> None:
    """Call back, and pass any exception to `sys.excepthook`, so that later callbacks still run."""
    try:
        callback(*arguments)
    except Exception as error:
        sys.excepthook(type(error), error, error.__traceback__)


class Subscriptions:
    """Connections that are ended together, for a listener that is gone before its events are."""

    def __init__(self) -> None:
        self._disconnectors: list[Callable[[], None]] = []

    def add(self, event: Event[*Arguments], listener: Callable[[*Arguments], object]) -> None:
        event.connect(listener)
        self._disconnectors.append(lambda: event.listeners.remove(listener))

    def end(self) -> None:
        while self._disconnectors:
            disconnect = self._disconnectors.pop()
            disconnect()


class Messages:
    """The events that carry sentences for the user: what went wrong, and what was done."""

    def __init__(self) -> None:
        self.problem = Event[str]()
        self.done = Event[str]()
