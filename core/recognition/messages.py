"""What passes between the app and its worker process."""

from dataclasses import dataclass
from pathlib import Path

from audio.speech_models import SpeechModel
from core.transcript import Word


@dataclass(frozen=True)
class Job:
    number: int
    path: Path
    model: SpeechModel | None  # with none, only the silences are measured
    language: str | None = None
    terms: tuple[str, ...] = ()
    track: int | None = None


@dataclass(frozen=True)
class Progress:
    number: int
    seconds: float  # 0 when the job starts, or starts again
    duration: float  # 0 if not known
    words: tuple[Word, ...] = ()


@dataclass(frozen=True)
class Finished:
    number: int
    language: str | None
    track: int | None  # if there was a choice
    notices: tuple[str, ...]
    troubles: tuple[float, ...] = ()
    silences: tuple[tuple[float, float], ...] = ()
    journal: Path | None = None
    words: tuple[Word, ...] = ()  # gathered by the app from the job's progress


@dataclass(frozen=True)
class Failed:
    number: int
    message: str


Event = Progress | Finished | Failed
