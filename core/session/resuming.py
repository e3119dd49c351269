"""Noting what this window is transcribing, and going on with what a window left unfinished."""

import logging
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from core.base.errors import InputError
from core.session.courses.courses import Courses
from core.session.loop import Loop, Timer
from core.session.opening import Opening
from core.session.saving import earlier_releases, run_folders
from core.session.saving.run_folders import Unfinished
from core.session.talk import Talk, TalkSource
from core.session.talks import OpenTalks

_DELAY_S = 0.6
logger = logging.getLogger(__name__)


class Resuming:
    """Keeps the queue in this window's folder, whose lock tells others that it is still running."""

    def __init__(self, loop: Loop, talks: OpenTalks, opening: Opening, courses: Courses) -> None:
        self._loop = loop
        self._talks = talks
        self._opening = opening
        self._courses = courses
        self._folder = run_folders.new_folder()
        self._lock = ExitStack()
        self._stored: list[Unfinished] = []
        self._opening_files: dict[Path, Unfinished] = {}  # that have no words in this window yet
        self._list_timer = Timer(loop, 0, self._store_queue)  # before any recognition begins
        self._progress_timer = Timer(loop, _DELAY_S, self._store_queue)
        talks.list_changed.connect(self._list_timer.start)
        talks.talk_changed.connect(self._note_change)

    def resume(self) -> None:
        """Open what windows that are gone left unfinished, and what earlier releases kept."""
        with run_folders.abandoned() as folders:
            files = [Unfinished(file) for file in earlier_releases.take_over(folders)]
            files += [file for folder in folders for file in run_folders.unfinished(folder)]
            if not files:
                return
            self._opening_files = {file.source: file for file in files}
            self._opening.open_sources([_as_source(file) for file in files])
            self._store_queue()
            for folder in folders:
                run_folders.keep_queue(folder, ())

    def close(self) -> None:
        self._store_queue()
        self._lock.close()
        run_folders.remove_if_empty(self._folder)

    def _note_change(self, talk: Talk) -> None:
        if not self._progress_timer.is_active:
            self._progress_timer.start()
        if not (self._opening_files and talk.is_editable):
            return
        document = talk.document
        for path in (document.kept_file, document.path, talk.transcript.recording):
            if path and (file := self._opening_files.pop(path, None)):
                self._loop.call_soon(partial(self._go_on, talk, file))

    def _go_on(self, talk: Talk, file: Unfinished) -> None:
        """Start the recognition of a talk that was opened from a document."""
        if talk not in self._talks.all or talk.is_working:
            return
        if talk.is_partial:
            self._courses.start(talk)
        elif file.replaces and file.replaces == talk.document.checksum:
            self._courses.transcribe_again(talk, file.language, file.track)

    def _store_queue(self) -> None:
        queue = [_as_unfinished(talk) for talk in self._talks.all if _is_unfinished(talk)]
        if queue == self._stored:
            return
        self._stored = queue
        try:
            if not self._folder.exists():
                self._lock.enter_context(run_folders.lock(self._folder))
            run_folders.keep_queue(self._folder, queue)
        except (InputError, OSError) as error:  # the journals still spare the work
            logger.warning("the queue cannot be stored: %s", type(error).__name__)


def _is_unfinished(talk: Talk) -> bool:
    """Return whether the talk is being made from a file, and is not saved whole."""
    source = talk.source
    document = talk.document
    is_being_read = (source.is_document or source.kept) and not talk.is_editable
    if source.pasted_text is not None or is_being_read:
        return False
    if document.is_complete:
        return document.needs_saving and not (document.path or document.kept_file)
    return talk.is_working


def _as_unfinished(talk: Talk) -> Unfinished:
    source = talk.source
    return Unfinished(
        source=talk.document.path or source.path.absolute(),
        recording=source.recording.absolute() if source.recording else None,
        language=source.language,
        track=source.track,
        terms=source.terms,
        replaces=talk.document.checksum,
    )


def _as_source(file: Unfinished) -> TalkSource:
    return TalkSource(
        path=file.source,
        recording=file.recording,
        language=file.language,
        track=file.track,
        terms=file.terms,
    )
