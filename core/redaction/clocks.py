"""The three clocks of a talk whose times were shifted or stretched.

Edits are stored on the clock that the words were heard on. The words are on that clock, stretched
and shifted. The recording is on the first if it is the one that was heard, and else, as a trimmed
video that the times were shifted for, on the second.
"""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from audio.errors import AudioError
from core.intervals import joined
from core.redaction.time_map import MediaEdits
from core.transcript import CUT, MUTE, Edit, Transcript

MUTE_MARGIN_S = 0.12  # on each side, since a word's times may be a little off
_SAME_LENGTH_S = 0.5


class Clock(NamedTuple):
    """A clock, by how it follows from the one that the words were heard on."""

    shift: float = 0.0
    stretch: float = 1.0

    def of_heard(self, seconds: float) -> float:
        return round(seconds * self.stretch + self.shift, 3)

    def to_heard(self, seconds: float) -> float:
        return round((seconds - self.shift) / self.stretch, 3)


def word_clock(transcript: Transcript) -> Clock:
    return Clock(transcript.shift, transcript.stretch)


@lru_cache(maxsize=16)
def _length(recording: Path, _modified_ns: int) -> float:
    from audio.decoding import Recording

    with Recording(recording, 1) as opened:
        return opened.duration


def recording_length(transcript: Transcript) -> float | None:
    try:
        path = transcript.recording
        return _length(path, path.stat().st_mtime_ns) if path else None
    except (AudioError, OSError):
        return None


def is_recording_as_heard(transcript: Transcript) -> bool:
    """A recording that cannot be opened is taken to be so."""
    if not transcript.duration:
        return False
    length = recording_length(transcript)
    return length is None or abs(length - transcript.duration) < _SAME_LENGTH_S


def recording_clock(transcript: Transcript) -> Clock:
    """Captions were heard from no recording: they are shifted to fit theirs."""
    own = word_clock(transcript)
    if own == Clock() or any(word.cue_end for word in transcript.words):
        return own
    return Clock() if is_recording_as_heard(transcript) else own


def edits_on_recording(transcript: Transcript) -> tuple[Edit, ...]:
    clock = recording_clock(transcript) if transcript.edits else Clock()
    return tuple(
        Edit(kind, clock.of_heard(start), clock.of_heard(end))
        for kind, start, end in transcript.edits
    )


def media_edits(transcript: Transcript) -> MediaEdits:
    edits = edits_on_recording(transcript)

    def spans(kind: str, margin: float) -> list[tuple[float, float]]:
        own = (
            (max(round(start - margin, 3), 0.0), round(end + margin, 3))
            for name, start, end in edits
            if name == kind
        )
        return [(start, end) for start, end in own if start < end]

    return MediaEdits(joined(spans(CUT, 0.0), 0.0), joined(spans(MUTE, MUTE_MARGIN_S), 0.0))
