"""Plain callbacks, by which the session tells its views what has changed."""

import sys
from collections.abc import Callable
from typing import Generic, TypeVarTuple

Arguments = TypeVarTuple("Arguments")


class Event(Generic[*Arguments]):
    """Emitted once a change is whole. No listener may count on coming before another."""

    def __init__(self) -> None:
        self.listeners: list[Callable[[*Arguments], object]] = []

    def connect(self, listener: Callable[[*Arguments], object]) -> None:
        self.listeners.append(listener)

    def emit(self, *arguments: *Arguments) -> None:
        for listener in list(self.listeners):
            if listener in self.listeners:  # an earlier one may have ended its subscription
                call_guarded(listener, *arguments)


def call_guarded(callback: Callable[[*Arguments], object], *arguments: *Arguments) -> None:
    """A fault goes to the exception hook, so that it leaves no change half told."""
    try:
        callback(*arguments)
    except Exception as error:
        sys.excepthook(type(error), error, error.__traceback__)


class Subscriptions:
    """For a listener that lives less long than the events."""

    def __init__(self) -> None:
        self._endings: list[Callable[[], None]] = []

    def add(self, event: Event[*Arguments], listener: Callable[[*Arguments], object]) -> None:
        event.connect(listener)
        self._endings.append(lambda: event.listeners.remove(listener))

    def end(self) -> None:
        while self._endings:
            self._endings.pop()()


class Messages:
    """For the user."""

    def __init__(self) -> None:
        self.problem = Event[str]()
        self.done = Event[str]()
