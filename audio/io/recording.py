"""Any recording or video is read as a stream of 16 kHz mono blocks, on the file's own clock.

"The file's own clock" is the time that a player shows. Gaps in the audio become silence, so that
a sample's index always tells its time in the file.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Self

from audio.dsp.downmix import mix_down
from audio.errors import AudioError
from audio.io import resampling
from audio.io.ffmpeg_reader import FFmpegReader
from audio.io.resampling import Downmix, regroup_into_blocks
from audio.io.soundfile_reader import DamagedSoundFileError, SoundFileReader
from audio.io.tracks import (
    TrackActivity,
    measure_activity,
    mix_blocks,
    mix_tracks,
    select_speech_tracks,
)
from audio.samples import SAMPLE_RATE, Samples

MAX_HOURS = 24  # a longer recording is refused
BLOCK_SAMPLES = resampling.BLOCK_SAMPLES  # samples in a block: ten seconds
_SECONDS_PER_HOUR = 3600
_SIGNATURE_BYTES = 12


class Recording:
    """A recording is an open media file, whose audio can be read. Use it in a `with` block.

    Attributes:
        tracks: How many audio tracks the file has.
        track: The first track that is read, counted from 1.
        more_tracks: Any further tracks that are mixed with it.
        duration: The length in seconds. It is exact once `blocks()` has been read to its end.
        warnings: Notes for the user. They are complete once `blocks()` has been read to its end.
    """

    def __init__(
        self, path: Path, track: int | None = None, more_tracks: Sequence[int] = ()
    ) -> None:
        """Open the file. With no `track`, all tracks that have speech of their own are chosen."""
        self.path = path
        self.warnings: list[str] = []
        self._extra_readers: dict[int, FFmpegReader] = {}  # by track
        self._reader = SoundFileReader.open(path, _read_signature(path)) or FFmpegReader(path)
        try:
            self.tracks = self._reader.tracks if isinstance(self._reader, FFmpegReader) else 1
            self.duration = self._reader.duration
            self._check_length(self.duration)
            requested_tracks = [] if track is None else [track, *more_tracks]
            chosen_tracks = self._choose_tracks(requested_tracks)
            self.track = chosen_tracks[0]
            self.more_tracks = tuple(chosen_tracks[1:])
            for extra_track in self.more_tracks:
                self._extra_readers[extra_track] = FFmpegReader(path)
        except BaseException:
            self.__exit__()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for reader in (self._reader, *self._extra_readers.values()):
            reader.close()

    def blocks(self) -> Iterator[Samples]:
        """Yield the chosen tracks as mono blocks of ten seconds. The last block may be shorter."""
        blocks = regroup_into_blocks(self._decode_first_track())
        extra_tracks = [
            regroup_into_blocks(reader.pieces(track))
            for track, reader in self._extra_readers.items()
        ]
        if extra_tracks:
            blocks = mix_tracks([blocks, *extra_tracks])
        sample_count = 0
        for block in blocks:
            sample_count += len(block)
            self._check_length(sample_count / SAMPLE_RATE)
            yield block
        if not self.path.exists():
            raise AudioError(f"{self.path}: the file vanished while it was being read")
        if isinstance(self._reader, FFmpegReader):
            self._report_damage(self._reader, sample_count / SAMPLE_RATE)
        self.duration = sample_count / SAMPLE_RATE

    def excerpt(self, seconds: float) -> Samples:
        """Return about a block of audio from near that time. This moves where `blocks()` reads."""
        first_excerpt = self._reader.excerpt(self.track, seconds)
        extra_excerpts = [
            reader.excerpt(track, seconds) for track, reader in self._extra_readers.items()
        ]
        return mix_blocks([first_excerpt, *extra_excerpts]) if extra_excerpts else first_excerpt

    def read_blocks_with_downmix(self, downmix: Downmix) -> Iterator[Samples]:
        """Yield the blocks of the first track, with its channels made into one by `downmix`."""
        return regroup_into_blocks(self._decode_first_track(downmix))

    def _decode_first_track(self, downmix: Downmix = mix_down) -> Iterator[Samples]:
        """Yield the audio in pieces of any length.

        If libsndfile meets damage, FFmpeg takes over, since it reads past damage. It decodes the
        file from the start, and the samples that were yielded already are skipped.
        """
        samples_to_skip = 0
        if isinstance(self._reader, SoundFileReader):
            try:
                for piece in self._reader.pieces(downmix):
                    samples_to_skip += len(piece)
                    yield piece
                return
            except DamagedSoundFileError:
                self._reader.close()
                self._reader = FFmpegReader(self.path)
                self._reader.damaged = True
        for piece in self._reader.pieces(self.track, downmix=downmix):
            yield piece[samples_to_skip:]
            samples_to_skip = max(samples_to_skip - len(piece), 0)

    def _report_damage(self, reader: FFmpegReader, decoded_seconds: float) -> None:
        """Warn of a file that is cut off or damaged, or raise if none of it could be decoded."""
        if reader.damaged and not decoded_seconds:
            raise AudioError(f"{self.path}: the sound is damaged and cannot be read")
        if reader.is_cut_off(self.track, decoded_seconds):
            self.warnings.append("the file is cut off; only the part that is there was transcribed")
        elif reader.damaged:
            self.warnings.append("parts of the sound are damaged and were skipped")

    def _check_length(self, seconds: float) -> None:
        if seconds > MAX_HOURS * _SECONDS_PER_HOUR:
            raise AudioError(f"{self.path}: longer than the limit of {MAX_HOURS} hours; split it")

    def _choose_tracks(self, requested_tracks: list[int]) -> list[int]:
        """Check the requested tracks. If there are none, choose by speech, and tell the user."""
        if not self.tracks:
            raise AudioError(f"{self.path}: the file has no sound")
        for track in requested_tracks:
            if not 1 <= track <= self.tracks:
                raise AudioError(f"{self.path}: no sound track {track}; the file has {self.tracks}")
        if requested_tracks:
            return requested_tracks
        if self.tracks == 1:
            return [1]

        assert isinstance(self._reader, FFmpegReader)
        chosen_tracks = select_speech_tracks(
            {track: self._measure_track(track) for track in self._reader.preferred_tracks()}
        )
        *leading_tracks, last_track = chosen_tracks
        if leading_tracks:
            listed = ", ".join(str(track) for track in leading_tracks)
            choice = f"tracks {listed} and {last_track} were used"
        else:
            choice = f"track {last_track} was used"
        self.warnings.append(f"the file has {self.tracks} sound tracks; {choice}")
        return chosen_tracks

    def _measure_track(self, track: int) -> TrackActivity:
        """Decode a whole track, to find where someone speaks on it."""
        with closing(FFmpegReader(self.path)) as reader:
            return measure_activity(regroup_into_blocks(reader.pieces(track)))


def _read_signature(path: Path) -> bytes:
    """Return the file's first bytes, which tell its format. Raise if there are none to read."""
    try:
        if path.exists() and not path.is_file():
            raise AudioError(f"{path}: not a file")
        with path.open("rb") as file:
            signature = file.read(_SIGNATURE_BYTES)
    except FileNotFoundError as error:
        raise AudioError(f"{path}: no such file") from error
    except OSError as error:
        raise AudioError(f"{path}: cannot be read ({error.strerror})") from error
    if not signature:
        raise AudioError(f"{path}: the file is empty")
    return signature
