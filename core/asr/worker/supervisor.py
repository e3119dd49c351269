"""The supervisor runs jobs in the worker process, and survives its crashes."""

import os
import pickle
import subprocess
import threading
from contextlib import suppress
from dataclasses import replace
from queue import Empty, Queue
from typing import IO, Self

from audio.store.speech_models import SpeechModel
from core.asr.job import Job, JobEvent, JobFailed, JobFinished, JobProgress, TranslationJob
from core.base import log
from core.base.helper_process import build_helper_command
from core.transcript.model import Word

_WORKER_MODULE = "core.asr.worker.process"
_WORKER_ENVIRONMENT = {
    # The worker runs a thread for each core already.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
# glibc would hand its buffers back after every chunk, or keep a set for each thread.
# Vosk's Kaldi, with its many small allocations, is faster left alone.
_ONNX_ENVIRONMENT = {
    "MALLOC_ARENA_MAX": "1",
    "MALLOC_MMAP_THRESHOLD_": "3500000",  # so that loading weights leaves no holes in the heap
    "MALLOC_TRIM_THRESHOLD_": "268435456",
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",  # each token reads all of the decoder's weights
}
_MAX_JOBS_IN_WORKER = 2  # it starts on the second while it ends the first
# A worker that is killed as it starts may leave a console host behind, which keeps its pipe open.
_PIPE_END_WAIT_S = 2


class _WorkerProcess:
    """This starts a worker process, and gathers its `events`. None among them marks its end."""

    def __init__(self, first_model: SpeechModel | None) -> None:
        environment = os.environ | _WORKER_ENVIRONMENT
        if first_model and first_model.kind != "Vosk":
            environment |= _ONNX_ENVIRONMENT
        log.write("worker started")
        with open(log.path() if log.path().exists() else os.devnull, "ab") as errors:
            self._child = subprocess.Popen(
                build_helper_command(_WORKER_MODULE),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env=environment,
                start_new_session=True,  # Ctrl-C is the app's to handle
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        self.events: Queue[JobEvent | None] = Queue()
        self._reader = threading.Thread(target=self._read, args=(self._child.stdout,), daemon=True)
        self._reader.start()

    def _read(self, stream: IO[bytes]) -> None:
        with suppress(EOFError, pickle.UnpicklingError), stream:  # it may die within an event
            while True:
                self.events.put(pickle.load(stream))
        self.events.put(None)

    def send(self, request: Job | TranslationJob | list[SpeechModel]) -> None:
        """Send a job, or models to load ahead."""
        assert self._child.stdin
        with suppress(OSError):  # a dead worker is noticed by the reader
            pickle.dump(request, self._child.stdin)
            self._child.stdin.flush()

    def stop(self) -> int:
        """Kill the process, and return its exit status."""
        assert self._child.stdin
        self._child.kill()
        with suppress(OSError):  # the pipe is broken now
            self._child.stdin.close()
        self._reader.join(_PIPE_END_WAIT_S)
        return self._child.wait()


class Supervisor:
    """This queues jobs for a worker process, which it starts when there is work.

    Jobs end in order, each with one event that is no progress event, unless they are cancelled.
    """

    def __init__(self) -> None:
        self._process: _WorkerProcess | None = None
        self._jobs: dict[int, Job | TranslationJob] = {}  # all that have not ended, by number
        self._words_of_sent_jobs: dict[int, list[Word]] = {}  # has a key for each job in the worker
        self._crash_suspects: set[int] = set()  # these jobs must have the worker to themselves

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def busy(self) -> bool:
        """This tells whether any job has yet to end."""
        return bool(self._jobs)

    def submit(self, job: Job | TranslationJob) -> None:
        """Put a job in line. Its number must differ from those of the others there."""
        self._jobs[job.number] = job
        self._send_jobs()

    def prepare(self, models: list[SpeechModel]) -> None:
        """Start the worker, and have it load these models before the first job comes."""
        if models and not self._process:
            self._process = _WorkerProcess(models[0])
            self._process.send(models)

    def cancel(self, number: int) -> None:
        """Drop a job. A worker that has it is killed, and its other job resumes by its journal."""
        self._jobs.pop(number, None)
        if number in self._words_of_sent_jobs:
            self.stop()
        self._send_jobs()

    def stop(self) -> int | None:
        """End the worker process, and return its exit status. Another starts when there is work."""
        process = self._process
        self._process = None
        self._words_of_sent_jobs.clear()
        return process.stop() if process else None

    def next_event(self, timeout: float) -> JobEvent | None:
        """Return the next event, or None if none comes within `timeout` seconds."""
        if not self._process:
            return None
        try:
            event = self._process.events.get(timeout=timeout)
        except Empty:
            return None
        if event is None:
            event = self._handle_crash()
        elif isinstance(event, JobProgress):
            if not event.is_draft:
                self._words_of_sent_jobs[event.number] += event.words
        else:
            del self._jobs[event.number]
            words = self._words_of_sent_jobs.pop(event.number)
            if isinstance(event, JobFinished):
                event = replace(event, words=tuple(words))
        self._send_jobs()
        return event

    def _send_jobs(self) -> None:
        """Send the worker the first jobs in line, as far as it has room."""
        sent = self._words_of_sent_jobs
        for number, job in list(self._jobs.items())[:_MAX_JOBS_IN_WORKER]:
            if number in sent:
                continue
            if sent and self._crash_suspects & {number, *sent}:
                break
            self._process = self._process or _WorkerProcess(job.model)
            sent[number] = []
            self._process.send(job)

    def _handle_crash(self) -> JobFailed | None:
        """Fail the job that killed the worker. If it had two, run each alone to learn which."""
        suspects = list(self._words_of_sent_jobs)
        status = self.stop()
        log.write(f"worker ended with status {status}")
        if len(suspects) != 1:
            self._crash_suspects.update(suspects)
            return None
        job = self._jobs.pop(suspects[0])
        culprit = "recogniser" if isinstance(job, Job) else "translator"
        return JobFailed(
            job.number,
            f"{job.path}: the {culprit} crashed; try again to go on from there (details "
            f"are in {log.path()})",
        )
