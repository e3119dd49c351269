"""The session's end of the worker process, which runs the recognisers."""

from collections.abc import Callable
from contextlib import ExitStack

from audio.store.speech_models import SpeechModel
from core.asr.job import Job, JobProgress
from core.asr.job import JobEvent as JobEvent
from core.asr.worker.supervisor import Supervisor
from core.base.keep_awake import staying_awake
from core.session.background import Background
from core.session.loop import Loop, Timer

JobListener = Callable[[JobEvent], None]
_POLL_INTERVAL_S = 0.04
_IDLE_TIMEOUT_S = 120.0  # after so long, the process ends and gives its memory back


class Worker:
    """Submits jobs, and hands each one's events to its listener on the session's thread.

    The computer is kept awake while there are jobs.
    """

    def __init__(self, loop: Loop) -> None:
        self._supervisor = Supervisor()
        self._listeners: dict[int, JobListener] = {}  # by job number
        self._poll_timer = Timer(loop, _POLL_INTERVAL_S, self._poll)
        self._idle_timer = Timer(loop, _IDLE_TIMEOUT_S, self._supervisor.stop)
        self._wake_lock = _WakeLock(loop)

    def preload(self, models: list[SpeechModel]) -> None:
        """Have these models loaded before the first job comes."""
        self._supervisor.prepare(models)
        self._idle_timer.start()

    def submit(self, job: Job, listener: JobListener) -> None:
        self._listeners[job.number] = listener
        self._supervisor.submit(job)
        self._idle_timer.stop()
        self._poll_timer.start()
        self._wake_lock.acquire()

    def cancel(self, job_number: int) -> None:
        if self._listeners.pop(job_number, None):
            self._supervisor.cancel(job_number)

    def close(self) -> None:
        self._supervisor.stop()
        self._wake_lock.close()

    def _poll(self) -> None:
        self._poll_timer.start()  # first, so that polling outlives a listener's exception
        while event := self._supervisor.next_event(timeout=0):
            listener = self._listeners[event.number]
            if not isinstance(event, JobProgress):
                del self._listeners[event.number]
            listener(event)
        if not self._supervisor.busy:
            self._poll_timer.stop()
            self._idle_timer.start()
            self._wake_lock.release()


class _WakeLock:
    """Keeps the computer from sleeping. One thread of its own both takes and leaves the lock."""

    def __init__(self, loop: Loop) -> None:
        self._is_held = False
        self._held_contexts = ExitStack()
        self._background = Background(loop.call_soon)

    def acquire(self) -> None:
        if not self._is_held:
            self._is_held = True
            self._background.run(lambda: self._held_contexts.enter_context(staying_awake()))

    def release(self) -> None:
        if self._is_held:
            self._is_held = False
            self._background.run(self._held_contexts.close)

    def close(self) -> None:
        self.release()
        self._background.close(finish=True)
