"""The released `Job` names a model where today's carries a plan. These take or give that shape."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from audio.io.recording import Recording
from audio.store.speech_models import SpeechModel, default_model, download_if_missing
from core.asr import job as current
from core.asr import journal, model_manager, planner, results
from core.asr.job import JobFinished, TranslationJob
from core.asr.plan import RecognitionPlan
from core.asr.worker import recognition, supervisor
from core.asr.worker.model_cache import ModelCache
from core.pipeline import steps
from core.pipeline.jobs import build_job
from core.settings.preset import Preset
from core.transcript.model import Transcript, Word


@dataclass(frozen=True)
class Job:
    """This is a job as it was released. The fields without a comment are as in today's."""

    number: int
    path: Path
    model: SpeechModel | None  # with none, only the silences are measured
    language: str | None = None
    terms: tuple[str, ...] = ()
    track: int | None = None
    is_careful: bool = False  # the preset is Standard, and else Quick
    finds_language: bool = False
    wants_draft: bool = False
    speakers: int | None = None
    variant: str = ""


AnyJob = Job | current.Job


def _to_current(job: AnyJob) -> current.Job:
    if isinstance(job, current.Job):
        return job
    preset = Preset.STANDARD if job.is_careful else Preset.QUICK
    plan = planner.plan_beginning_with(job.model, preset) if job.model else RecognitionPlan()
    if job.model and job.finds_language:
        plan = replace(plan, fallback=default_model())
    return current.Job(
        number=job.number,
        path=job.path,
        plan=plan,
        language=job.language,
        finds_language=job.finds_language,
        variant=job.variant,
        terms=job.terms,
        track=job.track,
        speakers=job.speakers,
        wants_draft=job.wants_draft,
    )


def _to_released(job: current.Job) -> Job:
    return Job(
        number=job.number,
        path=job.path,
        model=job.model,
        language=job.language,
        is_careful=job.plan.preset == Preset.STANDARD,
        finds_language=job.finds_language,
        variant=job.variant,
    )


def _fetch_if_unable_to_start(job: current.Job) -> None:
    """Download a job's models after a notice. Programs of that time counted on having them."""
    if not model_manager.can_start(job):
        for model in filter(None, (job.plan.fallback, *job.plan.models)):
            download_if_missing(model)


def recognition_job(
    number: int,
    path: Path,
    language: str | None,
    model_name: str | None = None,
    is_quick: bool = False,
) -> Job:
    """Build a job. With no language, that is identified. A named model works alone."""
    preset = Preset.QUICK if is_quick else Preset.STANDARD
    job = build_job(number, path, language=language, model_name=model_name, preset=preset)
    return _to_released(job)


def timing_job(number: int, imported: Transcript, recording: Path) -> Job:
    """Build the job that gives imported words their times."""
    return _to_released(build_job(number, recording, imported=imported))


def words_from(
    job: AnyJob, finished: JobFinished, imported: Transcript | None = None
) -> Transcript:
    """Return a finished job's words, or else the imported words with the times that it measured."""
    return steps.collect_words(_to_current(job), finished, imported)


def transcript_of(job: AnyJob, finished: JobFinished) -> Transcript:
    """Return a finished job's transcript, not yet punctuated."""
    return results.build_transcript(_to_current(job), finished)


def sounds_foreign(job: AnyJob, words: Sequence[Word], troubles: int = 0) -> bool:
    """Tell whether an English-only model seems to have been given another language."""
    return results.sounds_foreign(job.model, words, troubles)


class Journal(journal.Journal):
    """This is the journal of a job of either shape."""

    def __init__(self, job: AnyJob) -> None:
        current_job = _to_current(job)
        plan = planner.restrict_to_installed(current_job.plan, job.language)
        super().__init__(replace(current_job, plan=plan))


class Supervisor(supervisor.Supervisor):
    """This supervisor takes jobs of either shape, and fetches the models that they must have."""

    def submit(self, job: AnyJob | TranslationJob) -> None:
        """Put a job in line."""
        if isinstance(job, TranslationJob):
            super().submit(job)
            return
        current_job = _to_current(job)
        _fetch_if_unable_to_start(current_job)
        super().submit(current_job)


class Recognition:
    """This runs one job in the caller's process."""

    def __init__(self, job: AnyJob, recording: Recording, loaded: ModelCache) -> None:
        current_job = _to_current(job)
        _fetch_if_unable_to_start(current_job)
        self._pending_events = recognition.recognise(current_job, recording, loaded)

    def steps(self) -> Iterator[recognition.PendingEvent]:
        """Yield functions that each wait for the job's next event, and return it."""
        return self._pending_events
