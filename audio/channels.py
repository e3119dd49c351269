"""Mixing channels by where the speech is. A plain average can cancel it or drown it."""

import numpy as np

from audio.levelling import without_rumble
from audio.signal import FRAME, Samples, in_frames, levels_db, speech_band
from audio.voice import has_speech

_SAME_SOUND = 0.9  # correlation
_FRAME_STEP = 2
_STEADY_DB = 5.0  # a channel whose level moves less holds only hum
_NOISY_DB = 20.0  # with more contrast, a channel is always clean enough
_FAR_WORSE_DB = 12.0  # than the best channel; it would only add noise


def mix_down(block: Samples) -> Samples:
    """Turn a block of (samples, channels) into one channel."""
    if block.shape[1] == 1 or len(block) < FRAME:
        return block[:, 0]
    channels = np.ascontiguousarray(block.T)
    if (channels[1:] == channels[0]).all():
        return np.asarray(channels[0])
    frames = np.stack([in_frames(channel)[::_FRAME_STEP] for channel in channels])
    band = speech_band(frames).reshape(len(channels), -1)
    covariance = (band @ band.conj().T).real / (frames[0].size * FRAME * 3 / 16)
    spread = np.sqrt(np.diag(covariance)) + 1e-12
    correlation = covariance / np.outer(spread, spread)
    chosen = [index for index in range(len(channels)) if spread[index] > 1e-6] or [0]
    if len(chosen) > 1 and np.abs(correlation[np.ix_(chosen, chosen)]).min() < _SAME_SOUND:
        chosen = _with_speech(channels, chosen)
    lead = max(chosen, key=lambda index: spread[index])
    signs = np.where(correlation[lead, chosen] < -0.1, -1, 1).astype(np.float32)
    return np.asarray((signs[:, None] * channels[chosen]).mean(axis=0), dtype=np.float32)


def _with_speech(channels: Samples, sounding: list[int]) -> list[int]:
    clean = {i: np.concatenate([*without_rumble([channels[i]])]) for i in sounding}
    contrast = {i: float(np.ptp(np.percentile(levels_db(clean[i]), [5, 98]))) for i in sounding}
    speaking = [i for i in sounding if contrast[i] > _STEADY_DB and has_speech(clean[i])]
    if not speaking:
        # A word or two at the block's edge is too little to be recognised as speech.
        return [max(sounding, key=contrast.__getitem__)]
    best = max(contrast[i] for i in speaking)
    return [i for i in speaking if contrast[i] > min(_NOISY_DB, best - _FAR_WORSE_DB)]
