"""Running jobs in the worker process, and surviving its crashes."""

import os
import pickle
import subprocess
import threading
from contextlib import suppress
from dataclasses import replace
from queue import Empty, Queue
from typing import IO, Self

from audio.store.speech_models import SpeechModel, download_if_missing, is_installed
from core.asr.job import Event, Failed, Finished, Job, Progress
from core.base import log
from core.base.helper_process import helper_command
from core.transcript.model import Word

_WORKER_ENVIRONMENT = {
    # The worker runs a thread for each core already.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
# glibc would hand the encoder's buffers back after every chunk, or keep a set for each thread.
# Kaldi, with its many small allocations, is faster left alone.
_WHISPER_ENVIRONMENT = {
    "MALLOC_ARENA_MAX": "1",
    "MALLOC_MMAP_THRESHOLD_": "268435456",
    "MALLOC_TRIM_THRESHOLD_": "268435456",
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",  # each token reads all of the decoder's weights
}
_AT_ONCE = 2


class _Process:
    def __init__(self, first: SpeechModel | None) -> None:
        is_whisper = first and first.kind == "Whisper"
        log.write("worker started")
        with open(log.path() if log.path().exists() else os.devnull, "ab") as errors:
            self._child = subprocess.Popen(
                helper_command("core.asr.worker.process"),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env=os.environ | _WORKER_ENVIRONMENT | (_WHISPER_ENVIRONMENT if is_whisper else {}),
                start_new_session=True,  # Ctrl-C is the app's to handle
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        self.events: Queue[Event | None] = Queue()
        self._reader = threading.Thread(target=self._read, args=(self._child.stdout,), daemon=True)
        self._reader.start()

    def _read(self, stream: IO[bytes]) -> None:
        with suppress(EOFError, pickle.UnpicklingError), stream:
            while True:
                self.events.put(pickle.load(stream))
        self.events.put(None)

    def send(self, job: Job | list[SpeechModel]) -> None:
        assert self._child.stdin
        with suppress(OSError):  # a dead worker is noticed by the reader
            pickle.dump(job, self._child.stdin)
            self._child.stdin.flush()

    def stop(self) -> int:
        assert self._child.stdin
        self._child.kill()
        with suppress(OSError):
            self._child.stdin.close()
        self._reader.join()
        return self._child.wait()


class Supervisor:
    """Jobs end in order, each with one Finished or Failed, unless they are cancelled."""

    def __init__(self) -> None:
        self._process: _Process | None = None
        self._jobs: dict[int, Job] = {}
        self._words: dict[int, list[Word]] = {}  # of the jobs that the worker has
        self._run_alone: set[int] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    def submit(self, job: Job) -> None:
        if job.model and not is_installed(job.model):
            for one in job.plan:
                download_if_missing(one.model)
        self._jobs[job.number] = job
        self._hand_over()

    def prepare(self, models: list[SpeechModel]) -> None:
        """Have these loaded before the first job comes."""
        if not self._process:
            self._process = _Process(models[0])
            self._process.send(models)

    def cancel(self, number: int) -> None:
        """The worker is killed if it has the job. Its other job then resumes from the journal."""
        self._jobs.pop(number, None)
        if number in self._words:
            self.stop()
        self._hand_over()

    def stop(self) -> int | None:
        """End the worker process. Another starts when there is work."""
        process, self._process = self._process, None
        self._words.clear()
        return process.stop() if process else None

    def next_event(self, timeout: float) -> Event | None:
        try:
            if not self._process:
                return None
            event = self._process.events.get(timeout=timeout)
        except Empty:
            return None
        if event is None:
            event = self._after_crash()
        elif isinstance(event, Progress):
            self._words[event.number] += () if event.is_draft else event.words
        else:
            words = self._words.pop(event.number)
            del self._jobs[event.number]
            event = replace(event, words=tuple(words)) if isinstance(event, Finished) else event
        self._hand_over()
        return event

    def _hand_over(self) -> None:
        for number, job in list(self._jobs.items())[:_AT_ONCE]:
            if number in self._words:
                continue
            if self._words and self._run_alone & {number, *self._words}:
                break
            self._process = self._process or _Process(job.model)
            self._words[number] = []
            self._process.send(job)

    def _after_crash(self) -> Failed | None:
        suspects = list(self._words)
        log.write(f"worker ended with status {self.stop()}")
        if len(suspects) != 1:
            self._run_alone.update(suspects)  # to learn which of them it was
            return None
        job = self._jobs.pop(suspects[0])
        return Failed(
            job.number,
            f"{job.path}: the recogniser crashed; try again to go on from there (details "
            f"are in {log.path()})",
        )
