"""Talks that wait for a speech model, until it arrives or the user declines it."""

from audio.store.speech_models import find_model_spec
from core.asr import model_manager
from core.asr.job import Job
from core.session.downloads import Downloads
from core.session.events import Event
from core.session.queue.attempts import Attempts
from core.session.queue.jobs import has_models_to_start
from core.session.talk import State, Talk

_NO_MODEL = "the speech model is not on this computer yet. Try again, and choose Download"


class ModelWait:
    """Requests the models that jobs lack, and tells when a waiting talk can start."""

    def __init__(self, downloads: Downloads, attempts: Attempts) -> None:
        self.can_start = Event[Talk]()
        self._downloads = downloads
        self._attempts = attempts
        self._waiting_jobs: dict[Talk, Job] = {}
        downloads.models_changed.connect(self.check)
        attempts.cancelled.connect(lambda talk: self._waiting_jobs.pop(talk, None))

    def admit(self, talk: Talk, job: Job) -> bool:
        """Request what the job lacks. Return whether it can start; if not, the talk waits."""
        can_start = has_models_to_start(talk, job)
        self._downloads.request(model_manager.lacking(job), is_essential=not can_start)
        if not can_start:
            self.add(talk, job)
        return can_start

    def add(self, talk: Talk, job: Job) -> None:
        self._waiting_jobs[talk] = job
        talk.recognition.set_state(State.LACKS_MODEL)

    def is_later_model_coming(self, job: Job) -> bool:
        """Return whether the model of a pass after the first is being downloaded."""
        specs = (find_model_spec(model) for model in job.plan.models[1:])
        return any(
            spec and not spec.is_installed and self._downloads.is_fetching(spec) for spec in specs
        )

    def check(self) -> None:
        """Let each talk go on whose model has come, and fail each whose model is not coming."""
        for talk, job in list(self._waiting_jobs.items()):
            if talk.is_editable and self.is_later_model_coming(job):
                continue  # it has its draft already
            if has_models_to_start(talk, job):
                del self._waiting_jobs[talk]
                self.can_start.emit(talk)
            elif not any(map(self._downloads.is_wanted, model_manager.lacking(job))):
                del self._waiting_jobs[talk]
                message = "" if talk.document.is_complete else _NO_MODEL
                self._attempts.stop(talk, State.FAILED, message)
