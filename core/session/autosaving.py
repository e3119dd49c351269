"""Autosaving every unsaved talk, and offering back what an earlier run left."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple
from functools import partial
from pathlib import Path

from filelock import BaseFileLock, FileLock

from core.asr import journal
from core.base.errors import InputError, explain
from core.base.files import fingerprint, is_same_file
from core.importers import readers
from core.session import autosave_store
from core.session.background import Background
from core.session.courses import Courses
from core.session.events import Event, Messages
from core.session.keeping_redactions import keep_redactions_saved_elsewhere
from core.session.loop import Loop, Timer
from core.session.queue import Queue
from core.session.talk import Talk
from core.session.talks import OpenTalks
from core.transcript.document import SUFFIX
from core.transcript.model import Transcript

_DELAY_S = 0.6


def _locked(folder: Path) -> BaseFileLock | None:
    """A running window holds its folder's lock, so that no other offers its work."""
    with suppress(OSError):  # as is its Timeout
        (lock := FileLock(folder / "lock")).acquire(timeout=0)
        return lock
    return None


class Autosaving:
    def __init__(
        self, loop: Loop, talks: OpenTalks, queue: Queue, courses: Courses, messages: Messages
    ) -> None:
        self._talks, self._queue, self._courses, self._messages = talks, queue, courses, messages
        self._folder = autosave_store.new_folder()
        self._locks = {
            f: lock for f in autosave_store.other_folders(self._folder) if (lock := _locked(f))
        }
        self.leftovers = [
            left for folder in self._locks for left in autosave_store.leftovers(folder)
        ]
        self.unfinished = [
            file for folder in self._locks for file in autosave_store.unfinished(folder)
        ]
        self.leftovers_changed = Event[()]()
        self._queued: list[autosave_store.Unfinished] = []
        self.background = Background(loop.call_soon)
        self._changed: set[Talk] = set()
        self._discarded: set[Talk] = set()
        self._kept: dict[Talk, tuple[Transcript, object]] = {}  # as last written
        self._timer = Timer(loop, _DELAY_S, self._keep_changed)
        talks.talk_changed.connect(self._note_change)
        talks.removed.connect(self._note_change)
        queue.recognised.connect(
            lambda talk, file: self._keep(talk, partial(journal.discard, file))
        )

    def has_leftover_of(self, talk: Talk) -> bool:
        """Return whether an earlier run left work on this talk that is not recovered yet."""
        lecture = talk.lecture
        document = talk.course.record.present(lecture.document) if talk.course and lecture else None
        return any(
            is_same_file(leftover.saved_as, document)
            if leftover.saved_as and document
            else leftover.title == talk.title
            for leftover in self.leftovers
        )

    def restore(self) -> None:
        restored = []
        for leftover in self.leftovers:
            try:
                transcript = readers.read(leftover.file).transcript
            except Exception as error:
                self._messages.problem.emit(explain(error, leftover.file))
                continue
            talk = self._talks.make(
                leftover.saved_as or transcript.recording or Path(leftover.title)
            )
            talk.title, talk.is_recovered = leftover.title, True
            talk.saved_as, talk.saved_print = leftover.saved_as, leftover.saved_print
            talk.begin_editing(transcript)
            if leftover.saved_as and fingerprint(leftover.saved_as) != leftover.saved_print:
                keep_redactions_saved_elsewhere(talk, leftover.saved_as, self._messages)
            restored.append(self._talks.add(talk))
            self._keep(talk, partial(autosave_store.drop, leftover.file))
            if talk.is_partial:
                self._queue.start(talk)
        for file in self.unfinished:
            if not self._talks.with_file(file.source):
                talk = self._talks.make(file.source)
                talk.recording, talk.language, talk.track, talk.terms = astuple(file)[1:]
                restored.append(self._talks.add(talk))
                self._queue.start(talk)
        if restored:
            self._talks.select(restored[0])
        self._courses.rejoin(restored)
        self._keep_queue()
        self._forget_others()

    def discard_leftovers(self) -> None:
        for leftover in self.leftovers:
            autosave_store.drop(leftover.file)
        self._forget_others()

    def _forget_others(self) -> None:
        self.leftovers, self.unfinished = [], []
        self.leftovers_changed.emit()
        for folder in self._locks.keys() - {self._folder}:
            self._run(partial(autosave_store.keep_queue, folder, ()))

    def _keep_queue(self) -> None:
        queued = [
            autosave_store.Unfinished(
                t.source.absolute(),
                t.recording and t.recording.absolute(),
                t.language,
                t.track,
                t.terms,
            )
            for t in self._talks.all
            if t.is_working and t.pasted is None and not t.saved_as and t.source.suffix != SUFFIX
        ]
        if queued != self._queued:
            self._queued = queued
            self._lock_own()
            self._run(partial(autosave_store.keep_queue, self._folder, queued))

    def discard(self, talk: Talk) -> None:
        """The user wants its unsaved work gone."""
        self._discarded.add(talk)
        self._keep(talk)

    def keep_now(self) -> bool:
        """Whether everything unsaved could be written."""
        try:
            for talk in self._talks.all:
                if talk.is_unsaved:
                    self.background.wait_for(self._task(talk))
        except InputError as error:
            self._messages.problem.emit(str(error))
            return False
        return True

    def close(self) -> None:
        self._keep_changed()
        self.background.close(finish=True)
        for folder, lock in self._locks.items():
            lock.release()
            autosave_store.remove_if_empty(folder)

    def _note_change(self, talk: Talk) -> None:
        self._changed.add(talk)
        if not self._timer.is_active:  # steady typing must not put the saving off
            self._timer.start()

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
        return partial(
            autosave_store.keep, self._folder, talk.number, talk.document, talk.title, *saved
        )

    def _keep(self, talk: Talk, *afterwards: Callable[[], None]) -> None:
        self._changed.discard(talk)
        if talk.is_unsaved and talk in self._talks.all and talk not in self._discarded:
            state = talk.transcript, (talk.title, talk.listened, talk.saved_print)
            old, self._kept[talk] = self._kept.get(talk), state
            is_kept = old and old[0] is state[0] and old[1] == state[1] and not afterwards
            if not is_kept:
                self._run(self._task(talk), *afterwards)
        else:
            self._kept.pop(talk, None)
            self._run(
                partial(autosave_store.drop, self._folder / f"{talk.number}{SUFFIX}"), *afterwards
            )

    def _run(self, *steps: Callable[[], None]) -> None:
        self.background.run(
            lambda: [step() for step in steps],
            lambda _: None,
            lambda error: self._messages.problem.emit(
                f"Autosave failed, so save your work elsewhere. {explain(error)}"
            ),
        )
