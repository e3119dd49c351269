"""Long work that the user asked for, such as an export. It is listed, and can be cancelled.

A task has a thread of its own, so the user goes on working. It is started in two stages: `prepare`
runs on the session's thread when the task's turn comes, takes what it needs of the session, and
returns the work. The work runs on the task's thread, and touches nothing of the session.

A thread cannot be stopped from outside. So the work reports its progress often, and a report raises
`CancelledError` once the task is cancelled. The task stays listed until the work has cleaned up.
"""

import threading
from collections.abc import Callable, Collection, Hashable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic

from core.base.keep_awake import staying_awake
from core.session.background import Result, ignore_result
from core.session.events import Event
from core.session.loop import Loop

StepProgress = Callable[[str, int, int], None]  # gets a step's name, how much is done, and of what
Work = Callable[[StepProgress], Result]


@dataclass(frozen=True, kw_only=True)
class TaskSpec(Generic[Result]):
    """What a task does. Exactly one of `done`, `failed` and `cancelled` is called at its end."""

    title: str  # such as "Exporting “Week 1”"
    prepare: Callable[[], Work[Result]]
    done: Callable[[Result], object] = ignore_result
    failed: Callable[[BaseException], object]
    cancelled: Callable[[], object] = lambda: None
    # What it needs for itself alone, such as its files or a model. Tasks that share one take turns.
    resources: Collection[Hashable] = ()


class Task:
    """A task as the list shows it."""

    def __init__(self, spec: TaskSpec[Any]) -> None:
        self.spec = spec
        self.step = "Waiting"
        self.share: float | None = None  # of the step; None while there is no measure
        self.is_cancelled = False
        self._thread: threading.Thread | None = None
        self._interrupted = threading.Event()  # by cancelling it, or by restarting it

    @property
    def title(self) -> str:
        return self.spec.title


class Tasks:
    """The tasks that run or wait, the oldest first."""

    def __init__(self, loop: Loop) -> None:
        self.all: list[Task] = []
        self.changed = Event[()]()  # which tasks there are, or how far one is
        self._loop = loop

    def start(self, spec: TaskSpec[Result]) -> Task:
        """List a task, and run it as soon as no older one needs any of its resources."""
        task = Task(spec)
        self.all.append(task)
        self._dispatch()
        return task

    def is_using(self, resource: Hashable) -> bool:
        """Tell whether a listed task needs this resource."""
        return any(resource in task.spec.resources for task in self.all)

    def cancel(self, task: Task) -> None:
        """Stop a task. One whose work ends before its next report is still done."""
        if task not in self.all:
            return
        task.is_cancelled = True
        if task._thread:
            self._interrupt(task, "Stopping")
        else:
            self._end(task, task.spec.cancelled)

    def restart(self, task: Task) -> None:
        """Drop what a running task has done, and prepare it again, since its input has changed."""
        if task._thread and not task.is_cancelled:
            self._interrupt(task, "Starting again")

    def close(self) -> None:
        """Stop every task, and wait until each has cleaned up. No outcome is told."""
        tasks = self.all
        self.all = []
        for task in tasks:
            task._interrupted.set()
        for task in tasks:
            if task._thread:
                task._thread.join()

    def _interrupt(self, task: Task, step: str) -> None:
        task._interrupted.set()
        task.step = step
        task.share = None
        self.changed.emit()

    def _dispatch(self) -> None:
        taken: set[Hashable] = set()
        for task in self.all:
            if not task._thread and taken.isdisjoint(task.spec.resources):
                self._launch(task)
            taken.update(task.spec.resources)
        self.changed.emit()

    def _launch(self, task: Task) -> None:
        try:
            work = task.spec.prepare()
        except Exception as error:
            work = partial(_raise, error)
        task.step = "Starting"
        task._interrupted.clear()
        task._thread = threading.Thread(target=self._run, args=(task, work), name="pausemark")
        task._thread.start()

    def _run(self, task: Task, work: Work[object]) -> None:
        """Do the work, on the task's thread."""
        last_shown: tuple[str, float | None] | None = None

        def report_progress(step: str, done: int, total: int) -> None:
            nonlocal last_shown
            if task._interrupted.is_set():
                raise CancelledError
            share = round(min(done / total, 1.0), 2) if total else None
            if (step, share) != last_shown:  # a copy reports each of its packets
                last_shown = step, share
                self._loop.call_soon(partial(self._take_progress, task, step, share))

        tell_outcome: Callable[[], object]
        try:
            with staying_awake():
                tell_outcome = partial(task.spec.done, work(report_progress))
        except CancelledError:
            tell_outcome = task.spec.cancelled
        except Exception as error:
            tell_outcome = partial(task.spec.failed, error)
        self._loop.call_soon(partial(self._finish, task, tell_outcome))

    def _take_progress(self, task: Task, step: str, share: float | None) -> None:
        if not task._interrupted.is_set():
            task.step = step
            task.share = share
            self.changed.emit()

    def _finish(self, task: Task, tell_outcome: Callable[[], object]) -> None:
        if task not in self.all:
            return
        task._thread = None
        if task._interrupted.is_set() and not task.is_cancelled:
            self._dispatch()
        else:
            self._end(task, tell_outcome)

    def _end(self, task: Task, tell_outcome: Callable[[], object]) -> None:
        self.all.remove(task)
        try:
            tell_outcome()  # first, so that the next task is prepared with its result in place
        finally:
            self._dispatch()


def _raise(error: Exception, _progress: StepProgress) -> None:
    raise error
