"""The talks in the window, in order, and the one that is shown."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from core.base.files import is_same_file
from core.session.background import Lanes
from core.session.events import Event, Subscriptions
from core.session.loop import Loop
from core.session.open_course import OpenCourse
from core.session.talk import State, Talk


class OpenTalks:
    def __init__(self, loop: Loop) -> None:
        self.all: list[Talk] = []
        self.current: Talk | None = None
        self.lanes = Lanes(loop, may_wait=lambda lane: lane is not self.current)
        self.listed = Event[()]()  # which talks there are, their order, or which is shown
        self.removed = Event[Talk]()
        self.talk_changed = Event[Talk]()  # its words, its state, or what was heard of it
        self.talk_problem = Event[Talk, str]()
        self._loop = loop
        self._subscriptions: dict[Talk, Subscriptions] = {}

    def make(self, source: Path) -> Talk:
        """One that is not listed yet."""
        return Talk(source, self._loop, self.lanes)

    def add(self, talk: Talk) -> Talk:
        self._watch(talk)
        self.all.append(talk)
        self.select(self.current or talk)
        return talk

    def _watch(self, talk: Talk) -> None:
        self._subscriptions[talk] = own = Subscriptions()
        for event in (talk.changed, talk.progressed, talk.listened_more):
            own.add(event, partial(self.talk_changed.emit, talk))
        own.add(talk.problem, partial(self.talk_problem.emit, talk))

    def select(self, talk: Talk | None) -> None:
        self.current = talk
        self.lanes.dispatch()
        self.listed.emit()

    def remove(self, talk: Talk, instead: Talk | None = None) -> None:
        """`instead` takes its place in the list. A closed one is never shown."""
        at = self.all.index(talk)
        self.all[at : at + 1] = [instead] if instead else []
        if instead:
            self._watch(instead)
        self._subscriptions.pop(talk).end()
        self.lanes.drop(talk)
        near = (own for own in (*self.all[at:], *self.all[:at][::-1]) if own.state != State.CLOSED)
        self.current = next(near, None) if talk is self.current else self.current
        self.removed.emit(talk)
        self.select(self.current)

    def of_course(self, course: OpenCourse | None) -> list[Talk]:
        return [talk for talk in self.all if talk.course is course]

    def set_order(self, talks: Sequence[Talk]) -> None:
        """Those that are not named keep their places."""
        moved, named = iter(talks), set(talks)
        self.all[:] = [next(moved) if talk in named else talk for talk in self.all]
        self.listed.emit()

    def with_file(self, *paths: Path | None) -> list[Talk]:
        """Those that have one of these as their document, their source or their recording."""

        def is_it(talk: Talk) -> bool:
            is_source = talk.course or talk.is_working
            own = talk.saved_as, talk.transcript.recording, talk.source if is_source else None
            return any(a and b and is_same_file(a, b) for a in own for b in paths)

        return list(filter(is_it, self.all))
