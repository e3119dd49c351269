"""Talks that wait for a speech model, until it arrives or the user declines it."""

from typing import NamedTuple

from audio.store.model_specs import WHISPER_BASE
from audio.store.speech_models import default_model, is_installed
from core.asr import model_manager
from core.asr.job import Job
from core.session.downloads import Downloads
from core.session.events import Event
from core.session.queue.attempts import Attempts
from core.session.queue.jobs import has_models_to_start
from core.session.talk import State, Talk

_NO_MODEL = "the speech model is not on this computer yet. Try again, and choose Download"


class _WaitingJob(NamedTuple):
    job: Job
    awaits_answer: bool


class ModelWait:
    """Requests the models that jobs lack, and tells when a waiting talk can start."""

    def __init__(self, downloads: Downloads, attempts: Attempts) -> None:
        self.can_start = Event[Talk]()
        self._downloads = downloads
        self._attempts = attempts
        self._waiting_jobs: dict[Talk, _WaitingJob] = {}
        downloads.models_changed.connect(self.check)
        attempts.cancelled.connect(lambda talk: self._waiting_jobs.pop(talk, None))

    def admit(self, talk: Talk, job: Job) -> bool:
        """Request what the job lacks. Return whether it can start; if not, the talk waits."""
        can_start = has_models_to_start(talk, job)
        self._downloads.request(model_manager.find_missing_models(job), is_essential=not can_start)
        if not can_start:
            self.add(talk, job)
        return can_start

    def add(self, talk: Talk, job: Job, awaits_answer: bool = False) -> None:
        """Let the talk wait. `awaits_answer` is as for `should_draft_meanwhile`."""
        self._waiting_jobs[talk] = _WaitingJob(job, awaits_answer)
        talk.recognition.set_state(State.LACKS_MODEL)

    def should_draft_meanwhile(self, job: Job, awaits_answer: bool) -> bool:
        """Return whether Whisper base can draft the job while a better model is on its way.

        With `awaits_answer`, a model also counts that the user is only being asked about.
        """
        if not (job.plan.preset and is_installed(default_model())):
            return False
        is_coming = self._downloads.is_wanted if awaits_answer else self._downloads.is_fetching
        return any(
            is_coming(spec)
            for spec in model_manager.find_missing_models(job)
            if spec != WHISPER_BASE
        )

    def check(self) -> None:
        """Let each talk go on whose model has come, and fail each whose model is not coming."""
        for talk, (job, awaits_answer) in list(self._waiting_jobs.items()):
            if talk.is_editable and self.should_draft_meanwhile(job, awaits_answer):
                continue  # it has its draft already
            if has_models_to_start(talk, job):
                del self._waiting_jobs[talk]
                self.can_start.emit(talk)
            elif not any(map(self._downloads.is_wanted, model_manager.find_missing_models(job))):
                del self._waiting_jobs[talk]
                message = "" if talk.document.is_complete else _NO_MODEL
                self._attempts.stop(talk, State.FAILED, message)
