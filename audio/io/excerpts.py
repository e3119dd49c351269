"""A short span of a recording is read at an exact time, such as to find a quiet place to cut."""

from collections.abc import Iterable
from pathlib import Path

import av
import numpy as np

from audio.errors import AudioError
from audio.io.ffmpeg_reader import open_container
from audio.samples import SAMPLE_RATE, Samples

_PRE_ROLL_S = 0.5  # a decoder needs some audio before its output is right
_HALF_WINDOW_SAMPLES = SAMPLE_RATE // 100  # power is measured over 10 ms on each side of a moment
_POWER_FLOOR = 1e-7  # all that is under -70 dB is about equally quiet
_PENALTY_DB_PER_S = 50.0  # a quieter moment must be worth its distance from the preferred time


def read_excerpt(path: Path, track: int | None, start: float, end: float) -> Samples:
    """Return the 16 kHz mono audio between two times, in seconds on the file's own clock.

    Tracks count from 1, and None means the first. What the file does not have is silence.
    """
    samples = np.zeros(max(round((end - start) * SAMPLE_RATE), 0), np.float32)
    with open_container(path) as container:
        track_index = (track or 1) - 1
        decodable_streams = [
            stream for stream in container.streams.audio[track_index:] if stream.codec_context
        ]
        origin = (container.start_time or 0) / av.time_base
        try:
            container.seek(int((origin + max(start - _PRE_ROLL_S, 0)) * av.time_base))
            if decodable_streams:
                _fill_from_frames(samples, container.decode(decodable_streams[0]), origin, start)
        except (av.FFmpegError, ValueError) as error:
            raise AudioError(f"{path}: it cannot be read at {start:.0f} s") from error
    return samples


def _fill_from_frames(
    samples: Samples, frames: Iterable[av.AudioFrame], origin: float, start: float
) -> None:
    """Resample frames into `samples`, which begin `start` seconds after the time stamp `origin`."""
    resampler = av.AudioResampler("flt", "mono", SAMPLE_RATE)
    position = None  # the index at which the next audio goes; negative during the pre-roll
    for frame in frames:
        if position is None:
            position = round(((frame.time or 0) - origin - start) * SAMPLE_RATE)
        frame.pts = None
        for resampled in resampler.resample(frame):
            piece = resampled.to_ndarray()[0][max(-position, 0) : max(len(samples) - position, 0)]
            piece_start = max(position, 0)
            samples[piece_start : piece_start + len(piece)] = piece
            position += resampled.samples
        if position >= len(samples):
            break


def find_quietest_moment(
    path: Path, track: int | None, earliest: float, latest: float, around: float
) -> float:
    """Return the quietest time from `earliest` to `latest`, in seconds on the file's own clock.

    Of moments that are about as quiet, the one nearest to `around` wins.
    """
    margin_s = _HALF_WINDOW_SAMPLES / SAMPLE_RATE
    samples = read_excerpt(path, track, earliest - margin_s, latest + margin_s)
    if len(samples) < 2 * _HALF_WINDOW_SAMPLES:
        return around
    power = np.convolve(samples.astype(float) ** 2, np.hanning(2 * _HALF_WINDOW_SAMPLES), "valid")
    times = earliest + np.arange(len(power)) / SAMPLE_RATE
    cost_db = 10 * np.log10(power + _POWER_FLOOR) + _PENALTY_DB_PER_S * np.abs(times - around)
    return float(times[cost_db.argmin()])
