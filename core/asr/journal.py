"""The journal lets a job that was interrupted go on from where it stopped.

The worker appends each chunk's result to a file, as one line of JSON, and syncs it to the disk. A
crash, a kill or a power cut can thus spoil only the last line, which the reader skips.

Nothing records which journal belongs to which job. The file's name is a hash of everything that
the words depend on: the recording, the models, the language, the hotwords and so on. The same job
therefore finds its journal again, in any process, and a job that differs in anything finds none.
A recording is always cut into the same chunks, so a chunk is known by its first frame. A resumed
job still reads and cuts the whole recording, and only skips the decoding of known chunks.

A translation has a line for each sentence. That is known by a hash of its own, so that it is found
again after other sentences were edited.

A journal outlives its job. Whoever asked for the job calls `discard` once the transcript is safe
elsewhere. Journals that nobody comes back for are bounded by `core.asr.cache_limits`.
"""

import hashlib
import json
import logging
import os
import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from core.asr.cache_limits import trim_cache
from core.asr.job import Job, TranslationJob
from core.base import folders
from core.transcript.model import Word
from core.translation.assignments import Assignment
from core.translation.attempts import Outcome
from resources.file_system import delete_file

logger = logging.getLogger(__name__)

# Raise this whenever chunking or decoding changes, so that old journals are not mixed in.
_VERSION = 6
MAX_MEGABYTES = 200  # of all journals together
_HASHED_BYTES = 1 << 20  # from the start of the recording
_NAME_LENGTH = 32


class ChunkResult(NamedTuple):
    """This is what recognition found in one chunk, on the recording's clock."""

    first_frame: int
    words: tuple[Word, ...]
    troubles: tuple[float, ...]  # the start of each failed span
    said: str = ""  # the prompt for the next chunk's second pass, which is this chunk's draft
    is_draft: bool = False
    has_echo: bool = False  # whether the chunk was dereverberated


def _hash_of(fields: object, content: bytes = b"") -> str:
    return hashlib.sha256(json.dumps(fields).encode() + content).hexdigest()[:_NAME_LENGTH]


class _JournalFile:
    """This is the file of one journal, with a value in JSON on each line."""

    def __init__(self, recording: Path, job_fields: Mapping[str, object]) -> None:
        """`job_fields` are all else that the results depend on, besides the recording."""
        status = recording.stat()
        fields = {"version": _VERSION, "size": status.st_size, "modified": status.st_mtime_ns}
        with recording.open("rb") as file:
            name = _hash_of({**fields, **job_fields}, file.read(_HASHED_BYTES))
        self.path = folders.unfinished() / f"{name}.jsonl"
        trim_cache(self.path.parent.glob("*.jsonl"), MAX_MEGABYTES, keep=self.path)

    def _read_lines(self) -> list[bytes]:
        try:
            return self.path.read_bytes().splitlines()
        except FileNotFoundError:
            return []
        except OSError as error:
            logger.warning("A journal could not be read: %s", type(error).__name__)
            return []

    def _append(self, values: Iterable[object]) -> None:
        """Append lines. A full disk costs the chance to resume, not the job's result."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                # The line break comes first, to end a line that was cut short.
                file.writelines(b"\n" + json.dumps(value).encode() for value in values)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            logger.warning("A journal could not be written: %s", type(error).__name__)


def _describe_job(job: Job) -> dict[str, object]:
    passes = [
        {
            "folder": str(each_pass.model.folder),
            "modified": each_pass.model.folder.stat().st_mtime_ns,
            "keep_ratios": each_pass.keep_ratios,
        }
        for each_pass in job.plan.passes
    ]
    return {
        "passes": passes,
        "language": job.language,
        "terms": job.terms,
        "track": job.track,
        "variant": job.variant,
        "within": job.within,
    }


def _parse_word(row: list[Any]) -> Word:
    return Word._make(tuple(value) if isinstance(value, list) else value for value in row)


def _parse_result(line: bytes) -> ChunkResult | None:
    """Return the result on a line, or None if a kill has cut the line short."""
    try:
        stored = ChunkResult._make(json.loads(line))
        rows: Any = stored.words
        return stored._replace(words=tuple(map(_parse_word, rows)), troubles=tuple(stored.troubles))
    except (ValueError, TypeError):
        return None


class Journal(_JournalFile):
    """This is one job's journal. It holds the results of earlier runs, and takes new ones."""

    def __init__(self, job: Job) -> None:
        super().__init__(job.path, _describe_job(job))
        results = [result for result in map(_parse_result, self._read_lines()) if result]
        self._finals = {result.first_frame: result for result in results if not result.is_draft}
        self._drafts = {result.first_frame: result for result in results if result.is_draft}

    def take(self, first_frame: int) -> ChunkResult | None:
        """Hand over a chunk's final result from an earlier run, if there is one."""
        return self._finals.pop(first_frame, None)

    def take_draft(self, first_frame: int) -> ChunkResult | None:
        """Hand over the best that is known of a chunk. A final result is also left for `take`."""
        draft = self._drafts.pop(first_frame, None)
        return self._finals.get(first_frame, draft)

    def add(self, heard: ChunkResult) -> None:
        """Append a chunk's result."""
        self._append([heard])


class TranslationJournal(_JournalFile):
    """This is the journal of a recording's translations."""

    def __init__(self, job: TranslationJob) -> None:
        folder = job.model.folder
        translator = [str(folder), folder.stat().st_mtime_ns]
        super().__init__(
            job.path, {"translator": translator, "tracks": [job.track, *job.more_tracks]}
        )
        self._outcomes: dict[str, dict[str, Outcome]] = {}  # by assignment, and then by language
        for line in self._read_lines():
            with suppress(ValueError, TypeError, AttributeError):  # a kill has cut it short
                key, rows = json.loads(line)
                self._outcomes[key] = {target: Outcome._make(row) for target, row in rows.items()}

    def outcomes_of(self, assignment: Assignment) -> dict[str, Outcome]:
        """Return an assignment's outcomes by language, or none if it is still to be done."""
        return self._outcomes.get(_hash_of(assignment), {})

    def add(
        self, assignments: Sequence[Assignment], outcomes: Sequence[dict[str, Outcome]]
    ) -> None:
        added = dict(zip(map(_hash_of, assignments), outcomes, strict=True))
        self._outcomes.update(added)
        self._append(added.items())


def discard(journal: Path | None) -> None:
    """Remove a journal's file. Call this once the transcript is safe elsewhere."""
    if journal is None:
        return
    try:
        delete_file(journal)
    except OSError as error:
        logger.warning("A journal could not be removed: %s", type(error).__name__)


def clear_unfinished() -> int:
    """Remove all journals, caches and unfinished downloads, and return the bytes that freed.

    What cannot be removed stays, as the copy of a recording that is playing does on Windows.
    """
    caches = [folders.unfinished(), folders.encoder_outputs(), folders.playable(), folders.stills()]
    unfinished_downloads = folders.models().glob(".*/")
    freed_bytes = 0
    for folder in (*caches, *unfinished_downloads):
        bytes_before = _count_bytes(folder)
        shutil.rmtree(folder, ignore_errors=True)
        freed_bytes += bytes_before - _count_bytes(folder)
    return freed_bytes


def _count_bytes(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
