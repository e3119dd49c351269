"""A high-pass filter removes rumble, and gain control raises a quiet voice beside a loud one."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from audio.dsp.voice_activity import has_speech, mark_frames_near_speech
from audio.samples import (
    FRAMES_PER_S,
    SAMPLE_RATE,
    SAMPLES_PER_FRAME,
    Samples,
    find_true_runs,
    frame_levels_db,
    real_fft,
)

# The high-pass filter is a windowed sinc, applied by overlap-save.
_CUTOFF_HZ = 70  # mains hum is gone, and a low voice is whole
_HALF_FILTER_LENGTH = 1024  # taps on each side of the centre
_KAISER_BETA = 5
_FFT_SIZE = 16384  # several times the filter's length

# Gain control compares each span with a reference level: that of the speech around it.
_HISTORY_FRAMES = 30 * FRAMES_PER_S  # over which the reference level is taken
_SPEECH_PERCENTILE = 95  # of frame levels
_NOISE_PERCENTILE = 10
_CONTEXT_SAMPLES = 2 * SAMPLE_RATE  # of each neighbouring block, so that a quiet span is seen whole
_MIN_QUIET_FRAMES = 3 * FRAMES_PER_S // 2  # a shorter dip is only a pause
_MIN_SPEECH_FRAMES = FRAMES_PER_S // 2  # in a quiet span, for it to be raised
_QUIET_MARGIN_DB = 14.0  # so far below the reference level is another, distant voice
_MIN_SNR_DB = 10.0  # for a frame to count as speech
_MAX_GAIN_DB = 45.0  # more would only raise the noise
_PEAK_OVERSHOOT_DB = 3  # by which a raised peak may pass the reference level
_DIGITAL_SILENCE_DB = -100.0
_PEAK_HOLD_FRAMES = 11  # a peak lasts across a syllable
_RAMP_FRAMES = 5  # a gain changes over this many, with no click


@cache
def _high_pass_response() -> Samples:
    """Return the filter's frequency response: that of a unit impulse, less a low-pass filter."""
    offsets = np.arange(-_HALF_FILTER_LENGTH, _HALF_FILTER_LENGTH + 1)
    low_pass = np.sinc(2 * _CUTOFF_HZ / SAMPLE_RATE * offsets) * np.kaiser(
        len(offsets), _KAISER_BETA
    )
    impulse = offsets == 0
    return np.fft.rfft(impulse - low_pass / low_pass.sum(), _FFT_SIZE).astype(np.complex64)


def _apply_high_pass(padded: Samples) -> Samples:
    """Filter by overlap-save. The result lacks half the filter's length at each end."""
    overlap = 2 * _HALF_FILTER_LENGTH
    output_length = len(padded) - overlap
    hop = _FFT_SIZE - overlap
    segments = sliding_window_view(np.pad(padded, (0, -output_length % hop)), _FFT_SIZE)[::hop]
    filtered = np.fft.irfft(real_fft(segments) * _high_pass_response())[:, overlap:]
    return np.asarray(filtered.ravel()[:output_length], np.float32)


def remove_rumble(pieces: Iterable[Samples]) -> Iterator[Samples]:
    """Remove DC offset, rumble and mains hum from consecutive pieces of audio, with no delay.

    As many samples come out as went in, but in pieces of other lengths.
    """
    overlap = 2 * _HALF_FILTER_LENGTH
    buffered: Samples | None = None
    for piece in pieces:
        if not len(piece):
            continue
        if buffered is None:
            buffered = np.pad(piece, (_HALF_FILTER_LENGTH, 0), "reflect")
        else:
            buffered = np.concatenate([buffered, piece])
        if len(buffered) > overlap:
            yield _apply_high_pass(buffered)
            buffered = buffered[-overlap:]
    if buffered is not None:
        yield _apply_high_pass(np.pad(buffered, (0, _HALF_FILTER_LENGTH), "reflect"))


def _hold_peaks(frame_values: Samples) -> Samples:
    """Replace each frame's value by the greatest within about a syllable around it."""
    padded = np.pad(frame_values, _PEAK_HOLD_FRAMES // 2, "edge")
    return np.asarray(sliding_window_view(padded, _PEAK_HOLD_FRAMES).max(axis=1))


def _compute_gains_db(samples: Samples, levels: Samples, reference_db: float) -> Samples:
    """Return the gain for each frame, given each frame's level in dB.

    Only speech is raised: louder noise in a pause would be taken for words.
    """
    peaks_db = _hold_peaks(levels)
    gains_db = np.zeros(len(levels), np.float32)
    for start, end in find_true_runs(levels < reference_db - _QUIET_MARGIN_DB):
        if end - start < _MIN_QUIET_FRAMES:
            continue
        span_levels = levels[start:end]
        span_samples = samples[start * SAMPLES_PER_FRAME : end * SAMPLES_PER_FRAME]
        percentiles = [_NOISE_PERCENTILE, _SPEECH_PERCENTILE]
        noise_db, speech_db = np.percentile(span_levels, percentiles).tolist()
        frames_above_noise = (span_levels > max(noise_db + _MIN_SNR_DB, _DIGITAL_SILENCE_DB)).sum()
        if frames_above_noise >= _MIN_SPEECH_FRAMES and has_speech(span_samples):
            speech_mask = _hold_peaks(mark_frames_near_speech(span_samples).astype(np.float32))
            full_gain_db = min(reference_db - speech_db, _MAX_GAIN_DB)
            headroom_db = reference_db + _PEAK_OVERSHOOT_DB - peaks_db[start:end]
            gains_db[start:end] = speech_mask * headroom_db.clip(0, full_gain_db)
    return gains_db


def _smooth_gains(gains_db: Samples) -> Samples:
    """Return a centred moving average of the frames' gains, with a short tail after them."""
    ramp = np.full(_RAMP_FRAMES, 1 / _RAMP_FRAMES)
    return np.convolve(gains_db, ramp)[_RAMP_FRAMES // 2 :].astype(np.float32)


def _apply_gains(block: Samples, gains_db: Samples) -> Samples:
    """Amplify a block, interpolating the gain between the centres of its frames."""
    if not gains_db.any():
        return block
    positions_in_frames = np.arange(len(block)) / SAMPLES_PER_FRAME - 0.5
    factors = np.interp(positions_in_frames, np.arange(len(gains_db)), 10 ** (gains_db / 20))
    return block * factors.astype(np.float32)


def apply_gain_control(blocks: Iterable[Samples]) -> Iterator[Samples]:
    """Yield the same blocks, with far quieter speech raised to the level of the speech around."""
    empty: Samples = np.zeros(0, np.float32)
    blocks_with_levels = ((block, frame_levels_db(block)) for block in chain(blocks, [empty]))
    context_frames = _CONTEXT_SAMPLES // SAMPLES_PER_FRAME
    previous_samples = empty  # the end of the block before
    previous_levels = empty
    level_history = empty  # after gain
    for (block, levels), (next_block, next_levels) in pairwise(blocks_with_levels):
        surrounding_levels = np.concatenate([level_history, levels, next_levels])
        if not len(levels) or surrounding_levels.max() < _DIGITAL_SILENCE_DB:
            previous_samples = empty
            previous_levels = empty
            yield block
            continue

        gains_with_context = _compute_gains_db(
            samples=np.concatenate([previous_samples, block, next_block[:_CONTEXT_SAMPLES]]),
            levels=np.concatenate([previous_levels, levels, next_levels[:context_frames]]),
            reference_db=float(np.percentile(surrounding_levels, _SPEECH_PERCENTILE)),
        )
        first_frame = len(previous_levels)
        gains_db = _smooth_gains(gains_with_context)[first_frame : first_frame + len(levels)]

        level_history = np.concatenate([level_history, levels + gains_db])[-_HISTORY_FRAMES:]
        previous_samples = block[-_CONTEXT_SAMPLES:]
        previous_levels = levels[-context_frames:]
        yield _apply_gains(block, gains_db)
