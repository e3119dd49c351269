"""Taking over the unsaved work that earlier releases kept in their `run_folders`."""

import logging
from pathlib import Path

from core.base.errors import InputError
from core.base.files import write_atomically
from core.course.store import stored_course
from core.importers import readers
from core.redaction.inheriting import carry_over
from core.session import library, versions
from core.session.dropped import document_for
from core.session.library import KeptTalk
from core.session.saving import run_folders
from core.session.saving.run_folders import Leftover
from core.session.versions import Milestone
from core.settings.store import get_settings, remember_recent
from core.transcript.document import to_document
from core.transcript.model import Transcript

logger = logging.getLogger(__name__)


def take_over(folders: list[Path]) -> list[Path]:
    """Move the copies in these locked folders into the library, and return their files there.

    Of several copies of one talk, the newest is kept, with the cuts and mutes of all. A copy that
    cannot be read is moved as it is, so that opening it tells the user why.
    """
    leftovers = [leftover for folder in folders for leftover in run_folders.leftovers(folder)]
    files = []
    for leftover in sorted(leftovers, key=lambda leftover: leftover.file.stat().st_mtime_ns):
        try:
            files.append(_move_to_library(leftover))
        except (InputError, OSError) as error:  # it stays for the next start
            logger.warning("kept work cannot be taken over: %s", type(error).__name__)
        else:
            run_folders.drop(leftover.file)
            remember_recent(files[-1])
    return list(dict.fromkeys(files))


def _move_to_library(leftover: Leftover) -> Path:
    data = leftover.file.read_bytes()
    transcript = _read(leftover.file)
    if transcript is None:
        return _add_lone(None, leftover.title, data)
    recording = transcript.recording
    has_recording = recording and recording.is_file()
    source = recording if has_recording else _find_lecture_file(leftover.title)
    document = leftover.saved_as
    if recording and has_recording and not document:  # it was transcribed a second time
        document = document_for(recording, known=())
    if document:
        earlier = library.waiting_for(document)
    else:
        lone_talks = library.made_from(source) if source else []
        earlier = next((kept for kept in lone_talks if not kept.document), None)
    if earlier:
        data = to_document(_succeeding(earlier, transcript))
    if document:
        return library.keep_waiting(document, leftover.saved_print, source, data)
    if not earlier:
        return _add_lone(source, leftover.title, data)
    write_atomically(earlier.file, data)
    return earlier.file


def _add_lone(source: Path | None, title: str, data: bytes) -> Path:
    file = library.add_lone(source, title).file
    write_atomically(file, data)
    return file


def _succeeding(earlier: KeptTalk, transcript: Transcript) -> Transcript:
    """Keep the earlier words as a version, and return the later ones with what those removed."""
    key = earlier.document or earlier.file
    saved_at = earlier.file.stat().st_mtime
    versions.keep(key, earlier.file.read_bytes(), saved_at, Milestone.CHANGED_ELSEWHERE)
    earlier_words = _read(earlier.file)
    return carry_over(earlier_words, transcript) if earlier_words else transcript


def _read(file: Path) -> Transcript | None:
    try:
        return readers.read(file).transcript
    except InputError:
        return None


def _find_lecture_file(title: str) -> Path | None:
    """Return a file of the lecture with this title, in a course that was recently open."""
    for course in filter(None, (stored_course(Path(name)) for name in get_settings().recent)):
        file_titles = course.file_titles()
        for lecture in course.lectures:
            if title == (lecture.title or file_titles[lecture.id]) and not lecture.document:
                return next(filter(None, map(course.present, lecture.source_files)), None)
    return None
