"""From recordings to transcripts, for callers that wait: the commands and `import pausemark`."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Protocol

from audio.errors import AudioError
from audio.io.recording import Recording
from audio.store.model_specs import SPEAKER_MODEL
from core.asr import journal, model_manager
from core.asr.job import Failed, Finished, Job, Progress
from core.asr.worker import batch
from core.base.errors import explain
from core.base.keep_awake import staying_awake
from core.pipeline import steps
from core.punctuation.sentence_ends import check_scorer
from core.transcript.glossary import Glossary
from core.transcript.languages import find_pack
from core.transcript.model import Transcript, Tuning
from models.packs.pack import Pack


@dataclass(frozen=True)
class Options:
    """What holds for all of the recordings."""

    language: str | None = None
    model: str | None = None
    preset: str = ""
    track: int | None = None
    speakers: int | None = None
    tuning: Tuning = field(default_factory=Tuning)
    glossary: Glossary = field(default_factory=Glossary)
    pack: Pack | None = None


class Source(NamedTuple):
    recording: Path
    terms: tuple[str, ...] = ()  # from its slides
    words: Transcript | None = None  # with these, the recording only gives them times


class Done(NamedTuple):
    number: int  # of its source
    words: Transcript  # not yet voted on
    finished: Finished


class Host(Protocol):
    """How a caller shows the work."""

    def fetch_for(self, job: Job) -> None:
        """Its models. It raises AudioError if none that is here can do the job."""

    def progress(self, job: Job, event: Progress | None) -> None:
        """None once the job has ended."""


def job_for(number: int, source: Source, options: Options) -> Job:
    if source.words is not None:
        return steps.timing_job(number, source.words, source.recording)
    job = steps.recognition_job(
        number, source.recording, options.language, options.model, preset=options.preset
    )
    terms = (*options.glossary.terms, *source.terms)
    return replace(job, terms=terms, track=options.track, speakers=options.speakers)


def _unreadable(sources: Sequence[Source], track: int | None) -> list[Failed]:
    """Empty if any of them can be read."""
    failures = []
    for number, source in enumerate(sources):
        try:
            with Recording(source.recording, track or 1):
                return []
        except AudioError as error:
            failures.append(Failed(number, explain(error, source.recording)))
    return failures


def transcribe(
    sources: Sequence[Source],
    options: Options,
    host: Host,
    deliver: Callable[[Done], bool],
) -> Generator[Failed, None, None]:
    """Each recognition goes to `deliver`, in order, and each failure to the caller.

    `deliver` says whether the words are safe. Until then, the next run need not hear them again.
    """
    first = job_for(0, sources[0], options)
    if first.language and sources[0].words is None:
        check_scorer(
            options.tuning.scorer, first.language, options.pack or find_pack(first.language)
        )
    lacks_voices = first.speakers is not None and not SPEAKER_MODEL.is_installed
    if model_manager.lacking(first) or lacks_voices:
        if failures := _unreadable(
            sources, options.track
        ):  # a mistyped name is not worth a download
            yield from failures
            return
        host.fetch_for(first)
    options = options if SPEAKER_MODEL.is_installed else replace(options, speakers=None)
    jobs = [job_for(number, source, options) for number, source in enumerate(sources)]
    outcomes = batch.outcomes(jobs, lambda event: host.progress(jobs[event.number], event))
    with staying_awake(), closing(outcomes):
        for outcome in outcomes:
            job, source = jobs[outcome.number], sources[outcome.number]
            host.progress(job, None)
            if isinstance(outcome, Failed):
                yield outcome
                continue
            words = steps.words_from(job, outcome, source.words)
            words = replace(words, terms=(*words.terms, *source.terms))
            if deliver(Done(job.number, words, outcome)):
                journal.discard(outcome.journal)


def voted(done: Done, options: Options) -> Transcript:
    return steps.finish(done.words, options.tuning, options.glossary, options.pack)
