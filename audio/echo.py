"""Taking a room's echo out of a chunk, by weighted prediction error (Nakatani et al., 2010).

At each frequency, the late echo is predicted from the frames before, and subtracted. Each chunk
gets a filter from its own sound alone, which therefore follows a lecturer who moves.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from audio.signal import FRAMES_PER_S, RATE, Samples, levels_db

Spectra = NDArray[np.complex64]  # by frequency and frame
Filter = NDArray[np.complex64]  # by frequency, channel and tap

_SIZE = 2048
_HOP = _SIZE // 4
_TAPER = np.hanning(_SIZE + 1)[:-1].astype(np.float32)
_BINS = 6000 * _SIZE // RATE  # above that, the air has swallowed the echo
_BAND = 32  # bins that are solved together, and share their estimate of the speech's power
_DELAY = 2  # frames; earlier reflections do a recogniser no harm
_TAPS = {1: 28, 2: 18}  # for each of one or two channels
_FRAMES_PER_TAP = 8  # with fewer, the filter would learn the speech
_LEAST_TAPS = 8
_ROUNDS = 2
_SHARED_POWER = 0.7
_POWER_FLOOR = 0.01
_LOADING = 1e-5  # of the diagonal, which keeps the equations solvable
# What the filter missed is strongest where it found most. So much more is taken off there.
_SUPPRESSION = 0.3
_LEAST_GAIN = 0.1
_DRY_DB = 26.0  # a near microphone has 27 or more, and a room 15 to 25
_LEAST_BENEFIT_DB = 1.5  # noise fills the dips too, but cannot be predicted
_LEAST_DIFFERENCE = 0.05  # of the two channels' mean, by their standard deviations


def modulation_db(samples: Samples) -> float:
    """How far the level moves in the usual half second. Echo and noise fill the dips."""
    levels, size = levels_db(samples), FRAMES_PER_S // 2
    rows = levels[: len(levels) // size * size].reshape(-1, size)
    return float(np.median(np.ptp(rows, axis=1))) if len(rows) else 0.0


def may_have_echo(samples: Samples) -> bool:
    return modulation_db(samples) < _DRY_DB


def _spectra(samples: Samples) -> Spectra:
    padded = np.pad(samples, (_SIZE, _SIZE + -len(samples) % _HOP))
    frames = sliding_window_view(padded, _SIZE)[::_HOP] * _TAPER
    return np.ascontiguousarray(np.fft.rfft(frames).T, np.complex64)


def _sound(spectra: Spectra, length: int) -> Samples:
    frames, overlap = np.fft.irfft(spectra.T, _SIZE) * _TAPER, _SIZE // _HOP
    hops = np.zeros((len(frames) + overlap - 1, _HOP), np.float32)
    for place, part in enumerate(np.split(frames, overlap, axis=1)):
        hops[place : place + len(frames)] += part
    return np.asarray(hops.ravel()[_SIZE : _SIZE + length] * (_HOP / np.square(_TAPER).sum()))


def _earlier(channels: Sequence[Spectra], band: slice, taps: int) -> Spectra:
    """For each bin, a row for each channel and tap: its frames, so much delayed."""
    padded = (np.pad(spectra[band], ((0, 0), (_DELAY + taps - 1, 0))) for spectra in channels)
    frames = channels[0].shape[1]
    return np.concatenate([sliding_window_view(own, frames, 1)[:, :taps] for own in padded], 1)


def _power(spectra: Spectra) -> Samples:
    return np.asarray(spectra.real**2 + spectra.imag**2 + 1e-20)


def _fitted(heard: Spectra, earlier: Spectra) -> Spectra:
    """Least squares, in which a frame counts the less, the louder its speech is."""
    transposed, speech = earlier.conj().transpose(0, 2, 1), heard
    for _ in range(_ROUNDS):
        power = _power(speech)
        power /= power.mean(axis=1, keepdims=True)
        power += _SHARED_POWER * (power.mean(axis=0) - power) + _POWER_FLOOR
        weighted = earlier * (1 / power)[:, None]
        covariance = (weighted @ transposed).astype(np.complex128)
        size = covariance.shape[1]
        loading = _LOADING * np.trace(covariance, axis1=1, axis2=2) / size + 1e-30
        covariance += loading[:, None, None] * np.eye(size)
        solved = np.linalg.solve(covariance, weighted @ heard.conj()[..., None])
        taps = solved.conj().transpose(0, 2, 1).astype(np.complex64)
        speech = heard - (taps @ earlier)[:, 0]
    return np.asarray(taps)


def _bands() -> list[slice]:
    return [slice(first, first + _BAND) for first in range(0, _BINS, _BAND)]


def without_echo(samples: Samples, difference: Samples | None, room: Filter) -> Samples:
    channels = [_spectra(own) for own in (samples, difference)[: room.shape[1]] if own is not None]
    result = channels[0].copy()
    for band in _bands():
        taps = room[band, : len(channels)].reshape(_BAND, 1, -1)
        echo = (taps @ _earlier(channels, band, room.shape[2]))[:, 0]
        power = _power(speech := result[band] - echo)
        result[band] = speech * np.sqrt(
            (power / (power + _SUPPRESSION * _power(echo))).clip(_LEAST_GAIN)
        )
    return _sound(result, len(samples))


def echo_in(samples: Samples, difference: Samples | None = None) -> tuple[Filter, Samples] | None:
    """The room's filter, and the sound without its echo. None if there is no echo to take out.

    `difference` is that of a stereo recording's two channels, which helps to predict the echo.
    """
    before = modulation_db(samples)
    if before >= _DRY_DB:
        return None
    is_stereo = difference is not None and difference.std() > _LEAST_DIFFERENCE * samples.std()
    channels = [_spectra(own) for own in (samples, difference)[: 1 + is_stereo] if own is not None]
    taps = min(_TAPS[len(channels)], channels[0].shape[1] // _FRAMES_PER_TAP // len(channels))
    if taps < _LEAST_TAPS:
        return None
    fitted = [_fitted(channels[0][band], _earlier(channels, band, taps)) for band in _bands()]
    room = np.concatenate(fitted).reshape(-1, len(channels), taps)
    dry = without_echo(samples, difference, room)
    return (room, dry) if modulation_db(dry) > before + _LEAST_BENEFIT_DB else None
