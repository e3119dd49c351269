"""WAV, FLAC, AIFF and their kin, through soundfile. Damaged ones are left to FFmpeg."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import av

from audio.channels import mix_down
from audio.signal import Samples
from audio.sources.pieces import Mix, first_piece, pieces_of

_SIGNATURES = (b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM", b"fLaC", b"caff", b".snd")
_PLAIN_SUBTYPES = ("PCM_", "FLOAT", "DOUBLE", "ULAW", "ALAW")
_LAYOUTS = ("mono", "stereo", "3.0", "4.0", "5.0", "5.1", "6.1", "7.1")
_UNKNOWN_LENGTH = 1 << 62


class DamagedError(Exception):
    """libsndfile gave up part of the way through."""


class SoundFileSource:
    def __init__(self, sound: Any) -> None:
        self._sound = sound
        self.duration: float = sound.frames / sound.samplerate

    @classmethod
    def open(cls, path: Path, start: bytes) -> Self | None:
        """None unless the file is of a plain kind, with a header that fits its size."""
        if not start.startswith(_SIGNATURES):
            return None
        try:
            import soundfile

            sound = soundfile.SoundFile(path)
        except (ImportError, OSError, RuntimeError, TypeError, ValueError):
            return None
        if (
            sound.subtype.startswith(_PLAIN_SUBTYPES)
            and sound.channels <= len(_LAYOUTS)
            and 0 < sound.frames < _UNKNOWN_LENGTH
            and "should be" not in sound.extra_info  # libsndfile's log of sizes that disagree
        ):
            return cls(sound)
        sound.close()
        return None

    def close(self) -> None:
        self._sound.close()

    def pieces(self, mix: Mix = mix_down) -> Iterator[Samples]:
        return pieces_of(self._frames(), mix)

    def excerpt(self, track: int, at: float) -> Samples:
        with suppress(RuntimeError, DamagedError):
            self._sound.seek(min(int(at * self._sound.samplerate), self._sound.frames - 1))
            return first_piece(self.pieces())
        return first_piece(())

    def _frames(self) -> Iterator[av.AudioFrame]:
        sound, left = self._sound, self._sound.frames - self._sound.tell()
        while left > 0:
            try:
                rows = sound.read(sound.samplerate, "float32", always_2d=True)
            except RuntimeError as error:
                raise DamagedError from error
            if not len(rows):
                raise DamagedError
            left -= len(rows)
            frame = av.AudioFrame.from_ndarray(
                rows.reshape(1, -1), "flt", _LAYOUTS[sound.channels - 1]
            )
            frame.sample_rate = sound.samplerate
            yield frame
