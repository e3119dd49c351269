"""What passes between the app and its worker process."""

from dataclasses import dataclass
from pathlib import Path

from audio.store.speech_models import SpeechModel
from core.asr.plan import Plan, plan_for, preset_for
from core.transcript.model import Word


@dataclass(frozen=True)
class Job:
    number: int
    path: Path
    model: SpeechModel | None  # with none, only the silences are measured
    language: str | None = None
    terms: tuple[str, ...] = ()
    track: int | None = None
    is_careful: bool = False  # what the default model drafts is heard again
    finds_language: bool = False  # another language than `model`'s goes to the model for that one
    wants_draft: bool = False  # the first hearing is sent ahead, as Progress with `is_draft`
    speakers: int | None = None  # how many to tell apart; 0 if that is to be found out
    variant: str = ""  # Traditional Chinese: one of core.transcript.languages.VARIANTS
    preset: str = ""  # of core.asr.plan; without one, `is_careful` chooses
    within: tuple[tuple[float, float], ...] = ()  # if given, only chunks that reach into these

    @property
    def plan(self) -> Plan:
        preset = self.preset or preset_for(is_quick=not self.is_careful)
        return plan_for(preset, self.model) if self.model else ()


@dataclass(frozen=True)
class Progress:
    number: int
    seconds: float  # 0 when the job starts, or starts again
    duration: float  # 0 if not known
    words: tuple[Word, ...] = ()
    is_draft: bool = False  # the same stretch will come again, heard better
    language: str | None = None
    tracks: tuple[int, ...] = ()  # those that are heard, if there was a choice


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
    duration: float | None = None
    model: SpeechModel | None = None  # the one that was used
    turns: tuple[tuple[int, int, bool], ...] = ()  # first word, speaker, and whether it is in doubt
    more_tracks: tuple[int, ...] = ()
    heard_by: tuple[str, ...] = ()  # the models' names
    echo_share: float = 0.0  # of its chunks had an echo taken out
    loudness: bytes = b""  # see audio.dsp.loudness


@dataclass(frozen=True)
class Failed:
    number: int
    message: str


Event = Progress | Finished | Failed
