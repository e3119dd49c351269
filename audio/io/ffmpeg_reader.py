"""Any recording or video that FFmpeg decodes is read here, on the file's own clock."""

import logging
import struct
from collections.abc import Iterator
from itertools import chain, groupby
from pathlib import Path
from typing import Any, NamedTuple, cast

import av
import numpy as np

from audio.dsp.downmix import mix_down
from audio.dsp.voice_activity import has_speech
from audio.errors import AudioError
from audio.io.resampling import (
    BLOCK_SAMPLES,
    Downmix,
    convert_frames,
    generate_silence,
    join_first_pieces,
)
from audio.io.timestamps import align_to_timestamps
from audio.samples import SAMPLE_RATE, Samples

logger = logging.getLogger(__name__)

_MAX_UNKNOWN_DURATION_S = 24 * 3600  # bounds the gaps in a file that does not state its duration
_SPEECH_PROBES_PER_TRACK = 24
_MAX_DEMUX_ERRORS = 50
_MAX_MISSING_S = 2  # a file that lacks more of its stated duration is cut off
_MAX_MISSING_WAV_BYTES = 1024
_WAV_PLACEHOLDER_SIZE = 0x7FFF0000  # streaming recorders leave this size, or more, in the header
_RAW_STREAM_FORMATS = {"mp3", "aac", "ac3", "eac3", "amr"}  # no container states their duration
_BROADCAST_FORMATS = {"mpeg", "mpegts"}
# Before version 19, PyAV refuses a file whose tags are not UTF-8 unless it is told not to.
_LENIENT_METADATA_OPTIONS: dict[str, Any] = (
    {"metadata_errors": "ignore"} if int(av.__version__.partition(".")[0]) < 19 else {}
)


def open_container(path: Path, **ffmpeg_options: str) -> av.container.InputContainer:
    """Open a local media file with FFmpeg, or raise AudioError with the cause."""
    # The whitelist keeps a playlist from reaching the network.
    options = {"protocol_whitelist": "file", **ffmpeg_options}
    try:
        container = av.open(
            f"file:{path.absolute()}", "r", options=options, **_LENIENT_METADATA_OPTIONS
        )
    except av.FFmpegError as error:
        if _has_mp4_signature(path):
            raise AudioError(
                f"{path}: the recording is unfinished: its index is missing"
            ) from error
        raise AudioError(f"{path}: not a sound or video file that can be read") from error
    return cast(av.container.InputContainer, container)


def _has_mp4_signature(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(8)[4:] == b"ftyp"
    except OSError:
        return False


def has_estimated_duration(container: av.container.InputContainer) -> bool:
    """Tell whether FFmpeg only estimates the file's duration, from its first bit rate."""
    format_name = container.format.name
    # An MP3 with a length header is known by its late start.
    has_length_header = format_name == "mp3" and (container.start_time or 0) > 0
    return format_name in _RAW_STREAM_FORMATS and not has_length_header


def _sum_packet_durations(path: Path) -> float:
    """Return the true duration of a raw audio stream, in seconds."""
    seconds = 0.0
    with open_container(path) as container:
        try:
            stream = container.streams.audio[0]
            seconds_per_tick = float(stream.time_base or 0)
            for packet in container.demux(stream):
                seconds += (packet.duration or 0) * seconds_per_tick
        except av.FFmpegError as error:
            logger.debug("Counting a stream's duration stopped early: %s", type(error).__name__)
    return seconds


def _find_last_timestamp(path: Path) -> float:
    """Return the time in seconds at which the last audio packet ends.

    Browsers and screen recorders write their files as streams, which state no duration.
    """
    seconds = 0.0
    with open_container(path) as container:
        try:
            for packet in container.demux(*container.streams.audio):
                end_ticks = (packet.pts or 0) + (packet.duration or 0)
                seconds = max(seconds, end_ticks * float(packet.time_base or 0))
        except av.FFmpegError as error:
            logger.debug("Seeking the last time stamp stopped early: %s", type(error).__name__)
    return seconds


class _SegmentFrame(NamedTuple):
    """A decoded frame is labelled with its segment: a run of frames with no gap, in one format."""

    segment_key: tuple[object, ...]
    gap_s: float  # the silence before the frame
    frame: av.AudioFrame


class FFmpegReader:
    """This reader decodes a file's audio tracks with FFmpeg, and reads on past damage.

    Attributes:
        tracks: How many audio tracks the file has. They are numbered from 1.
        duration: The file's length in seconds.
        damaged: Whether any audio has had to be skipped so far.
        has_picture: Whether the file has video. Cover art does not count.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._container = open_container(path)
        self.damaged = False
        self.tracks = len(self._container.streams.audio)
        cover_art = av.stream.Disposition.attached_pic
        self.has_picture = any(
            not stream.disposition & cover_art for stream in self._container.streams.video
        )
        # The time stamp, in seconds, at which the file's clock reads zero.
        self._origin = (self._container.start_time or 0) / av.time_base
        self.duration = max(self._container.duration or 0, 0) / av.time_base
        if self.tracks and has_estimated_duration(self._container):
            self.duration = _sum_packet_durations(path)
        elif self.tracks and not self.duration:
            self.duration = max(_find_last_timestamp(path) - self._origin, 0)

    def close(self) -> None:
        self._container.close()

    def preferred_tracks(self) -> list[int]:
        """Return the decodable tracks: first a player's default, and last those marked as dubs."""
        streams = self._container.streams.audio

        def rank(track: int) -> tuple[bool, bool]:
            disposition = streams[track - 1].disposition
            is_dub = bool(disposition & av.stream.Disposition.dub)
            is_default = bool(disposition & av.stream.Disposition.default)
            return is_dub, not is_default

        decodable = [track for track, stream in enumerate(streams, 1) if stream.codec_context]
        return sorted(decodable, key=rank) or [1]

    def track_with_speech(self) -> int:
        """Return the first track with at least half as much speech as any other, and rewind."""
        speech_counts = [self._count_speech_probes(track) for track in range(1, self.tracks + 1)]
        self._container.close()
        self._container = open_container(self._path)
        self.damaged = False
        return next(
            track for track, count in enumerate(speech_counts, 1) if 2 * count >= max(speech_counts)
        )

    def _count_speech_probes(self, track: int) -> int:
        """Read excerpts spread evenly over a track, and count those that have speech."""
        step_s = max(self.duration / _SPEECH_PROBES_PER_TRACK, BLOCK_SAMPLES / SAMPLE_RATE)
        probe_times = np.arange(0, max(self.duration, 1), step_s).tolist()
        return sum(has_speech(self.excerpt(track, time)) for time in probe_times)

    def excerpt(self, track: int, at: float) -> Samples:
        """Seek to near `at` seconds, and return about ten seconds of audio, or none on failure."""
        try:
            self._container.seek(int((self._origin + at) * av.time_base))
            return join_first_pieces(self.pieces(track, fill_gaps=False))
        except av.FFmpegError as error:
            logger.debug("An excerpt could not be read: %s", type(error).__name__)
            return np.zeros(0, np.float32)

    def _decode_frames(self, track: int) -> Iterator[av.AudioFrame]:
        """Yield a track's frames from the present position, skipping damaged packets."""
        stream = self._container.streams.audio[track - 1]
        if stream.codec_context is None:
            raise AudioError(f"{self._path}: the sound is in a format that cannot be decoded")
        for _ in range(_MAX_DEMUX_ERRORS):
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

    def _label_segments(self, track: int, fill_gaps: bool) -> Iterator[_SegmentFrame]:
        """Yield a track's frames. A new segment begins at each gap and each change of format."""
        frames = self._decode_frames(track)
        if fill_gaps:
            duration = self.duration or _MAX_UNKNOWN_DURATION_S
            frames_with_gaps = align_to_timestamps(frames, self._origin, duration)
        else:
            frames_with_gaps = ((0.0, frame) for frame in frames)
        gap_count = 0
        for gap_s, frame in frames_with_gaps:
            if gap_s > 0:
                gap_count += 1
            segment_key = (gap_count, frame.sample_rate, frame.format.name, frame.layout.name)
            yield _SegmentFrame(segment_key, gap_s, frame)

    def pieces(
        self, track: int, fill_gaps: bool = True, downmix: Downmix = mix_down
    ) -> Iterator[Samples]:
        """Yield a track as 16 kHz mono audio, in pieces of any length.

        With `fill_gaps`, the audio follows the time stamps: gaps in them become silence.
        """
        labelled_frames = self._label_segments(track, fill_gaps)
        for _, segment in groupby(labelled_frames, key=lambda labelled: labelled.segment_key):
            first = next(segment)
            later_frames = (labelled.frame for labelled in segment)  # noqa: B031
            yield from generate_silence(round(first.gap_s * SAMPLE_RATE))
            yield from convert_frames(chain([first.frame], later_frames), downmix)

    def is_cut_off(self, track: int, seconds: float) -> bool:
        """Tell whether the file is truncated, given how many `seconds` of the track it held."""
        format_name = self._container.format.name
        if format_name == "wav":
            return _is_truncated_wav(self._path)
        if format_name in _BROADCAST_FORMATS or has_estimated_duration(self._container):
            return False
        stream = self._container.streams.audio[track - 1]
        if stream.duration and stream.time_base:
            stated_seconds = float(stream.duration * stream.time_base)
        elif len(self._container.streams) == 1:
            stated_seconds = self.duration
        else:
            stated_seconds = 0  # the file's duration may be that of another stream
        return seconds < stated_seconds - _MAX_MISSING_S


def _is_truncated_wav(path: Path) -> bool:
    """Tell whether a WAV file is smaller than its RIFF header says."""
    with path.open("rb") as file:
        (stated_size,) = struct.unpack("<4xI", file.read(8))
    return bool(path.stat().st_size + _MAX_MISSING_WAV_BYTES < stated_size < _WAV_PLACEHOLDER_SIZE)
