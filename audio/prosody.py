"""Pitch and energy at the two edges of each word."""

from collections.abc import Sequence

import numpy as np

from audio.recogniser import HeardWord
from audio.signal import FRAME, FRAMES_PER_S, RATE, Samples, in_frames, levels_db

_DECIMATION = 4
_LOW_RATE = RATE // _DECIMATION
_SHORTEST_LAG = _LOW_RATE // 400  # a pitch of 400 Hz
_LONGEST_LAG = _LOW_RATE // 60  # of 60 Hz
_MIN_PERIODICITY = 0.4
_EDGE_FRAMES = 8


def pitch_semitones(samples: Samples) -> Samples:
    """Each frame's pitch above 100 Hz by autocorrelation; NaN where there is none."""
    low = in_frames(samples).reshape(-1, _DECIMATION).mean(axis=1)
    hop = FRAME // _DECIMATION
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(low, hop // 2), 2 * hop)[::hop]
    spectrum = np.fft.rfft(windows - windows.mean(axis=1, keepdims=True), 256)
    correlation = np.fft.irfft(np.abs(spectrum) ** 2)
    lag = correlation[:, _SHORTEST_LAG:_LONGEST_LAG].argmax(axis=1) + _SHORTEST_LAG
    periodic = correlation[np.arange(len(lag)), lag] > _MIN_PERIODICITY * correlation[:, 0]
    return np.where(periodic, 12 * np.log2(_LOW_RATE / lag / 100), np.nan).astype(np.float32)


def add_prosody(words: Sequence[HeardWord], samples: Samples) -> None:
    """Set (first pitch, last pitch, first level, last level) on each word that has a pitch."""
    if len(samples) < FRAME:
        return
    pitch, levels = pitch_semitones(samples), levels_db(samples)
    for word in words:
        span = slice(int(word.start * FRAMES_PER_S), int(word.end * FRAMES_PER_S) + 1)
        pitched = pitch[span][~np.isnan(pitch[span])].tolist()
        if pitched:
            level = levels[span].tolist()
            edges = [
                edge
                for row in (pitched, level)
                for edge in (row[:_EDGE_FRAMES], row[-_EDGE_FRAMES:])
            ]
            a, b, c, d = (round(sorted(edge)[len(edge) // 2], 1) for edge in edges)
            word.prosody = (a, b, c, d)
