"""A short stretch of a recording, at an exact time."""

from pathlib import Path

import av
import numpy as np

from audio.errors import AudioError
from audio.signal import RATE, Samples
from audio.sources.container import open_container

_LEAD_S = 0.5  # a decoder needs some sound before its output is right
_WINDOW = RATE // 100
_DB_PER_SECOND_AWAY = 50.0  # a quieter moment must be worth the way there


def excerpt(path: Path, track: int | None, start: float, end: float) -> Samples:
    """On the file's own clock. What the file does not have is silence."""
    samples = np.zeros(max(round((end - start) * RATE), 0), np.float32)
    with open_container(path) as container:
        streams = [s for s in container.streams.audio[(track or 1) - 1 :] if s.codec_context]
        origin = (container.start_time or 0) / av.time_base
        resampler, at = av.AudioResampler("flt", "mono", RATE), None
        try:
            container.seek(int((origin + max(start - _LEAD_S, 0)) * av.time_base))
            for frame in container.decode(streams[0]) if streams else ():
                at = round(((frame.time or 0) - origin - start) * RATE) if at is None else at
                frame.pts = None
                for even in resampler.resample(frame):
                    own = even.to_ndarray()[0][max(-at, 0) : max(len(samples) - at, 0)]
                    samples[max(at, 0) : max(at, 0) + len(own)] = own
                    at += even.samples
                if at >= len(samples):
                    break
        except (av.FFmpegError, ValueError) as error:
            raise AudioError(f"{path}: it cannot be read at {start:.0f} s") from error
    return samples


def quietest_moment(
    path: Path, track: int | None, first: float, last: float, around: float
) -> float:
    """Between two times. Of moments that are about as quiet, the one nearest to `around`."""
    half = _WINDOW / RATE
    samples = excerpt(path, track, first - half, last + half)
    if len(samples) < 2 * _WINDOW:
        return around
    power = np.convolve(samples.astype(float) ** 2, np.hanning(2 * _WINDOW), "valid")
    times = first + np.arange(len(power)) / RATE
    cost = 10 * np.log10(power + 1e-7) + _DB_PER_SECOND_AWAY * np.abs(times - around)
    return float(times[cost.argmin()])
