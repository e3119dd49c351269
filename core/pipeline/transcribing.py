"""Recordings become transcripts here, for callers that wait: the commands and programs."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Protocol

from audio.errors import AudioError
from audio.io.recording import Recording
from audio.store.model_specs import SPEAKER_MODEL
from core.asr import journal, model_manager, model_registry, planner
from core.asr.job import Job, JobFailed, JobFinished, JobProgress, ModelsNeeded
from core.asr.worker import batch
from core.base.errors import explain_error
from core.base.keep_awake import staying_awake
from core.pipeline import steps
from core.pipeline.jobs import build_job
from core.punctuation.sentence_ends import check_scorer
from core.settings.preset import Preset
from core.transcript.glossary import Glossary
from core.transcript.languages import find_pack
from core.transcript.model import Transcript, Tuning
from models.packs.pack import Pack


@dataclass(frozen=True)
class TranscriptionOptions:
    """These options hold for all the recordings of one run."""

    language: str | None = None  # None identifies it
    model: str | None = None  # a name or a folder; that model then works alone
    preset: Preset = Preset.STANDARD
    track: int | None = None
    speakers: int | None = None  # how many to tell apart; 0 if that is to be found out
    tuning: Tuning = field(default_factory=Tuning)
    glossary: Glossary = field(default_factory=Glossary)
    pack: Pack | None = None


class RecordingSource(NamedTuple):
    """This is one recording to transcribe, with what is known of it beforehand."""

    recording: Path
    terms: tuple[str, ...] = ()  # from its slides
    words: Transcript | None = None  # with these, the recording only gives them times


class TranscriptionResult(NamedTuple):
    """This is one recording's result."""

    number: int  # the index of its source
    words: Transcript  # not yet punctuated
    finished: JobFinished
    job: Job  # with the language that was identified


class Host(Protocol):
    """The host is the caller's side of a run. It fetches models, and shows the progress."""

    def fetch_for(self, job: Job) -> None:
        """Fetch the models that a job lacks. Raise AudioError only if it cannot start without."""

    def progress(self, job: Job, event: JobProgress | None) -> None:
        """Show how far a job is. The event is None once it has stopped."""


def _build_job(number: int, source: RecordingSource, options: TranscriptionOptions) -> Job:
    return build_job(
        number,
        source.recording,
        language=options.language,
        model_name=options.model,
        preset=options.preset,
        terms=(*options.glossary.terms, *source.terms),
        track=options.track,
        speakers=options.speakers,
        imported=source.words,
        can_wait_for_models=True,
    )


def _before_identification(job: Job) -> Job:
    """Return a job with only the models that are needed whichever the language is.

    Which of the large ones to fetch is known only once Whisper base has identified it.
    """
    if job.finds_language and job.model and model_registry.is_default(job.model):
        return replace(job, plan=planner.whisper_plan(Preset.QUICK))
    return job


def _failures_if_none_is_readable(
    sources: Sequence[RecordingSource], track: int | None
) -> list[JobFailed]:
    """Return a failure for each source, or none at all if any of them can be read."""
    failures = []
    for number, source in enumerate(sources):
        try:
            with Recording(source.recording, track or 1):
                return []
        except AudioError as error:
            failures.append(JobFailed(number, explain_error(error, source.recording)))
    return failures


def _run_in_order(
    jobs: Sequence[Job], host: Host
) -> Generator[JobFinished | JobFailed, None, None]:
    """Yield how each job ends. If one needs a download, the worker stops until that is done."""
    remaining = list(jobs)
    while remaining:
        waiting = None
        with closing(batch.events(list(remaining))) as events:
            for event in events:
                if isinstance(event, JobProgress):
                    host.progress(jobs[event.number], event)
                    continue
                host.progress(jobs[event.number], None)
                if isinstance(event, ModelsNeeded):
                    waiting = event.job
                    break
                del remaining[0]
                yield event
        if waiting:
            host.fetch_for(replace(waiting, speakers=None))
            remaining[0] = waiting
            if model_manager.find_missing_models(
                waiting
            ):  # one failed download is enough for a run
                remaining = [replace(job, can_wait_for_models=False) for job in remaining]


def transcribe(
    sources: Sequence[RecordingSource],
    options: TranscriptionOptions,
    host: Host,
    deliver: Callable[[TranscriptionResult], bool],
) -> Generator[JobFailed, None, None]:
    """Transcribe the sources in order. Give each result to `deliver`, and yield each failure.

    `deliver` says whether the words are safe. Until they are, the job's journal is kept, so that
    the next run need not transcribe them again.
    """
    first_job = _build_job(0, sources[0], options)
    if first_job.language and sources[0].words is None:
        pack = options.pack or find_pack(first_job.language)
        check_scorer(options.tuning.scorer, first_job.language, pack)

    first_job = _before_identification(first_job)
    lacks_speaker_model = first_job.speakers is not None and not SPEAKER_MODEL.is_installed
    if model_manager.find_missing_models(first_job) or lacks_speaker_model:
        failures = _failures_if_none_is_readable(sources, options.track)
        if failures:  # a mistyped name is not worth a download
            yield from failures
            return
        host.fetch_for(first_job)
    if not SPEAKER_MODEL.is_installed:
        options = replace(options, speakers=None)

    jobs = [_build_job(number, source, options) for number, source in enumerate(sources)]
    if model_manager.find_missing_models(
        first_job
    ):  # the download has failed, and is not tried again
        jobs = [replace(job, can_wait_for_models=False) for job in jobs]
    with staying_awake(), closing(_run_in_order(jobs, host)) as outcomes:
        for outcome in outcomes:
            if isinstance(outcome, JobFailed):
                yield outcome
                continue
            job = jobs[outcome.number]
            source = sources[outcome.number]
            words = steps.collect_words(job, outcome, source.words)
            words = replace(words, terms=(*words.terms, *source.terms))
            identified_job = replace(job, language=outcome.language)
            if deliver(TranscriptionResult(job.number, words, outcome, identified_job)):
                journal.discard(outcome.journal)


def punctuate_result(done: TranscriptionResult, options: TranscriptionOptions) -> Transcript:
    """Punctuate a result as the run's options ask."""
    return steps.spell_and_punctuate(done.words, options.tuning, options.glossary, options.pack)
