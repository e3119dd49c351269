"""Whisper's log-mel spectrogram."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from audio.signal import RATE, Samples, audible

HOP = 160  # samples: 10 ms
WINDOW_ROWS = 3000  # Whisper's 30 s
_SIZE = 400
_TAPER = np.hanning(_SIZE + 1)[:-1].astype(np.float32)


@cache
def _filters(bands: int) -> Samples:
    """Slaney's scale: linear up to 15 mels (1 kHz), then logarithmic; triangles of one area."""
    per_mel = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(RATE / 2000) / per_mel, bands + 2)
    corners = np.where(mels < 15, mels * 1000 / 15, 1000 * np.exp((mels - 15) * per_mel))
    hertz = np.fft.rfftfreq(_SIZE, 1 / RATE)
    triangles = [
        np.interp(hertz, corners[band : band + 3], [0, 2 / (corners[band + 2] - corners[band]), 0])
        for band in range(bands)
    ]
    return np.array(triangles, np.float32).T


def log_mel(samples: Samples, bands: int, rows: int) -> Samples:
    """A row for each 10 ms. Rows past the end of the sound are silence."""
    sounding = min(len(samples) // HOP + 3, rows)
    padded = np.pad(np.pad(audible(samples), (0, 2 * _SIZE)), (_SIZE // 2, 0), "reflect")
    spectrum = np.fft.rfft(sliding_window_view(padded, _SIZE)[::HOP][:sounding] * _TAPER)
    power = np.zeros((rows, bands), np.float32)
    power[:sounding] = (spectrum.real**2 + spectrum.imag**2) @ _filters(bands)
    levels = np.log10(np.maximum(power, 1e-10))
    return np.asarray((np.maximum(levels, levels.max() - 8) + 4) / 4, np.float32)
