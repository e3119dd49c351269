"""Puts into the middle a voice that was recorded on one side.

One microphone on a stereo input leaves the other channel silent, and two give each speaker a side.
A student with one earphone then hears nothing. Nor does a phone's one loudspeaker play channels of
opposite polarity. Such sound is folded into mono. No channel is dropped, so no speech can be lost.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import av
import numpy as np

from audio.io.spot_checks import once_per_track, spot_check
from audio.samples import Samples

_PLACES = 10
_EXCERPT_S = 2.5
_PROBE_RATE = 16_000
_WINDOW_SAMPLES = 800  # 50 ms
_FLOOR_PERCENTILE = 10  # of a channel's power; this is its hum and hiss
_LOUD_PERCENTILE = 60
_SILENT_POWER = 1e-9
_ONE_SIDED_POWER_SHARE = 0.03  # -15 dB; the other side has less than this
_INVERTED_CORRELATION = -0.7
_RAMP_SAMPLES = 960  # over which the gains change, so that there is no click


def is_off_centre(stream: Any) -> bool:
    """Tell whether an audio stream's sound is mostly on one side at a time, or cancels itself."""
    return bool(stream.codec_context) and stream.channels > 1 and _measure_sides(stream)


@once_per_track
def _measure_sides(path: Path, stream_index: int) -> bool:
    excerpts = [_read_windows(place) for place in spot_check(path, stream_index, _PLACES)]
    windows = np.concatenate(excerpts, axis=1)  # (2, windows, samples)
    power = windows.var(axis=2)
    if not power.size or power.max() < _SILENT_POWER:
        return False
    if _correlation(windows.reshape(2, -1)) < _INVERTED_CORRELATION:
        return True
    floor = np.percentile(power, _FLOOR_PERCENTILE, axis=1, keepdims=True)
    has_signal = (power > 4 * floor).any(axis=0)
    above_floor = np.maximum(power - floor, 0)[:, has_signal]
    return _is_one_sided(power) or _is_one_sided(above_floor)


def _read_windows(frames: Iterator[Any]) -> Samples:
    """Return the first seconds of the frames, as stereo of shape (2, windows, samples)."""
    resampler = av.AudioResampler("fltp", "stereo", _PROBE_RATE)
    pieces: list[Any] = [np.zeros((2, 0), np.float32)]
    formats = set()
    seconds = 0.0
    for frame in frames:
        formats.add((frame.sample_rate, frame.format.name, frame.layout.name))
        if seconds >= _EXCERPT_S or len(formats) > 1:
            break
        seconds += frame.samples / frame.sample_rate
        frame.pts = None
        pieces += [resampled.to_ndarray() for resampled in resampler.resample(frame)]
    samples: Samples = np.nan_to_num(np.concatenate(pieces, axis=1))
    count = samples.shape[1] // _WINDOW_SAMPLES
    return samples[:, : count * _WINDOW_SAMPLES].reshape(2, count, _WINDOW_SAMPLES)


def _is_one_sided(power: Samples) -> bool:
    """Tell whether one side is nearly silent in most of the loud windows."""
    louder = power.max(axis=0)
    is_sounding = louder > _SILENT_POWER
    if not is_sounding.any():
        return False
    is_loud = louder >= np.percentile(louder[is_sounding], _LOUD_PERCENTILE)
    return bool(np.median(power.min(axis=0)[is_loud] / louder[is_loud]) < _ONE_SIDED_POWER_SHARE)


def _correlation(stereo: Samples) -> float:
    left, right = stereo
    energy = float(left @ left) * float(right @ right)
    return float(left @ right) / energy**0.5 if energy else 0.0


class MonoFolder:
    """Adds up the two channels of successive blocks, so that each is as loud as its louder side."""

    def __init__(self) -> None:
        self._gains: Samples | None = None  # of the last block's two channels

    def fold(self, block: Samples) -> Samples:
        """Return a block of shape (2, samples) as one of shape (1, samples)."""
        peaks = np.abs(block).max(axis=1)
        gain = peaks.max() / peaks.sum() if peaks.any() else 1.0
        polarity = -1 if _correlation(block) < _INVERTED_CORRELATION else 1
        gains = np.array([[gain], [polarity * gain]], np.float32)
        last_gains = gains if self._gains is None else self._gains
        self._gains = gains
        ramp = np.minimum(np.arange(block.shape[1], dtype=np.float32) / _RAMP_SAMPLES, 1)
        weighted = block * (last_gains + ramp * (gains - last_gains))
        return np.asarray(weighted.sum(axis=0, keepdims=True), np.float32)
