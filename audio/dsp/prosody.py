"""Pitch and energy are measured at the two edges of each word, as evidence for punctuation."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from audio.recogniser import RecognisedWord
from audio.samples import (
    FRAMES_PER_S,
    SAMPLE_RATE,
    SAMPLES_PER_FRAME,
    Samples,
    frame_levels_db,
    real_fft,
    split_into_frames,
)

_DECIMATION = 4
_DECIMATED_RATE = SAMPLE_RATE // _DECIMATION
_MIN_LAG = _DECIMATED_RATE // 400  # a pitch of 400 Hz
_MAX_LAG = _DECIMATED_RATE // 60  # a pitch of 60 Hz
_FFT_SIZE = 256  # holds a window and the longest lag, so the autocorrelation does not wrap round
_MIN_PERIODICITY = 0.4  # the normalised autocorrelation that a frame needs to have a pitch
_REFERENCE_HZ = 100  # zero semitones
_SEMITONES_PER_OCTAVE = 12
_EDGE_FRAMES = 8  # at each end of a word


def pitch_semitones(samples: Samples) -> Samples:
    """Return each 20 ms frame's pitch in semitones above 100 Hz, or NaN where it has none.

    The pitch is the peak of the autocorrelation of a 40 ms window around the frame.
    """
    decimated = split_into_frames(samples).reshape(-1, _DECIMATION).mean(axis=1)
    hop = SAMPLES_PER_FRAME // _DECIMATION
    windows = sliding_window_view(np.pad(decimated, hop // 2), 2 * hop)[::hop]
    spectrum = real_fft(windows - windows.mean(axis=1, keepdims=True), _FFT_SIZE)
    autocorrelation = np.fft.irfft(np.abs(spectrum) ** 2)

    best_lags = autocorrelation[:, _MIN_LAG:_MAX_LAG].argmax(axis=1) + _MIN_LAG
    peak_heights = autocorrelation[np.arange(len(best_lags)), best_lags]
    is_periodic = peak_heights > _MIN_PERIODICITY * autocorrelation[:, 0]
    semitones = _SEMITONES_PER_OCTAVE * np.log2(_DECIMATED_RATE / best_lags / _REFERENCE_HZ)
    return np.where(is_periodic, semitones, np.nan).astype(np.float32)


def _rounded_median(values: list[float]) -> float:
    """Return the upper median, to one decimal."""
    return round(sorted(values)[len(values) // 2], 1)


def add_prosody(words: Sequence[RecognisedWord], samples: Samples) -> None:
    """Set (start pitch, end pitch, start level, end level) on each word that has a pitch.

    The words are timed from the start of the samples. Pitches are in semitones, and levels in dB.
    """
    if len(samples) < SAMPLES_PER_FRAME:
        return
    pitches = pitch_semitones(samples)
    levels = frame_levels_db(samples)
    for word in words:
        frames = slice(int(word.start * FRAMES_PER_S), int(word.end * FRAMES_PER_S) + 1)
        word_pitches = pitches[frames][~np.isnan(pitches[frames])].tolist()
        if not word_pitches:
            continue
        word_levels = levels[frames].tolist()
        word.prosody = (
            _rounded_median(word_pitches[:_EDGE_FRAMES]),
            _rounded_median(word_pitches[-_EDGE_FRAMES:]),
            _rounded_median(word_levels[:_EDGE_FRAMES]),
            _rounded_median(word_levels[-_EDGE_FRAMES:]),
        )
