"""Deciding when each talk is written, and telling the user if one cannot be."""

import os
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from core.asr import journal
from core.base.errors import InputError, explain_error
from core.base.files import compute_checksum, is_same_file, write_atomically
from core.session import library, versions
from core.session.events import Event, Messages
from core.session.loop import Loop, Timer
from core.session.prompts import Prompts
from core.session.saving import restoring
from core.session.saving.course_record import record_document
from core.session.saving.writing import Outcome, Write, release, write_talk
from core.session.talk import Talk
from core.session.talk.document import DocumentState
from core.session.talks import OpenTalks
from core.session.versions import Milestone, Version
from core.settings.store import remember_recent
from core.transcript.document import to_document

_DELAY_S = 0.6


class _RunningWrite(NamedTuple):
    state: DocumentState
    outcome: Future[Outcome]


class Saving:
    """Saves each talk in the background, soon after it changes."""

    def __init__(self, loop: Loop, talks: OpenTalks, prompts: Prompts, messages: Messages) -> None:
        # Its document has other words than it knows, and all of its own are safe.
        self.changed_elsewhere = Event[Talk]()
        self._loop = loop
        self._talks = talks
        self._prompts = prompts
        self._messages = messages
        self._executor = ThreadPoolExecutor(1, "pausemark")
        self._timer = Timer(loop, _DELAY_S, self._write_changed_talks)
        self._running: dict[Talk, _RunningWrite] = {}
        self._tried_states: dict[Talk, DocumentState] = {}
        self._journals: dict[Talk, Path] = {}  # to discard, once the words are saved
        self._told_folders: set[Path] = set()
        self._is_closed = False
        talks.talk_changed.connect(self._note_change)
        talks.removed.connect(self._forget)

    # By itself

    def replace_journal(self, talk: Talk, journal_file: Path | None) -> None:
        """Save a talk that was just transcribed, and then discard the recogniser's journal."""
        self.finish_write(talk)
        if journal_file and talk.document.needs_saving:
            self._journals[talk] = journal_file
        else:
            journal.discard(journal_file)
        self._write_changed_talks()

    def _note_change(self, talk: Talk) -> None:
        if not self._timer.is_active and self._is_due(talk):  # steady typing must not put it off
            self._timer.start()

    def _is_due(self, talk: Talk) -> bool:
        """Tell whether it has changed. A write that failed is not repeated for the same words."""
        document = talk.document
        return document.needs_saving and not document.state.is_same_as(self._tried_states.get(talk))

    def _write_changed_talks(self) -> None:
        for talk in self._talks.all:
            if talk not in self._running and self._is_due(talk):
                self._start_write(talk)

    def _start_write(self, talk: Talk) -> None:
        document = talk.document
        write = Write(
            transcript=document.snapshot(),
            title=talk.title,
            source=talk.source.path if talk.source.pasted_text is None else None,
            source_key=talk.source.content_key,
            path=document.path,
            checksum=document.checksum,
            kept_file=document.kept_file,
            course=talk.course.record if talk.course and talk.lecture else None,
            lecture_id=talk.lecture_id,
            original=None if talk in self._tried_states else document.original,
        )
        running = _RunningWrite(document.state, self._executor.submit(write_talk, write))
        document.mark_writing()
        self._running[talk] = running
        self._tried_states[talk] = running.state

        def finish() -> None:
            if self._running.get(talk) is running:
                self.finish_write(talk)

        running.outcome.add_done_callback(lambda _: self._loop.call_soon(finish))

    def finish_write(self, talk: Talk) -> None:
        """Wait for the talk's write, if one is under way, so that it knows what its file holds."""
        running = self._running.pop(talk, None)
        if not running:
            return
        outcome = running.outcome.result()
        if outcome.kept_file or not outcome.problem:
            journal.discard(self._journals.pop(talk, None))
        if outcome.problem:
            self._take_failure(talk, outcome)
            return
        assert outcome.path
        self._told_folders.discard(_folder_of(talk, outcome.path))
        if talk.document.kept_file or not (talk.course or talk.document.path):
            place = talk.course.record.folder if talk.course else outcome.path
            remember_recent(place, instead_of=talk.document.kept_file)
        record_document(talk, outcome.path)
        talk.document.mark_saved(outcome.path, outcome.checksum, running.state)

    def _take_failure(self, talk: Talk, outcome: Outcome) -> None:
        kept_file = outcome.kept_file
        is_new_file = kept_file != talk.document.kept_file
        talk.document.mark_failed(outcome.problem, kept_file)
        if not (kept_file and outcome.path):
            self.tell_once(
                Path(), f"“{talk.title}” cannot be saved: {outcome.problem}. Use File ▸ Save As"
            )
        elif outcome.is_changed_elsewhere:
            # Not at once: whoever asked for this write still expects the talk to be listed.
            self._loop.call_soon(partial(self._give_way, talk))
        else:
            if is_new_file:
                remember_recent(kept_file)
            self.tell_once(
                _folder_of(talk, outcome.path),
                f"{outcome.problem}. Your work is kept on this computer, and goes there as soon "
                "as it can. File ▸ Save As puts it elsewhere",
            )

    def tell_once(self, folder: Path, problem: str) -> None:
        """Tell what is wrong with a folder, unless that was done since it last worked."""
        if folder not in self._told_folders:
            self._told_folders.add(folder)
            self._messages.problem.emit(problem)

    def _forget(self, talk: Talk) -> None:
        self._running.pop(talk, None)
        self._tried_states.pop(talk, None)
        self._journals.pop(talk, None)

    # Changes elsewhere

    def follow_file(self, talk: Talk) -> None:
        """Look at an open talk's document again. It may have changed, or be writable again."""
        self.finish_write(talk)
        document = talk.document
        path = talk.source.course_document or document.path
        is_idle = talk.is_editable and not talk.is_working
        if document.needs_saving:
            self._start_write(talk)
        elif path and is_idle and compute_checksum(path) not in (document.checksum, None):
            self.changed_elsewhere.emit(talk)

    def _give_way(self, talk: Talk) -> None:
        """Let the words that were saved elsewhere take the place of the talk's own."""
        if talk not in self._talks.all or not talk.document.problem:
            return
        self.finish_write(talk)
        try:
            restoring.keep_milestone(talk, Milestone.CHANGED_ELSEWHERE)
        except InputError as error:
            self._messages.problem.emit(f"{talk.document.problem}; and {error}")
            return
        has_own_work = talk.history.can_undo or not talk.source.transcribed_from
        self.changed_elsewhere.emit(talk)
        if has_own_work:
            self._messages.problem.emit(
                f"“{talk.title}” was changed elsewhere, and is shown as its file now has it. "
                "Your own last changes are under File ▸ Earlier Versions"
            )

    # At once

    def save(self, talk: Talk) -> bool:
        """Write the talk, even captions that were only opened. Return whether its file has it."""
        self.finish_write(talk)
        if talk.is_unsaved or talk.document.needs_saving:
            self._start_write(talk)
            self.finish_write(talk)
        return not talk.is_unsaved

    def save_changed(self, talks: Iterable[Talk]) -> list[Talk]:
        """Write those that have changed. Return the ones whose words could be kept nowhere."""
        lost = []
        for talk in list(talks):
            self.finish_write(talk)
            if talk.document.needs_saving and not self.save(talk) and not talk.document.is_waiting:
                lost.append(talk)
        return lost

    def save_as(self, talk: Talk) -> bool:
        """Move the talk to a file that the user names. Outside its course, that is only a copy."""
        path = self._prompts.ask_where_to_save(talk)
        if not path:
            return False
        self.save_changed([talk])
        is_copy = talk.course and not talk.course.record.holds(path)
        key = path if is_copy else talk.lecture_id or path
        state = talk.document.state
        try:
            _refuse_own_source(talk, path)
            data = to_document(talk.document.snapshot())
            versions.keep_replaced(key, path, data)
            write_atomically(path, data)
        except (InputError, OSError) as error:
            self._messages.problem.emit(explain_error(error, path))
            return False
        if is_copy:
            self._messages.done.emit(f"Saved a copy as {path}; the course goes on using its own")
            return True
        for file in (talk.document.kept_file, talk.document.path):
            if file and library.holds(file) and not is_same_file(file, path):
                release(file, path, key)
                remember_recent(path, instead_of=file)
        if not talk.course:
            remember_recent(path)
            if not talk.document.is_named:
                talk.document.set_title(path.stem, is_named=False)
        record_document(talk, path)
        talk.document.mark_saved(path, compute_checksum(path), state)
        self._messages.done.emit(f"Saved as {path}, which gets your changes from now on")
        return True

    def close(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            self.save_changed(self._talks.all)
            self._executor.shutdown()

    # Earlier versions

    def versions_of(self, talk: Talk) -> list[Version]:
        """Return the talk's earlier versions, the newest first."""
        self.save_changed([talk])
        return versions.versions_of(*restoring.keys_of(talk))

    def restore(self, talk: Talk, version: Version) -> None:
        """Bring a version back, as an edit. The words that it replaces become one."""
        restoring.restore(talk, version, self._prompts, self._messages)


def _folder_of(talk: Talk, document: Path) -> Path:
    return talk.course.record.folder if talk.course else document.parent


def _refuse_own_source(talk: Talk, path: Path) -> None:
    """Raise InputError if the path is that of the talk's recording, or of its imported text."""
    is_imported = not (talk.source.is_document or talk.source.path == talk.document.path)
    for file in (talk.transcript.recording, talk.source.path if is_imported else None):
        if file and os.path.exists(file) and is_same_file(path, file):
            raise InputError(f"{path}: the talk was made from this file; choose another name")
