"""The talks in the window, in order, and the one that is shown."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from core.base.files import is_same_file
from core.session.background import Lanes
from core.session.events import Event, Subscriptions
from core.session.loop import Loop
from core.session.talk import State, Talk, TalkSource
from core.session.talk.open_course import OpenCourse


class OpenTalks:
    """The list of talks. It passes their events on, so that one listener can follow them all."""

    def __init__(self, loop: Loop) -> None:
        self.all: list[Talk] = []
        self.current: Talk | None = None  # the one that is shown
        self.lanes = Lanes(loop, may_wait=lambda lane: lane is not self.current)  # one per talk
        self.list_changed = Event[()]()  # which talks there are, their order, or which is shown
        self.removed = Event[Talk]()
        self.talk_changed = Event[Talk]()  # its document, its state, or what was listened to
        self.talk_problem = Event[Talk, str]()
        self.changes_announced = Event[str, Sequence[Talk]]()  # unseen ones, in these talks
        self._loop = loop
        self._subscriptions: dict[Talk, Subscriptions] = {}

    def make(self, source: TalkSource, state: State = State.WAITING) -> Talk:
        """Return a new talk, which is not listed yet."""
        return Talk(source, self._loop, self.lanes, state)

    def add(self, talk: Talk) -> Talk:
        """List a talk last, and return it. It is shown if no other is."""
        self._relay_events(talk)
        self.all.append(talk)
        self.select(self.current or talk)
        return talk

    def select(self, talk: Talk | None) -> None:
        self.current = talk
        self.lanes.dispatch()
        self.list_changed.emit()

    def remove(self, talk: Talk, replacement: Talk | None = None) -> None:
        """Take a talk off the list. If it was shown, the nearest one that is not closed is."""
        index = self.all.index(talk)
        del self.all[index]
        if replacement:
            self.all.insert(index, replacement)
            self._relay_events(replacement)
        self._subscriptions.pop(talk).end()
        self.lanes.drop(talk)
        if talk is self.current:
            nearest_first = (*self.all[index:], *reversed(self.all[:index]))
            showable = (other for other in nearest_first if other.state != State.CLOSED)
            self.current = next(showable, None)
        self.removed.emit(talk)
        self.select(self.current)

    def set_order(self, talks: Sequence[Talk]) -> None:
        """Put these talks in this order. All others keep their places."""
        in_new_order = iter(talks)
        moved = set(talks)
        self.all[:] = [next(in_new_order) if talk in moved else talk for talk in self.all]
        self.list_changed.emit()

    def of_course(self, course: OpenCourse | None) -> list[Talk]:
        """Return a course's talks, or with None those that are in no course."""
        return [talk for talk in self.all if talk.course is course]

    def with_file(self, *paths: Path) -> list[Talk]:
        """Return the talks that have one of these files as document, source or recording."""
        return [
            talk
            for talk in self.all
            if any(is_same_file(file, path) for file in _files_in_use(talk) for path in paths)
        ]

    def _relay_events(self, talk: Talk) -> None:
        subscriptions = Subscriptions()
        for event in (talk.changed, talk.progressed, talk.listened_more):
            subscriptions.add(event, partial(self.talk_changed.emit, talk))
        subscriptions.add(talk.problem, partial(self.talk_problem.emit, talk))
        subscriptions.add(
            talk.change_announced, lambda message: self.changes_announced.emit(message, [talk])
        )
        self._subscriptions[talk] = subscriptions


def _files_in_use(talk: Talk) -> list[Path]:
    """Return the talk's files. A text that a lone talk has finished importing is none of them."""
    files = [talk.document.path, talk.document.kept_file, talk.transcript.recording]
    if talk.source.kept:
        files.append(talk.source.kept.file)
    if talk.course or talk.is_working:
        files.append(talk.source.path)
    return [file for file in files if file]
