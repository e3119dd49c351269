"""Any recording or video that FFmpeg decodes, on the file's own clock."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, groupby
from pathlib import Path
from typing import Any, cast

import av
import numpy as np

from audio.channels import mix_down
from audio.errors import AudioError
from audio.signal import RATE, Samples
from audio.sources.pieces import BLOCK, Mix, first_piece, pieces_of, silence
from audio.sources.stamps import on_the_clock
from audio.voice import has_speech

_MAX_GAP_S = 24 * 3600
_TRACK_PROBES = 24
_MAX_READ_ERRORS = 50
_BARE_STREAMS = {"mp3", "aac", "ac3", "eac3", "amr"}
_BROADCAST_STREAMS = {"mpeg", "mpegts"}
# Before version 19, PyAV refuses a file whose tags are not UTF-8 unless it is told not to.
_ANY_TAGS: dict[str, Any] = (
    {"metadata_errors": "ignore"} if int(av.__version__.partition(".")[0]) < 19 else {}
)


def open_container(path: Path, **more: str) -> av.container.InputContainer:
    try:
        # The whitelist keeps a playlist from reaching the network.
        options = {"protocol_whitelist": "file", **more}
        opened = av.open(f"file:{path.absolute()}", "r", options=options, **_ANY_TAGS)
        return cast(av.container.InputContainer, opened)
    except av.FFmpegError as error:
        with suppress(OSError), path.open("rb") as file:
            if file.read(8)[4:] == b"ftyp":
                raise AudioError(
                    f"{path}: the recording is unfinished: its index is missing"
                ) from error
        raise AudioError(f"{path}: not a sound or video file that can be read") from error


def guesses_length(container: av.container.InputContainer) -> bool:
    """Whether its length comes from the first bit rate. An MP3 with a length header starts late."""
    name = container.format.name
    return name in _BARE_STREAMS and not (name == "mp3" and (container.start_time or 0) > 0)


def _counted_length(path: Path) -> float:
    seconds = 0.0
    with open_container(path) as container, suppress(av.FFmpegError):
        stream = container.streams.audio[0]
        unit = float(stream.time_base or 0)
        for packet in container.demux(stream):
            seconds += (packet.duration or 0) * unit
    return seconds


def _last_time(path: Path) -> float:
    """For a file that was written as a stream, as browsers and screen recorders do."""
    seconds = 0.0
    with open_container(path) as container, suppress(av.FFmpegError):
        for packet in container.demux(*container.streams.audio):
            ticks = (packet.pts or 0) + (packet.duration or 0)
            seconds = max(seconds, ticks * float(packet.time_base or 0))
    return seconds


class ContainerSource:
    def __init__(self, path: Path) -> None:
        self._path, self._container = path, open_container(path)
        self.damaged = False
        self.tracks = len(self._container.streams.audio)
        cover = av.stream.Disposition.attached_pic
        self.has_picture = any(not s.disposition & cover for s in self._container.streams.video)
        self._origin = (self._container.start_time or 0) / av.time_base
        self.duration = max(self._container.duration or 0, 0) / av.time_base
        if self.tracks and guesses_length(self._container):
            self.duration = _counted_length(path)
        elif self.tracks and not self.duration:
            self.duration = max(_last_time(path) - self._origin, 0)

    def close(self) -> None:
        self._container.close()

    def preferred_tracks(self) -> list[int]:
        """First the one that a player would choose, and last those that are marked as dubbed."""
        flags, audio = av.stream.Disposition, self._container.streams.audio

        def rank(track: int) -> tuple[bool, bool]:
            own = audio[track - 1].disposition
            return bool(own & flags.dub), not own & flags.default

        numbers = range(1, self.tracks + 1)
        return sorted((n for n in numbers if audio[n - 1].codec_context), key=rank) or [1]

    def track_with_speech(self) -> int:
        speech = [self._speech_found(track) for track in range(1, self.tracks + 1)]
        self._container.close()
        self._container, self.damaged = open_container(self._path), False
        return next(i for i, found in enumerate(speech, 1) if 2 * found >= max(speech))

    def _speech_found(self, track: int) -> int:
        step = max(self.duration / _TRACK_PROBES, BLOCK / RATE)
        times = np.arange(0, max(self.duration, 1), step).tolist()
        return sum(has_speech(self.excerpt(track, at)) for at in times)

    def excerpt(self, track: int, at: float) -> Samples:
        with suppress(av.FFmpegError):
            self._container.seek(int((self._origin + at) * av.time_base))
            return first_piece(self.pieces(track, fill_gaps=False))
        return first_piece(())

    def _frames(self, track: int) -> Iterator[av.AudioFrame]:
        stream = self._container.streams.audio[track - 1]
        if stream.codec_context is None:
            raise AudioError(f"{self._path}: the sound is in a format that cannot be decoded")
        for _ in range(_MAX_READ_ERRORS):
            try:
                for packet in self._container.demux(stream):
                    try:
                        yield from stream.decode(packet)
                    except av.FFmpegError:
                        self.damaged = True
                return
            except OSError as error:
                raise AudioError(f"{self._path}: reading failed ({error.strerror})") from error
            except av.FFmpegError:
                self.damaged = True

    def _stretches(
        self, track: int, fill_gaps: bool
    ) -> Iterator[tuple[tuple[object, ...], float, av.AudioFrame]]:
        """Label each frame with its unbroken stretch, and the silence that comes before that."""
        frames, number = self._frames(track), 0
        timed = (
            on_the_clock(frames, self._origin, self.duration or _MAX_GAP_S)
            if fill_gaps
            else ((0.0, frame) for frame in frames)
        )
        for gap, frame in timed:
            number += gap > 0
            yield (number, frame.sample_rate, frame.format.name, frame.layout.name), gap, frame

    def pieces(self, track: int, fill_gaps: bool = True, mix: Mix = mix_down) -> Iterator[Samples]:
        for _, stretch in groupby(self._stretches(track, fill_gaps), key=lambda item: item[0]):
            _, silence_s, first = next(stretch)
            yield from silence(round(silence_s * RATE))
            yield from pieces_of(chain([first], (frame for _, _, frame in stretch)), mix)  # noqa: B031

    def is_cut_off(self, track: int, seconds: float) -> bool:
        name = self._container.format.name
        if name == "wav":
            with self._path.open("rb") as file:
                (declared,) = struct.unpack("<4xI", file.read(8))
            # Streaming recorders leave a huge placeholder here.
            return bool(self._path.stat().st_size + 1024 < declared < 0x7FFF0000)
        if name in _BROADCAST_STREAMS or guesses_length(self._container):
            return False
        stream = self._container.streams.audio[track - 1]
        if stream.duration and stream.time_base:
            expected = float(stream.duration * stream.time_base)
        else:
            expected = self.duration if len(self._container.streams) == 1 else 0
        return seconds < expected - 2
