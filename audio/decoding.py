"""Any recording or video as a stream of 16 kHz mono blocks on the file's own clock."""

import struct
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Self

import av
import numpy as np

from audio.channels import mix_down
from audio.errors import AudioError
from audio.signal import RATE, Samples
from audio.voice import has_speech

MAX_HOURS = 24
BLOCK = 10 * RATE
_MAX_DRIFT_S = 0.08
_TRACK_PROBES = 24
_MAX_READ_ERRORS = 50
_GUESSED_LENGTH = {"mp3", "aac", "ac3", "amr", "mpeg", "mpegts"}


class Recording:
    """An open recording. `warnings` is complete once `blocks()` has been read to its end."""

    def __init__(self, path: Path, track: int | None = None) -> None:
        self.path = path
        self.warnings: list[str] = []
        self._damaged = False
        self._container = _open(path)
        try:
            self.tracks = len(self._container.streams.audio)
            self._origin = (self._container.start_time or 0) / av.time_base
            self.duration = max(self._container.duration or 0, 0) / av.time_base
            self._check_length(self.duration)
            self.track = self._choose_track(track)
        except BaseException:
            self._container.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._container.close()

    def blocks(self) -> Iterator[Samples]:
        count = 0
        for block in _regrouped(self._pieces(self.track)):
            count += len(block)
            self._check_length(count / RATE)
            yield block
        if not self.path.exists():
            raise AudioError(f"{self.path}: the file vanished while it was being read")
        if self._damaged and not count:
            raise AudioError(f"{self.path}: the sound is damaged and cannot be read")
        if self._is_cut_off(count / RATE):
            self.warnings.append("the file is cut off; only the part that is there was transcribed")
        elif self._damaged:
            self.warnings.append("parts of the sound are damaged and were skipped")
        self.duration = count / RATE

    def _check_length(self, seconds: float) -> None:
        if seconds > MAX_HOURS * 3600:
            raise AudioError(f"{self.path}: longer than the limit of {MAX_HOURS} hours; split it")

    def _choose_track(self, wanted: int | None) -> int:
        if not self.tracks:
            raise AudioError(f"{self.path}: the file has no sound")
        if wanted is not None and not 1 <= wanted <= self.tracks:
            raise AudioError(f"{self.path}: no sound track {wanted}; the file has {self.tracks}")
        if wanted is not None or self.tracks == 1:
            return wanted or 1
        speech = [self._speech_found(track) for track in range(1, self.tracks + 1)]
        self._container.close()
        self._container, self._damaged = _open(self.path), False
        track = next(i for i, found in enumerate(speech, 1) if 2 * found >= max(speech))
        self.warnings.append(f"the file has {self.tracks} sound tracks; track {track} was used")
        return track

    def _speech_found(self, track: int) -> int:
        found = 0
        step = max(self.duration / _TRACK_PROBES, BLOCK / RATE)
        for at in np.arange(0, max(self.duration, 1), step).tolist():
            with suppress(av.FFmpegError):
                self._container.seek(int((self._origin + at) * av.time_base))
                pieces = self._pieces(track, fill_gaps=False)
                found += has_speech(next(_regrouped(pieces), np.zeros(0, np.float32)))
        return found

    def _frames(self, track: int) -> Iterator[av.AudioFrame]:
        stream = self._container.streams.audio[track - 1]
        if stream.codec_context is None:
            raise AudioError(f"{self.path}: the sound is in a format that cannot be decoded")
        for _ in range(_MAX_READ_ERRORS):
            try:
                for packet in self._container.demux(stream):
                    try:
                        yield from stream.decode(packet)
                    except av.FFmpegError:
                        self._damaged = True
                return
            except OSError as error:
                raise AudioError(f"{self.path}: reading failed ({error.strerror})") from error
            except av.FFmpegError:
                self._damaged = True

    def _stretches(self, track: int) -> Iterator[tuple[tuple[object, ...], float, av.AudioFrame]]:
        """Label each frame with its unbroken stretch, and the silence that comes before that."""
        clock, number = self._origin, 0
        for frame in self._frames(track):
            late = 0.0 if frame.time is None else frame.time - clock
            if abs(late) <= _MAX_DRIFT_S:
                late = 0.0
            clock += late + frame.samples / frame.sample_rate
            # A stamp that runs back or past the end marks joined files or damage, not silence.
            is_gap = late > 0 and clock - self._origin < (self.duration or 3600 * MAX_HOURS) + 1
            number += is_gap
            form = (number, frame.sample_rate, frame.format.name, frame.layout.name)
            yield form, late if is_gap else 0.0, frame

    def _pieces(self, track: int, fill_gaps: bool = True) -> Iterator[Samples]:
        for _, stretch in groupby(self._stretches(track), key=lambda item: item[0]):
            # Resampling frame by frame costs several times the decoding.
            waiting, resampler = av.AudioFifo(), av.AudioResampler("flt", rate=RATE)
            for _, silence_s, frame in stretch:
                if silence_s and fill_gaps:
                    yield from _silence(round(silence_s * RATE))
                frame.pts = None
                waiting.write(frame)
                if waiting.samples * RATE >= BLOCK * frame.sample_rate:
                    yield from _mono(resampler.resample(waiting.read()))
            if waiting.samples:
                yield from _mono(resampler.resample(waiting.read()))
            yield from _mono(resampler.resample(None))

    def _is_cut_off(self, seconds: float) -> bool:
        name = self._container.format.name
        if name == "wav":
            with self.path.open("rb") as file:
                (declared,) = struct.unpack("<4xI", file.read(8))
            # Streaming recorders leave a huge placeholder here.
            return bool(self.path.stat().st_size + 1024 < declared < 0x7FFF0000)
        stream = self._container.streams.audio[self.track - 1]
        if stream.duration and stream.time_base:
            expected = float(stream.duration * stream.time_base)
        else:
            expected = self.duration if len(self._container.streams) == 1 else 0
        if name in _GUESSED_LENGTH and not (name == "mp3" and self._origin > 0):
            return False  # only an MP3 with a length header starts after zero
        return seconds < expected - 2


def _open(path: Path) -> av.container.InputContainer:
    try:
        if path.is_dir() or (path.exists() and not path.is_file()):
            raise AudioError(f"{path}: not a file")
        with path.open("rb") as file:
            start = file.read(12)
        if not start:
            raise AudioError(f"{path}: the file is empty")
        # The whitelist keeps a playlist from reaching the network.
        options = {"protocol_whitelist": "file"}
        return av.open(f"file:{path.absolute()}", options=options, metadata_errors="ignore")
    except av.FFmpegError as error:
        if start[4:8] == b"ftyp":
            raise AudioError(
                f"{path}: the recording is unfinished: its index is missing"
            ) from error
        raise AudioError(f"{path}: not a sound or video file that can be read") from error
    except FileNotFoundError as error:
        raise AudioError(f"{path}: no such file") from error
    except OSError as error:
        raise AudioError(f"{path}: cannot be read ({error.strerror})") from error


def _mono(frames: Iterable[av.AudioFrame]) -> Iterator[Samples]:
    for frame in frames:
        samples = np.asarray(frame.to_ndarray(), dtype=np.float32).reshape(frame.samples, -1)
        yield mix_down(np.nan_to_num(samples, copy=False, posinf=0, neginf=0))


def _silence(count: int) -> Iterator[Samples]:
    for start in range(0, count, BLOCK):
        yield np.zeros(min(BLOCK, count - start), np.float32)


def _regrouped(pieces: Iterable[Samples]) -> Iterator[Samples]:
    waiting: Samples = np.zeros(0, np.float32)
    for piece in pieces:
        waiting = np.concatenate([waiting, piece])
        while len(waiting) >= BLOCK:
            yield waiting[:BLOCK]
            waiting = waiting[BLOCK:]
    if len(waiting):
        yield waiting
