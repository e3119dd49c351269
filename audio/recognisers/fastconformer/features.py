"""The input features of NeMo's FastConformer models: normalised log-mel spectrograms."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from audio.samples import SAMPLE_RATE, Samples, real_fft

MEL_BANDS = 128
HOP = 160  # samples from one row to the next, which is 10 ms
_FFT_SIZE = 512
_WINDOW_SIZE = 400
_PRE_EMPHASIS = np.float32(0.97)
_LOG_GUARD = np.float32(2**-24)
_DEVIATION_GUARD = np.float32(1e-5)
# Slaney's mel scale is linear up to 1 kHz, and logarithmic above.
_KNEE_HZ = 1000
_KNEE_MELS = 15
_LOG_HZ_PER_MEL = np.log(6.4) / 27


@cache
def _mel_filters() -> NDArray[np.float32]:
    """Return triangular filters of equal area, as (FFT bins, bands)."""
    top_mels = _KNEE_MELS + np.log(SAMPLE_RATE / 2 / _KNEE_HZ) / _LOG_HZ_PER_MEL
    corner_mels = np.linspace(0, top_mels, MEL_BANDS + 2)
    linear_hz = corner_mels * _KNEE_HZ / _KNEE_MELS
    logarithmic_hz = _KNEE_HZ * np.exp((corner_mels - _KNEE_MELS) * _LOG_HZ_PER_MEL)
    corners = np.where(corner_mels < _KNEE_MELS, linear_hz, logarithmic_hz)
    bin_hz = np.fft.rfftfreq(_FFT_SIZE, 1 / SAMPLE_RATE)
    filters = [
        np.interp(bin_hz, [low, peak, high], [0, 2 / (high - low), 0])
        for low, peak, high in sliding_window_view(corners, 3)
    ]
    return np.stack(filters, axis=1).astype(np.float32)


def log_mel_features(samples: Samples) -> NDArray[np.float32]:
    """Return (rows of 10 ms, bands), with each band normalised over these samples.

    There must be samples for at least two rows.
    """
    emphasised = samples.copy()
    emphasised[1:] -= _PRE_EMPHASIS * samples[:-1]
    frames = sliding_window_view(np.pad(emphasised, _FFT_SIZE // 2), _FFT_SIZE)[::HOP]
    window = np.pad(np.hanning(_WINDOW_SIZE), (_FFT_SIZE - _WINDOW_SIZE) // 2).astype(np.float32)
    spectrum = real_fft(frames[: len(samples) // HOP] * window)
    power = spectrum.real**2 + spectrum.imag**2
    log_mel = np.log(power @ _mel_filters() + _LOG_GUARD)
    deviation = log_mel.std(axis=0, ddof=1) + _DEVIATION_GUARD
    return np.asarray((log_mel - log_mel.mean(axis=0)) / deviation, np.float32)
