"""Autosaving every unsaved talk, and offering back what an earlier run left."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from core import autosave
from core.errors import explain
from core.formats import readers
from core.formats.document import SUFFIX
from core.recognition import journal
from gui.background import Background
from gui.talk import Talk
from gui.talk_queue import TalkQueue

_DELAY_MS = 600


def _locked(folder: Path) -> QLockFile | None:
    """A running window holds its folder's lock, so that no other offers its work."""
    lock = QLockFile(str(folder / "lock"))
    lock.setStaleLockTime(0)
    return lock if lock.tryLock(0) else None


class Keeper(QObject):
    problem = Signal(str)

    def __init__(self, queue: TalkQueue) -> None:
        super().__init__(queue)
        self._queue = queue
        self._folder = autosave.new_folder()
        self._locks = {
            f: lock for f in autosave.other_folders(self._folder) if (lock := _locked(f))
        }
        self.leftovers = [left for folder in self._locks for left in autosave.leftovers(folder)]
        self.background = Background(self)
        self._changed: set[Talk] = set()
        self._timer = QTimer(self, interval=_DELAY_MS, singleShot=True)
        self._timer.timeout.connect(self._keep_changed)
        queue.added.connect(lambda talk: talk.changed.connect(partial(self._note_change, talk)))
        queue.removed.connect(self.forget)
        queue.recognised.connect(
            lambda talk, file: self._keep(talk, partial(journal.discard, file))
        )

    def restore(self) -> None:
        for leftover in self.leftovers:
            try:
                transcript = readers.read(leftover.file).transcript
            except Exception as error:
                self.problem.emit(explain(error, leftover.file))
                continue
            talk = self._queue.new_talk(
                leftover.saved_as or transcript.recording or Path(leftover.title)
            )
            talk.title = leftover.title
            talk.begin_editing(transcript)
            talk.saved_as = leftover.saved_as
            self._keep(talk, partial(autosave.drop, leftover.file))
        self.leftovers = []

    def discard_leftovers(self) -> None:
        for leftover in self.leftovers:
            autosave.drop(leftover.file)
        self.leftovers = []

    def forget(self, talk: Talk) -> None:
        self._changed.discard(talk)
        self._run(partial(autosave.drop, self._folder / f"{talk.number}{SUFFIX}"))

    def keep_now(self) -> None:
        """Write everything unsaved, and raise if that fails."""
        for talk in self._queue.talks:
            if talk.is_unsaved:
                self.background.wait_for(self._task(talk))

    def close(self) -> None:
        self._keep_changed()
        self.background.close(finish=True)
        for folder, lock in self._locks.items():
            lock.unlock()
            autosave.remove_if_empty(folder)

    def _note_change(self, talk: Talk) -> None:
        self._changed.add(talk)
        if not self._timer.isActive():  # steady typing must not put the saving off
            self._timer.start()

    def _keep_changed(self) -> None:
        self._timer.stop()
        while self._changed:
            self._keep(self._changed.pop())

    def _task(self, talk: Talk) -> Callable[[], None]:
        if self._folder not in self._locks:
            with suppress(OSError):  # the write will fail too, and say why
                self._folder.mkdir(parents=True, exist_ok=True)
            if lock := _locked(self._folder):
                self._locks[self._folder] = lock
        return partial(
            autosave.keep, self._folder, talk.number, talk.transcript, talk.title, talk.saved_as
        )

    def _keep(self, talk: Talk, afterwards: Callable[[], None] = lambda: None) -> None:
        self._changed.discard(talk)
        if talk.is_unsaved and talk in self._queue.talks:
            self._run(self._task(talk), afterwards)
        else:
            self.forget(talk)
            afterwards()

    def _run(self, *steps: Callable[[], None]) -> None:
        self.background.run(
            lambda: [step() for step in steps],
            lambda _: None,
            lambda error: self.problem.emit(
                f"Autosave failed, so save your work elsewhere. {explain(error)}"
            ),
        )
