"""Autosaving every unsaved talk, and offering back what an earlier run left."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple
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
        self.unfinished = [file for folder in self._locks for file in autosave.unfinished(folder)]
        self._queued: list[autosave.Unfinished] = []
        self.background = Background(self)
        self._changed: set[Talk] = set()
        self._timer = QTimer(self, interval=_DELAY_MS, singleShot=True)
        self._timer.timeout.connect(self._keep_changed)
        queue.added.connect(self._watch)
        queue.removed.connect(self._note_progress)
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
            talk.saved_as, talk.saved_print = leftover.saved_as, leftover.saved_print
            talk.is_recovered = True
            self._keep(talk, partial(autosave.drop, leftover.file))
            if talk.is_partial:
                self._queue.start(talk)
        under_way = {talk.transcript.recording for talk in self._queue.talks}
        for file in (file for file in self.unfinished if file.source not in under_way):
            talk = self._queue.new_talk(file.source)
            talk.recording, talk.language, talk.track, talk.terms = astuple(file)[1:]
            self._queue.start(talk)
        self._keep_queue()
        self._forget_others()

    def discard_leftovers(self) -> None:
        for leftover in self.leftovers:
            autosave.drop(leftover.file)
        self._forget_others()

    def _forget_others(self) -> None:
        self.leftovers, self.unfinished = [], []
        for folder in self._locks.keys() - {self._folder}:
            self._run(partial(autosave.keep_queue, folder, ()))

    def _watch(self, talk: Talk) -> None:
        talk.changed.connect(partial(self._note_change, talk))
        talk.listened_more.connect(partial(self._note_change, talk))
        talk.progressed.connect(self._note_progress)

    def _note_progress(self) -> None:
        if not self._timer.isActive():  # steady typing must not put the saving off
            self._timer.start()

    def _keep_queue(self) -> None:
        queued = [
            autosave.Unfinished(
                t.source.absolute(),
                t.recording and t.recording.absolute(),
                t.language,
                t.track,
                t.terms,
            )
            for t in self._queue.talks
            if t.is_working and t.pasted is None and not t.saved_as
        ]
        if queued != self._queued:
            self._queued = queued
            self._lock_own()
            self._run(partial(autosave.keep_queue, self._folder, queued))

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
        self._note_progress()

    def _keep_changed(self) -> None:
        self._timer.stop()
        while self._changed:
            self._keep(self._changed.pop())
        self._keep_queue()

    def _lock_own(self) -> None:
        if self._folder not in self._locks:
            with suppress(OSError):  # the write will fail too, and say why
                self._folder.mkdir(parents=True, exist_ok=True)
            if lock := _locked(self._folder):
                self._locks[self._folder] = lock

    def _task(self, talk: Talk) -> Callable[[], None]:
        self._lock_own()
        saved = talk.saved_as, talk.saved_print
        return partial(autosave.keep, self._folder, talk.number, talk.document, talk.title, *saved)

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
