"""Autosaving every unsaved talk, and offering back what an earlier run left."""

import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from filelock import BaseFileLock, FileLock, Timeout

from core.asr import journal
from core.base.errors import InputError, explain_error
from core.base.files import compute_checksum, is_same_file
from core.base.intervals import Intervals
from core.importers import readers
from core.session.autosave import store
from core.session.autosave.store import Leftover, Unfinished
from core.session.background import Background
from core.session.courses.courses import Courses
from core.session.events import Event, Messages
from core.session.keeping_redactions import keep_redactions_saved_elsewhere
from core.session.loop import Loop, Timer
from core.session.queue.queue import Queue
from core.session.talk import Talk, TalkSource
from core.session.talks import OpenTalks
from core.transcript.model import Transcript

_DELAY_S = 0.6
_Step = Callable[[], None]
logger = logging.getLogger(__name__)


class _AutosavedState(NamedTuple):
    """What a talk's copy was last written from."""

    transcript: Transcript
    title: str
    listened: Intervals
    checksum: str | None

    def is_same_as(self, other: "_AutosavedState") -> bool:
        # Transcripts are compared by identity, since comparing their words is slow.
        return self.transcript is other.transcript and self[1:] == other[1:]


class Autosaving:
    """Keeps this window's folder of copies up to date, and holds the folders of earlier runs.

    A running window holds the lock of its folder, so that no other offers its work.
    """

    def __init__(
        self, loop: Loop, talks: OpenTalks, queue: Queue, courses: Courses, messages: Messages
    ) -> None:
        self._talks = talks
        self._queue = queue
        self._courses = courses
        self._messages = messages
        self._folder = store.new_folder()
        self._locks: dict[Path, BaseFileLock] = {}  # by folder

        self.leftovers: list[Leftover] = []
        self.unfinished: list[Unfinished] = []
        self.leftovers_changed = Event[()]()
        for folder in store.other_folders(self._folder):
            if self._try_to_lock(folder):
                self.leftovers += store.leftovers(folder)
                self.unfinished += store.unfinished(folder)

        self.background = Background(loop.call_soon)
        self._timer = Timer(loop, _DELAY_S, self._autosave_changed_talks)
        self._changed_talks: set[Talk] = set()
        self._discarded_talks: set[Talk] = set()
        self._autosaved_states: dict[Talk, _AutosavedState] = {}
        self._autosaved_queue: list[Unfinished] = []
        talks.talk_changed.connect(self._note_change)
        talks.removed.connect(self._note_change)
        queue.transcription_finished.connect(self._replace_journal)

    # What an earlier run left

    def has_leftover_of(self, talk: Talk) -> bool:
        """Return whether an earlier run left work on this talk that is not recovered yet."""
        document = talk.source.course_document

        def is_of_talk(leftover: Leftover) -> bool:
            if leftover.saved_as and document:
                return is_same_file(leftover.saved_as, document)
            return leftover.title == talk.title

        return any(map(is_of_talk, self.leftovers))

    def restore(self) -> None:
        """Open all that earlier runs left, and go on with what they were transcribing."""
        recovered = [self._recover(leftover) for leftover in self.leftovers]
        requeued = [self._requeue(file) for file in self.unfinished]
        talks = [talk for talk in (*recovered, *requeued) if talk]
        if talks:
            self._talks.select(talks[0])
        self._courses.rejoin(talks)
        self._autosave_queue()
        self._forget_earlier_runs()

    def discard_leftovers(self) -> None:
        for leftover in self.leftovers:
            store.drop(leftover.file)
        self._forget_earlier_runs()

    def _recover(self, leftover: Leftover) -> Talk | None:
        """Open a copy as a talk. Its file is deleted once this window has a copy of its own."""
        try:
            transcript = readers.read(leftover.file).transcript
        except Exception as error:  # one damaged copy must not cost the user the others
            self._messages.problem.emit(explain_error(error, leftover.file))
            return None
        document = leftover.saved_as
        talk = self._talks.make(
            TalkSource(document or transcript.recording or Path(leftover.title))
        )
        talk.document.set_title(leftover.title, is_named=False)
        talk.document.set_file(document, leftover.saved_print)
        talk.document.mark_recovered()
        talk.begin_editing(transcript)
        if document and compute_checksum(document) != leftover.saved_print:
            keep_redactions_saved_elsewhere(talk, document, self._messages)
        self._talks.add(talk)
        self._autosave(talk, partial(store.drop, leftover.file))
        if talk.is_partial:
            self._queue.start(talk)
        return talk

    def _requeue(self, file: Unfinished) -> Talk | None:
        """Start an unfinished file again, unless a talk has it already."""
        if self._talks.with_file(file.source):
            return None
        source = TalkSource(
            path=file.source,
            recording=file.recording,
            language=file.language,
            track=file.track,
            terms=file.terms,
        )
        talk = self._talks.add(self._talks.make(source))
        self._queue.start(talk)
        return talk

    def _forget_earlier_runs(self) -> None:
        self.leftovers = []
        self.unfinished = []
        self.leftovers_changed.emit()
        for folder in self._locks.keys() - {self._folder}:
            self._run_in_background(partial(store.keep_queue, folder, ()))

    # This run's work

    def discard(self, talk: Talk) -> None:
        """Delete the talk's copy, since the user wants its unsaved work gone."""
        self._discarded_talks.add(talk)
        self._autosave(talk)

    def keep_now(self) -> bool:
        """Write a copy of every unsaved talk, wait for that, and return whether it worked."""
        try:
            for talk in self._talks.all:
                if talk.is_unsaved:
                    self.background.wait_for(self._prepare_write(talk))
        except InputError as error:
            self._messages.problem.emit(str(error))
            return False
        return True

    def close(self) -> None:
        self._autosave_changed_talks()
        self.background.close(finish=True)
        for folder, lock in self._locks.items():
            lock.release()
            store.remove_if_empty(folder)

    def _note_change(self, talk: Talk) -> None:
        self._changed_talks.add(talk)
        if not self._timer.is_active:  # steady typing must not put the saving off
            self._timer.start()

    def _replace_journal(self, talk: Talk, journal_file: Path | None) -> None:
        """Discard the recogniser's journal of a finished talk, once a copy has its words."""
        self._autosave(talk, partial(journal.discard, journal_file))

    def _autosave_changed_talks(self) -> None:
        self._timer.stop()
        while self._changed_talks:
            self._autosave(self._changed_talks.pop())
        self._autosave_queue()

    def _autosave(self, talk: Talk, *later_steps: _Step) -> None:
        """Write or delete the talk's copy. The later steps run only if that worked."""
        self._changed_talks.discard(talk)
        if not talk.is_unsaved or talk not in self._talks.all or talk in self._discarded_talks:
            self._autosaved_states.pop(talk, None)
            file = store.file_of(self._folder, talk.number)
            self._run_in_background(partial(store.drop, file), *later_steps)
            return
        old_state = self._autosaved_states.get(talk)
        state = _AutosavedState(
            transcript=talk.transcript,
            title=talk.title,
            listened=talk.listened,
            checksum=talk.document.checksum,
        )
        self._autosaved_states[talk] = state
        if later_steps or not (old_state and old_state.is_same_as(state)):
            self._run_in_background(self._prepare_write(talk), *later_steps)

    def _prepare_write(self, talk: Talk) -> _Step:
        """Return a step that writes the talk's copy as it is now. It may run on any thread."""
        self._lock_own_folder()
        return partial(
            store.keep,
            folder=self._folder,
            number=talk.number,
            transcript=talk.document.snapshot(),
            title=talk.title,
            saved_as=talk.document.path,
            saved_print=talk.document.checksum,
        )

    def _autosave_queue(self) -> None:
        queue = [_as_unfinished(talk.source) for talk in self._talks.all if _is_in_queue(talk)]
        if queue != self._autosaved_queue:
            self._autosaved_queue = queue
            self._lock_own_folder()
            self._run_in_background(partial(store.keep_queue, self._folder, queue))

    def _run_in_background(self, *steps: _Step) -> None:
        def run_steps() -> None:
            for step in steps:
                step()

        def tell_failure(error: BaseException) -> None:
            self._messages.problem.emit(
                f"Autosave failed, so save your work elsewhere. {explain_error(error)}"
            )

        self.background.run(run_steps, failed=tell_failure)

    def _lock_own_folder(self) -> None:
        if self._folder not in self._locks:
            self._try_to_lock(self._folder)  # if it fails, so does the write, which tells why

    def _try_to_lock(self, folder: Path) -> bool:
        lock = FileLock(folder / "lock")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0)
        except Timeout:  # its window is still running
            return False
        except OSError as error:
            logger.warning("an autosave folder cannot be locked: %s", type(error).__name__)
            return False
        self._locks[folder] = lock
        return True


def _is_in_queue(talk: Talk) -> bool:
    """Return whether the talk is being made from a file, and has no document to come back from."""
    has_document = talk.document.path or talk.source.is_document
    return talk.is_working and talk.source.pasted_text is None and not has_document


def _as_unfinished(source: TalkSource) -> Unfinished:
    return Unfinished(
        source=source.path.absolute(),
        recording=source.recording.absolute() if source.recording else None,
        language=source.language,
        track=source.track,
        terms=source.terms,
    )
