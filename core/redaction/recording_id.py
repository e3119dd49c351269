"""Telling one recording from another by its sound, whatever its name, date and tags."""

import hashlib
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from audio.errors import AudioError

SAME_LENGTH_S = 0.5  # encoding a recording again changes its length by less
_DIGESTED_BYTES = 1 << 19  # about half a minute of compressed sound


class RecordingId(NamedTuple):
    """The digest of a recording's first sound packets, and its length. Either may be unknown."""

    digest: str = ""
    seconds: float = 0.0

    def shares_clock_with(self, other: "RecordingId") -> bool:
        """Tell whether a span means the same in both. It does unless their lengths differ."""
        if not (self.seconds and other.seconds):
            return True
        return abs(self.seconds - other.seconds) < SAME_LENGTH_S


def identify_recording(path: Path | None) -> RecordingId:
    """Return the recording's id, which is empty if there is no recording that can be read."""
    if path is None:
        return RecordingId()
    try:
        status = path.stat()
        return _read_id(path, status.st_size, status.st_mtime_ns)
    except (AudioError, OSError):
        return RecordingId()


@lru_cache(maxsize=256)
def _read_id(path: Path, _size: int, _modified_ns: int) -> RecordingId:
    from audio.io.recording import Recording

    with Recording(path, 1) as recording:
        seconds = round(recording.duration or 0.0, 3)
    return RecordingId(_sound_digest(path), seconds)


def _sound_digest(path: Path) -> str:
    import av

    from audio.io.ffmpeg_reader import open_container

    sound = bytearray()
    try:
        with open_container(path) as container:
            for packet in container.demux(audio=0):
                sound += bytes(packet)
                if len(sound) >= _DIGESTED_BYTES:
                    break
    except (AudioError, av.FFmpegError, IndexError):
        return ""
    return hashlib.sha256(sound[:_DIGESTED_BYTES]).hexdigest()
