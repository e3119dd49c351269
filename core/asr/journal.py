"""Finished chunks, kept on disk as they come, so that an interrupted recording resumes."""

import hashlib
import json
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from audio.store.speech_models import SpeechModel
from core.asr.job import Job
from core.asr.plan import Pass, Plan
from core.base import folders
from core.transcript.model import Word

# Raise this whenever chunking or recognition changes, so that old journals are not mixed in.
_VERSION = 5
MAX_MEGABYTES = 200  # of all journals; the oldest go first
MAX_DAYS = 30  # after which one is forgotten
_SAMPLED_BYTES = 1 << 20


class Heard(NamedTuple):
    """One chunk's result."""

    first_frame: int
    words: tuple[Word, ...]
    troubles: tuple[float, ...]
    said: str = ""  # the first hearing's text, which prompts the next chunk's second hearing
    is_draft: bool = False
    has_echo: bool = False


def _name(job: Job, plan: Plan) -> str:
    status = job.path.stat()
    model = [(one, one.model.folder.stat().st_mtime_ns) for one in plan]
    settings = (
        _VERSION,
        status.st_size,
        status.st_mtime_ns,
        model,
        job.language,
        job.terms,
        job.track,
        job.variant,
        job.within,
    )
    with job.path.open("rb") as file:
        return hashlib.sha256(ascii(settings).encode() + file.read(_SAMPLED_BYTES)).hexdigest()[:32]


class Journal:
    def __init__(self, job: Job, other: SpeechModel | None = None, plan: Plan = ()) -> None:
        """With no `plan`, `other` hears after the job's own model."""
        plan = plan or tuple(Pass(model) for model in (job.model, other) if model)
        self.path = folders.unfinished() / f"{_name(job, plan)}.jsonl"
        self._done: dict[int, Heard] = {}
        self._drafts: dict[int, Heard] = {}
        _trim(keep=self.path)
        with suppress(OSError), self.path.open("rb") as file:
            for line in file:
                with suppress(ValueError, TypeError):  # a kill can cut a line short
                    frame, rows, troubles, said, is_draft, has_echo = json.loads(line)
                    words = (
                        Word._make(tuple(v) if isinstance(v, list) else v for v in row)
                        for row in rows
                    )
                    heard = Heard(frame, tuple(words), tuple(troubles), said, is_draft, has_echo)
                    (self._drafts if is_draft else self._done)[frame] = heard

    def take(self, first_frame: int) -> Heard | None:
        return self._done.pop(first_frame, None)

    def take_draft(self, first_frame: int) -> Heard | None:
        """The best that is known of a chunk. A finished one is left for `take`."""
        draft = self._drafts.pop(first_frame, None)
        return self._done.get(first_frame, draft)

    def add(self, heard: Heard) -> None:
        """A full disk costs the chance to resume, not the transcript."""
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.write(b"\n" + json.dumps(heard).encode())
                file.flush()
                os.fsync(file.fileno())


def _trim(keep: Path) -> None:
    with suppress(OSError):
        files = sorted(
            ((f.stat(), f) for f in keep.parent.glob("*.jsonl")), key=lambda f: -f[0].st_mtime
        )
        total = 0
        for status, file in files:
            total += status.st_size
            is_old = time.time() - status.st_mtime > MAX_DAYS * 86400
            if file != keep and (is_old or total > MAX_MEGABYTES * 10**6):
                file.unlink()


def discard(journal: Path | None) -> None:
    """Call once the transcript is safe elsewhere."""
    if journal:
        with suppress(OSError):
            journal.unlink()


def clear_unfinished() -> int:
    """Remove unfinished recognitions and downloads, and return how many bytes that freed."""
    freed = 0
    caches = folders.unfinished(), folders.playable(), folders.stills()
    for folder in (*caches, *folders.models().glob(".*/")):
        if folder.exists():
            freed += sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
            shutil.rmtree(folder)
    return freed
