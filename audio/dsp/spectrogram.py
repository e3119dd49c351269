"""Whisper's input features, the log-mel spectrogram, are computed here."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from audio.samples import SAMPLE_RATE, Samples, amplify_if_quiet, real_fft

MEL_HOP_LENGTH = 160  # samples from one mel frame to the next: 10 ms
MEL_FRAMES_PER_WINDOW = 3000  # mel frames in Whisper's window of 30 s
_FFT_SIZE = 400
_HANN_WINDOW = np.hanning(_FFT_SIZE + 1)[:-1].astype(np.float32)
_TRAILING_FRAMES = 3  # mel frames whose windows may still overlap the end of the audio
_POWER_FLOOR = 1e-10
_DYNAMIC_RANGE = 8  # in powers of ten: 80 dB
# Slaney's mel scale is linear up to this point, and logarithmic above it.
_BREAK_HZ = 1000
_BREAK_MEL = 15


@cache
def _mel_filters(mel_count: int) -> Samples:
    """Return triangular filters of equal area on Slaney's scale, as (FFT bins, mel bands)."""
    log_step_per_mel = np.log(6.4) / 27
    nyquist_mel = _BREAK_MEL + np.log(SAMPLE_RATE / 2 / _BREAK_HZ) / log_step_per_mel
    corner_mels = np.linspace(0, nyquist_mel, mel_count + 2)
    corners_hz = np.where(
        corner_mels < _BREAK_MEL,
        corner_mels * _BREAK_HZ / _BREAK_MEL,
        _BREAK_HZ * np.exp((corner_mels - _BREAK_MEL) * log_step_per_mel),
    )
    bin_frequencies = np.fft.rfftfreq(_FFT_SIZE, 1 / SAMPLE_RATE)
    triangles = []
    for band in range(mel_count):
        low, centre, high = corners_hz[band : band + 3]
        triangles.append(np.interp(bin_frequencies, [low, centre, high], [0, 2 / (high - low), 0]))
    return np.array(triangles, np.float32).T


def log_mel_spectrogram(samples: Samples, bands: int, rows: int) -> Samples:
    """Return the log-mel spectrogram, as (`rows` mel frames of 10 ms, mel `bands`).

    Quiet audio is amplified first. Frames past the end of the audio are silence.
    """
    audio_frame_count = min(len(samples) // MEL_HOP_LENGTH + _TRAILING_FRAMES, rows)
    padded = np.pad(amplify_if_quiet(samples), (0, 2 * _FFT_SIZE))
    padded = np.pad(padded, (_FFT_SIZE // 2, 0), "reflect")
    windows = sliding_window_view(padded, _FFT_SIZE)[::MEL_HOP_LENGTH][:audio_frame_count]
    spectrum = real_fft(windows * _HANN_WINDOW)

    mel_power = np.zeros((rows, bands), np.float32)
    mel_power[:audio_frame_count] = (spectrum.real**2 + spectrum.imag**2) @ _mel_filters(bands)
    log_power = np.log10(np.maximum(mel_power, _POWER_FLOOR))
    log_power = np.maximum(log_power, log_power.max() - _DYNAMIC_RANGE)
    return np.asarray((log_power + 4) / 4, np.float32)  # Whisper's scaling, to about -1 to 1
