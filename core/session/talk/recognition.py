"""How far the work of getting a talk's words has come."""

import time
from enum import Enum
from typing import NamedTuple

from core.session.events import Event

# Only the recent pace foretells the rest: loading the model and resuming say nothing of it.
_PACE_WINDOW_S = 20
_MIN_PACE_WINDOW_S = 1


class State(Enum):
    """A stage of a talk's way from its file to a transcript. The value is what the user reads."""

    WAITING = "Waiting"
    LACKS_MODEL = "Waiting for a speech model"
    TRANSCRIBING = "Transcribing"
    IMPROVING = "Improving the draft"
    PUNCTUATING = "Finding sentences"
    READY = "Ready"
    CANCELLED = "Cancelled"
    FAILED = "Failed"
    CLOSED = "Closed"  # but still listed, since a course lists all of its talks


_STATES_AT_REST = (State.READY, State.CANCELLED, State.FAILED, State.CLOSED)


class _PaceSample(NamedTuple):
    taken_at: float  # on the monotonic clock
    audio_seconds: float  # transcribed by then


class Recognition:
    """The state of a talk's transcription or import, with its progress and the time left."""

    def __init__(self, state: State = State.WAITING) -> None:
        self.changed = Event[()]()
        self.state = state
        self.message = ""  # why it failed
        self.share_done: float | None = None  # of the present state, from 0 to 1
        self.seconds_left: float | None = None
        self._pace_samples: list[_PaceSample] = []

    @property
    def is_working(self) -> bool:
        return self.state not in _STATES_AT_REST

    @property
    def can_retry(self) -> bool:
        return self.state in (State.FAILED, State.CANCELLED)

    def set_state(self, state: State, message: str = "") -> None:
        """Enter a state, whose progress starts from nothing."""
        self.state = state
        self.message = message
        self.share_done = None
        self.seconds_left = None
        self._pace_samples = []
        self.changed.emit()

    def advance(self, audio_seconds: float, duration: float) -> None:
        """Note how much of the recording is transcribed. A `duration` of 0 is an unknown one."""
        now = time.monotonic()
        self._pace_samples = [
            sample for sample in self._pace_samples if now - sample.taken_at < _PACE_WINDOW_S
        ]
        self._pace_samples.append(_PaceSample(now, audio_seconds))
        if duration:
            self.share_done = min(audio_seconds / duration, 1.0)
            oldest = self._pace_samples[0]
            elapsed = now - oldest.taken_at
            audio_gained = audio_seconds - oldest.audio_seconds
            if elapsed > _MIN_PACE_WINDOW_S and audio_gained > 0:
                self.seconds_left = max(duration - audio_seconds, 0) * elapsed / audio_gained
        self.changed.emit()
