"""A high-pass filter, and gain control for a quiet voice beside a loud one."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from audio.signal import FRAME, FRAMES_PER_S, RATE, Samples, levels_db, runs
from audio.voice import has_speech, near_speech

_CUTOFF_HZ = 70  # mains hum is gone, and a low voice is whole
_REACH = 1024  # samples of the filter on each side
_FFT_SIZE = 16384  # several times the filter, for overlap-save
_MEMORY_FRAMES = 30 * FRAMES_PER_S  # over which the usual level is taken
_CONTEXT = 2 * RATE  # of the next block, so that a stretch is seen whole
_MIN_QUIET_FRAMES = 3 * FRAMES_PER_S // 2  # a shorter dip is only a pause
_MIN_SPEECH_FRAMES = FRAMES_PER_S // 2  # of speech in a stretch, for it to be raised
_QUIET_DB = 14.0  # below the usual level: another, distant voice
_MIN_CONTRAST_DB = 10.0  # over the noise, to count as speech
_MAX_GAIN_DB = 45.0  # more would only raise the noise
_SILENCE_DB = -100.0  # digital silence
_HOLD_FRAMES = 11  # a peak lasts across a syllable
_RAMP_FRAMES = 5  # a gain changes over so many, with no click


@cache
def _high_pass() -> Samples:
    offsets = np.arange(-_REACH, _REACH + 1)
    low = np.sinc(2 * _CUTOFF_HZ / RATE * offsets) * np.kaiser(len(offsets), 5)
    return np.fft.rfft((offsets == 0) - low / low.sum(), _FFT_SIZE).astype(np.complex64)


def _filtered(padded: Samples) -> Samples:
    """All but `_REACH` samples at each end, by overlap-save."""
    size, step = len(padded) - 2 * _REACH, _FFT_SIZE - 2 * _REACH
    rows = sliding_window_view(np.pad(padded, (0, -size % step)), _FFT_SIZE)[::step]
    whole = np.fft.irfft(np.fft.rfft(rows) * _high_pass())[:, 2 * _REACH :]
    return np.asarray(whole.ravel()[:size], np.float32)


def without_rumble(pieces: Iterable[Samples]) -> Iterator[Samples]:
    """An unbroken stretch of sound with no offset, rumble or mains hum, and no delay."""
    waiting: Samples | None = None
    for piece in filter(len, pieces):
        if waiting is None:
            waiting = np.pad(piece, (_REACH, 0), "reflect")
        else:
            waiting = np.concatenate([waiting, piece])
        if len(waiting) > 2 * _REACH:
            yield _filtered(waiting)
            waiting = waiting[-2 * _REACH :]
    if waiting is not None:
        yield _filtered(np.pad(waiting, (0, _REACH), "reflect"))


def _held(values: Samples, frames: int) -> Samples:
    return np.asarray(sliding_window_view(np.pad(values, frames // 2, "edge"), frames).max(axis=1))


def _gains_db(samples: Samples, levels: Samples, usual: float) -> Samples:
    """Only speech is raised: louder noise in a pause would be taken for words."""
    peaks, gains = _held(levels, _HOLD_FRAMES), np.zeros(len(levels), np.float32)
    for start, end in runs(levels < usual - _QUIET_DB):
        if end - start < _MIN_QUIET_FRAMES:
            continue
        floor, level = np.percentile(levels[start:end], [10, 95]).tolist()
        stretch = samples[start * FRAME : end * FRAME]
        lasts = (levels[start:end] > max(floor + _MIN_CONTRAST_DB, _SILENCE_DB)).sum()
        if lasts >= _MIN_SPEECH_FRAMES and has_speech(stretch):
            speaking = _held(near_speech(stretch).astype(np.float32), _HOLD_FRAMES)
            wanted = min(usual - level, _MAX_GAIN_DB)
            gains[start:end] = speaking * (usual + 3 - peaks[start:end]).clip(0, wanted)
    return gains


def evened(blocks: Iterable[Samples]) -> Iterator[Samples]:
    """The same blocks, with far quieter speech raised to the level of the speech around it."""
    nothing: Samples = np.zeros(0, np.float32)
    measured = ((block, levels_db(block)) for block in chain(blocks, [nothing]))
    before = levels_before = recent = nothing
    for (block, levels), (following, levels_ahead) in pairwise(measured):
        around = np.concatenate([recent, levels, levels_ahead])
        if not len(levels) or around.max() < _SILENCE_DB:
            before = levels_before = nothing
            yield block
            continue
        gains = _gains_db(
            np.concatenate([before, block, following[:_CONTEXT]]),
            np.concatenate([levels_before, levels, levels_ahead[: _CONTEXT // FRAME]]),
            float(np.percentile(around, 95)),
        )
        ramp = np.full(_RAMP_FRAMES, 1 / _RAMP_FRAMES)
        own = slice(_RAMP_FRAMES // 2 + len(levels_before), None)
        gains = np.convolve(gains, ramp)[own][: len(levels)].astype(np.float32)
        recent = np.concatenate([recent, levels + gains])[-_MEMORY_FRAMES:]
        before, levels_before = block[-_CONTEXT:], levels[-_CONTEXT // FRAME :]
        if gains.any():
            at = np.arange(len(block)) / FRAME - 0.5
            factors = np.interp(at, np.arange(len(gains)), 10 ** (gains / 20))
            block = block * factors.astype(np.float32)
        yield block
