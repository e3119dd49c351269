"""Channels are downmixed by where the speech is. A plain average can cancel it or drown it."""

import numpy as np

from audio.dsp.gain_control import remove_rumble
from audio.dsp.voice_activity import has_speech
from audio.samples import (
    HANN_POWER_FACTOR,
    SAMPLES_PER_FRAME,
    Samples,
    frame_levels_db,
    speech_band_spectrum,
    split_into_frames,
)

_SAME_SOURCE_CORRELATION = 0.9  # channels that correlate so well carry the same sound
_INVERTED_CORRELATION = -0.1  # below this, a channel's polarity is taken to be reversed
_SILENT_RMS = 1e-6
_FRAME_STRIDE = 2  # every nth frame is used to compare the channels
# A channel's dynamic range is the distance between these percentiles of its frame levels.
_RANGE_PERCENTILES = [5, 98]
_HUM_RANGE_DB = 5.0  # a channel with less range holds only hum
_CLEAN_RANGE_DB = 20.0  # a channel with more range is always clean enough
_MAX_RANGE_DEFICIT_DB = 12.0  # a channel so far below the best one would only add noise


def mix_down(block: Samples) -> Samples:
    """Downmix a block of shape (samples, channels) to mono.

    Channels that are silent or hold no speech are left out. The rest are averaged, after any
    whose polarity is opposite to the loudest one's have been inverted.
    """
    if block.shape[1] == 1 or len(block) < SAMPLES_PER_FRAME:
        return block[:, 0]
    channels = np.ascontiguousarray(block.T)
    if (channels[1:] == channels[0]).all():
        return np.asarray(channels[0])

    covariance = _speech_band_covariance(channels)
    rms = np.sqrt(np.diag(covariance)) + 1e-12
    correlation = covariance / np.outer(rms, rms)
    selected = [index for index in range(len(channels)) if rms[index] > _SILENT_RMS] or [0]
    if len(selected) > 1:
        weakest_correlation = np.abs(correlation[np.ix_(selected, selected)]).min()
        if weakest_correlation < _SAME_SOURCE_CORRELATION:
            selected = _select_speech_channels(channels, selected)

    loudest = max(selected, key=lambda index: rms[index])
    is_inverted = correlation[loudest, selected] < _INVERTED_CORRELATION
    polarities = np.where(is_inverted, -1, 1).astype(np.float32)
    return np.asarray((polarities[:, None] * channels[selected]).mean(axis=0), dtype=np.float32)


def _speech_band_covariance(channels: Samples) -> Samples:
    """Return the (channels, channels) covariance of (channels, samples) in the speech band."""
    frames = np.stack([split_into_frames(channel)[::_FRAME_STRIDE] for channel in channels])
    spectra = speech_band_spectrum(frames).reshape(len(channels), -1)
    cross_energy = (spectra @ spectra.conj().T).real
    return np.asarray(cross_energy / (frames[0].size * SAMPLES_PER_FRAME * HANN_POWER_FACTOR))


def _select_speech_channels(channels: Samples, candidates: list[int]) -> list[int]:
    """Return those of the candidate channel indices that have speech and are clean enough."""
    filtered = {index: np.concatenate([*remove_rumble([channels[index]])]) for index in candidates}
    range_db = {
        index: float(np.ptp(np.percentile(frame_levels_db(samples), _RANGE_PERCENTILES)))
        for index, samples in filtered.items()
    }
    with_speech = [
        index
        for index in candidates
        if range_db[index] > _HUM_RANGE_DB and has_speech(filtered[index])
    ]
    if not with_speech:
        # A word or two at the block's edge is too little to be recognised as speech.
        return [max(candidates, key=lambda index: range_db[index])]
    best_range_db = max(range_db[index] for index in with_speech)
    needed_range_db = min(_CLEAN_RANGE_DB, best_range_db - _MAX_RANGE_DEFICIT_DB)
    return [index for index in with_speech if range_db[index] > needed_range_db]
