"""These values pass between the app and its worker process: a job, and the events that answer it.

A job is answered by any number of progress events, and then by one event that ends it. Each event
has its job's `number`. Times are seconds from the start of the recording.
"""

from dataclasses import dataclass
from pathlib import Path

from audio.store.speech_models import SpeechModel
from core.asr.plan import RecognitionPlan
from core.transcript.model import Translation, Word
from core.translation.assignments import Assignment

Turn = tuple[int, int, bool]  # its first word's index, its speaker, and whether it is in doubt


@dataclass(frozen=True)
class Job:
    """A job asks for one recording to be transcribed. `core.pipeline.jobs.build_job` makes it."""

    number: int
    path: Path
    plan: RecognitionPlan
    language: str | None = None  # None leaves it to the plan's model
    finds_language: bool = False  # `language` is only assumed, and the plan changes with it
    variant: str = ""  # of Traditional Chinese: one of core.transcript.languages.VARIANTS
    terms: tuple[str, ...] = ()  # hotwords
    track: int | None = None  # the audio track, counted from 1; None chooses one
    speakers: int | None = None  # how many to tell apart; 0 if that is to be found out
    wants_draft: bool = False  # early words are sent ahead, in progress events with `is_draft`
    within: tuple[tuple[float, float], ...] = ()  # if given, only chunks that reach into these
    can_wait_for_models: bool = False  # the job may end with ModelsNeeded

    @property
    def model(self) -> SpeechModel | None:
        """This is the model of the first pass. It is None if only silences are to be measured."""
        return self.plan.passes[0].model if self.plan.passes else None


@dataclass(frozen=True)
class TranslationJob:
    """This job asks for sentences of a recording to be translated.

    Its progress counts the seconds of those sentences, and not of the whole recording.
    """

    number: int
    path: Path
    model: SpeechModel
    assignments: tuple[Assignment, ...]
    track: int | None = None
    more_tracks: tuple[int, ...] = ()


@dataclass(frozen=True)
class JobProgress:
    """The worker has reached `seconds`, and these are the words since its last such event."""

    number: int
    seconds: float  # 0 when the job starts, or starts again
    duration: float  # of the recording; 0 if not known
    words: tuple[Word, ...] = ()
    is_draft: bool = False  # the same stretch will come again, with better words
    language: str | None = None
    tracks: tuple[int, ...] = ()  # those that are transcribed, if there was a choice
    is_second_pass: bool = False  # the whole recording has been drafted before these words
    translations: tuple[Translation, ...] = ()  # of a TranslationJob, in place of words


@dataclass(frozen=True)
class JobFinished:
    """The job is done. `core.asr.results` makes a transcript of this."""

    number: int
    language: str | None
    track: int | None  # if there was a choice
    notices: tuple[str, ...]
    troubles: tuple[float, ...] = ()  # the start of each failed span, where words may be missing
    silences: tuple[tuple[float, float], ...] = ()  # only for a plan with no passes
    journal: Path | None = None  # to be discarded once the transcript is safe
    words: tuple[Word, ...] = ()  # the supervisor gathers them from the job's progress
    duration: float | None = None
    model: SpeechModel | None = None  # the one that made the first pass
    turns: tuple[Turn, ...] = ()
    more_tracks: tuple[int, ...] = ()  # those that were mixed with `track`
    model_names: tuple[str, ...] = ()  # the name of each pass's model
    dereverberated_share: float = 0.0  # the share of its chunks that were dereverberated
    loudness: bytes = b""  # see audio.dsp.loudness


@dataclass(frozen=True)
class JobFailed:
    """The job has failed, and the message tells the user why."""

    number: int
    message: str


@dataclass(frozen=True)
class ModelsNeeded:
    """The job has stopped before its first word, since its language needs a missing model.

    `job` has that language and its plan. Submit it once the models have been fetched, or could not
    be: it does not stop again, and goes on with those that are there.
    """

    number: int
    job: Job


JobEvent = JobProgress | JobFinished | JobFailed | ModelsNeeded
