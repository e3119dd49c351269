"""A chunk is dereverberated by weighted prediction error, WPE (Nakatani et al., 2010).

In each frequency bin, the late reverberation is predicted from earlier STFT frames, and
subtracted. Each chunk gets a filter from its own audio alone, so the filters follow a lecturer who
moves. A stereo recording's side channel, (left - right) / 2, helps the prediction.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from audio.samples import FRAMES_PER_S, SAMPLE_RATE, Samples, frame_levels_db, real_fft

Stft = NDArray[np.complex64]  # (frequency bins, STFT frames)
WpeFilter = NDArray[np.complex64]  # the prediction filter: (frequency bins, channels, taps)

_FFT_SIZE = 2048
_HOP_LENGTH = _FFT_SIZE // 4
_HANN_WINDOW = np.hanning(_FFT_SIZE + 1)[:-1].astype(np.float32)
_FILTERED_BINS = (
    6000 * _FFT_SIZE // SAMPLE_RATE
)  # above 6 kHz, the air has absorbed the reverberation
_BINS_PER_BAND = 32  # these are solved together, and share their estimate of the speech's power
_PREDICTION_DELAY = 2  # STFT frames; earlier reflections do a recogniser no harm
_TAPS_BY_CHANNEL_COUNT = {1: 28, 2: 18}  # for each channel
_MIN_FRAMES_PER_TAP = 8  # with fewer, the filter would learn the speech
_MIN_TAPS = 8
_ITERATIONS = 2
_BAND_POWER_WEIGHT = 0.7  # how far a bin's power estimate is moved towards its band's mean
_POWER_FLOOR = 0.01  # relative to a bin's mean power
_DIAGONAL_LOADING = 1e-5  # relative to the mean of the diagonal; it keeps the equations solvable
# What the filter missed is strongest where it found most. So a post-filter takes off this much more
# of the predicted reverberation's power, down to a least power gain.
_RESIDUAL_SUPPRESSION = 0.3
_MIN_POWER_GAIN = 0.1
_DRY_MODULATION_DB = 26.0  # a near microphone has 27 or more, and a room 15 to 25
_MIN_IMPROVEMENT_DB = 1.5  # noise fills the dips too, but cannot be predicted
_MIN_SIDE_TO_MID_RATIO = 0.05  # of standard deviations; with less, the recording is in effect mono


def modulation_depth_db(samples: Samples) -> float:
    """Return the modulation depth: the median range of the level within half a second, in dB.

    Reverberation and noise fill the dips between syllables, and so lower it.
    """
    levels = frame_levels_db(samples)
    window_frames = FRAMES_PER_S // 2
    windows = levels[: len(levels) // window_frames * window_frames].reshape(-1, window_frames)
    if not len(windows):
        return 0.0
    return float(np.median(np.ptp(windows, axis=1)))


def may_be_reverberant(samples: Samples) -> bool:
    """Tell cheaply whether dereverberation is worth trying."""
    return modulation_depth_db(samples) < _DRY_MODULATION_DB


def _stft(samples: Samples) -> Stft:
    padded = np.pad(samples, (_FFT_SIZE, _FFT_SIZE + -len(samples) % _HOP_LENGTH))
    frames = sliding_window_view(padded, _FFT_SIZE)[::_HOP_LENGTH] * _HANN_WINDOW
    return np.ascontiguousarray(real_fft(frames).T)


def _inverse_stft(stft: Stft, sample_count: int) -> Samples:
    """Undo `_stft` by weighted overlap-add."""
    frames = np.fft.irfft(stft.T, _FFT_SIZE) * _HANN_WINDOW
    hops_per_frame = _FFT_SIZE // _HOP_LENGTH
    hops = np.zeros((len(frames) + hops_per_frame - 1, _HOP_LENGTH), np.float32)
    for offset, hop_of_each_frame in enumerate(np.split(frames, hops_per_frame, axis=1)):
        hops[offset : offset + len(frames)] += hop_of_each_frame
    unpadded = hops.ravel()[_FFT_SIZE : _FFT_SIZE + sample_count]
    return np.asarray(unpadded * (_HOP_LENGTH / np.square(_HANN_WINDOW).sum()))


def _channel_stfts(samples: Samples, side_channel: Samples | None) -> list[Stft]:
    if side_channel is None:
        return [_stft(samples)]
    return [_stft(samples), _stft(side_channel)]


def _delayed_frames(channels: Sequence[Stft], band: slice, taps: int) -> Stft:
    """Return the past from which each frame is predicted, as (bins, channels * taps, frames)."""
    frame_count = channels[0].shape[1]
    delayed = []
    for stft in channels:
        padded = np.pad(stft[band], ((0, 0), (_PREDICTION_DELAY + taps - 1, 0)))
        delayed.append(sliding_window_view(padded, frame_count, axis=1)[:, :taps])
    return np.concatenate(delayed, axis=1)


def _power(stft: Stft) -> Samples:
    """Return the squared magnitudes, none of which is quite zero."""
    return np.asarray(stft.real**2 + stft.imag**2 + 1e-20)


def _estimate_band_filter(observed: Stft, delayed: Stft) -> Stft:
    """Return one band's filter coefficients, as (bins, 1, channels * taps).

    This is iteratively reweighted least squares: the louder a frame's speech, the less it counts.
    """
    delayed_hermitian = delayed.conj().transpose(0, 2, 1)
    dry_estimate = observed
    for _ in range(_ITERATIONS):
        power = _power(dry_estimate)
        power /= power.mean(axis=1, keepdims=True)
        power += _BAND_POWER_WEIGHT * (power.mean(axis=0) - power) + _POWER_FLOOR
        weighted = delayed * (1 / power)[:, None]

        covariance = (weighted @ delayed_hermitian).astype(np.complex128)
        order = covariance.shape[1]
        loading = _DIAGONAL_LOADING * np.trace(covariance, axis1=1, axis2=2) / order + 1e-30
        covariance += loading[:, None, None] * np.eye(order)
        solution = np.linalg.solve(covariance, weighted @ observed.conj()[..., None])

        coefficients = solution.conj().transpose(0, 2, 1).astype(np.complex64)
        dry_estimate = observed - (coefficients @ delayed)[:, 0]
    return np.asarray(coefficients)


def _bands() -> list[slice]:
    """Return the frequency bins of each band that is filtered."""
    first_bins = range(0, _FILTERED_BINS, _BINS_PER_BAND)
    return [slice(first, first + _BINS_PER_BAND) for first in first_bins]


def apply_wpe_filter(
    samples: Samples, side_channel: Samples | None, wpe_filter: WpeFilter
) -> Samples:
    """Return the samples dereverberated, with a filter that `dereverberate` estimated for them."""
    _, filter_channels, taps = wpe_filter.shape
    channels = _channel_stfts(samples, side_channel if filter_channels > 1 else None)
    output = channels[0].copy()
    for band in _bands():
        coefficients = wpe_filter[band, : len(channels)].reshape(_BINS_PER_BAND, 1, -1)
        reverberation = (coefficients @ _delayed_frames(channels, band, taps))[:, 0]
        dry = output[band] - reverberation
        dry_power = _power(dry)
        power_gain = dry_power / (dry_power + _RESIDUAL_SUPPRESSION * _power(reverberation))
        output[band] = dry * np.sqrt(power_gain.clip(_MIN_POWER_GAIN))
    return _inverse_stft(output, len(samples))


def dereverberate(
    samples: Samples, side_channel: Samples | None = None
) -> tuple[WpeFilter, Samples] | None:
    """Estimate a WPE filter for the samples, and return it with the dereverberated samples.

    Return None if the audio is dry already, is too short, or gains too little from the filter.
    """
    modulation_before_db = modulation_depth_db(samples)
    if modulation_before_db >= _DRY_MODULATION_DB:
        return None
    is_stereo = (
        side_channel is not None and side_channel.std() > _MIN_SIDE_TO_MID_RATIO * samples.std()
    )
    channels = _channel_stfts(samples, side_channel if is_stereo else None)
    frame_count = channels[0].shape[1]
    affordable_taps = frame_count // _MIN_FRAMES_PER_TAP // len(channels)
    taps = min(_TAPS_BY_CHANNEL_COUNT[len(channels)], affordable_taps)
    if taps < _MIN_TAPS:
        return None

    band_filters = [
        _estimate_band_filter(channels[0][band], _delayed_frames(channels, band, taps))
        for band in _bands()
    ]
    wpe_filter = np.concatenate(band_filters).reshape(-1, len(channels), taps)
    dry_samples = apply_wpe_filter(samples, side_channel, wpe_filter)
    if modulation_depth_db(dry_samples) > modulation_before_db + _MIN_IMPROVEMENT_DB:
        return wpe_filter, dry_samples
    return None
