"""WAV, FLAC, AIFF and their kin are read with libsndfile. Damaged ones are left to FFmpeg."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

import av
import numpy as np

from audio.dsp.downmix import mix_down
from audio.io.resampling import Downmix, convert_frames, join_first_pieces
from audio.samples import Samples

logger = logging.getLogger(__name__)

_FILE_SIGNATURES = (b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM", b"fLaC", b"caff", b".snd")
_PLAIN_SUBTYPES = ("PCM_", "FLOAT", "DOUBLE", "ULAW", "ALAW")  # libsndfile's sample encodings
# FFmpeg's names for the layouts of one to eight channels.
_CHANNEL_LAYOUTS = ("mono", "stereo", "3.0", "4.0", "5.0", "5.1", "6.1", "7.1")
_UNKNOWN_LENGTH = 1 << 62  # libsndfile reports at least this if the header states no length


class DamagedSoundFileError(Exception):
    """libsndfile gave up part of the way through the file."""


class SoundFileReader:
    """This reader decodes a plain audio file, which has one track, with libsndfile."""

    def __init__(self, sound: Any) -> None:
        """Take over `sound`, which is an open `soundfile.SoundFile`."""
        self._file = sound
        self.duration: float = sound.frames / sound.samplerate  # in seconds

    @classmethod
    def open(cls, path: Path, start: bytes) -> Self | None:
        """Open the file, whose first bytes are `start`.

        Return None unless it is of a plain kind, with a header that fits its size.
        """
        if not start.startswith(_FILE_SIGNATURES):
            return None
        try:
            import soundfile

            file = soundfile.SoundFile(path)
        except (ImportError, OSError, RuntimeError, TypeError, ValueError) as error:
            logger.debug("libsndfile leaves a file to FFmpeg: %s", type(error).__name__)
            return None
        if (
            file.subtype.startswith(_PLAIN_SUBTYPES)
            and file.channels <= len(_CHANNEL_LAYOUTS)
            and 0 < file.frames < _UNKNOWN_LENGTH
            and "should be" not in file.extra_info  # libsndfile's log of sizes that disagree
        ):
            return cls(file)
        file.close()
        return None

    def close(self) -> None:
        self._file.close()

    def pieces(self, downmix: Downmix = mix_down) -> Iterator[Samples]:
        """Yield the rest of the file as 16 kHz mono pieces, or raise `DamagedSoundFileError`."""
        return convert_frames(self._read_frames(), downmix)

    def excerpt(self, track: int, at: float) -> Samples:
        """Seek to `at` seconds, and return about ten seconds of audio, or none on failure.

        `track` is ignored, since there is only one.
        """
        try:
            self._file.seek(min(int(at * self._file.samplerate), self._file.frames - 1))
            return join_first_pieces(self.pieces())
        except (RuntimeError, DamagedSoundFileError) as error:
            logger.debug("An excerpt could not be read: %s", type(error).__name__)
            return np.zeros(0, np.float32)

    def _read_frames(self) -> Iterator[av.AudioFrame]:
        """Yield the rest of the file as FFmpeg frames of one second, for FFmpeg's resampler."""
        file = self._file
        samples_left = file.frames - file.tell()
        while samples_left > 0:
            try:
                samples = file.read(file.samplerate, "float32", always_2d=True)
            except RuntimeError as error:
                raise DamagedSoundFileError from error
            if not len(samples):
                raise DamagedSoundFileError
            samples_left -= len(samples)
            layout = _CHANNEL_LAYOUTS[file.channels - 1]
            frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "flt", layout)
            frame.sample_rate = file.samplerate
            yield frame
