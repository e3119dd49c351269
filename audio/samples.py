"""The sample format that all decoded audio has, and basic measurements on it.

Audio is mono float32 at 16 kHz, with full scale at 1. It is measured in frames of 20 ms that do
not overlap, which is also the frame rate of Whisper's encoder.
"""

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]

SAMPLE_RATE = 16_000  # samples per second
SAMPLES_PER_FRAME = 320  # samples per frame
FRAMES_PER_S = SAMPLE_RATE // SAMPLES_PER_FRAME
# A frame's one-sided power spectrum, divided by its number of samples squared and by this, sums to
# the frame's mean power. It is half of the mean square of a Hann window.
HANN_POWER_FACTOR = 3 / 16
_SPEECH_BAND_BINS = slice(
    200 * SAMPLES_PER_FRAME // SAMPLE_RATE, 4000 * SAMPLES_PER_FRAME // SAMPLE_RATE
)  # 200 Hz to 4 kHz
_HANN_WINDOW = np.hanning(SAMPLES_PER_FRAME + 1)[:-1].astype(np.float32)
_POWER_FLOOR = 1e-12  # puts digital silence at -120 dB
_TARGET_PEAK = 0.2  # of full scale
SILENT_PEAK = 1e-5  # audio with no higher peak is digital silence
_PEAK_PERCENTILE = 99.9  # a click does not count as the peak
_PEAK_STRIDE = 7  # only every nth sample is looked at, for speed
_INT16_FULL_SCALE = 32767


def split_into_frames(samples: Samples) -> Samples:
    """Return the samples as (frames, samples per frame). A partial last frame is dropped."""
    whole_length = len(samples) // SAMPLES_PER_FRAME * SAMPLES_PER_FRAME
    return samples[:whole_length].reshape(-1, SAMPLES_PER_FRAME)


def real_fft(frames: Samples, size: int | None = None) -> NDArray[np.complex64]:
    """Return the one-sided spectrum of each frame, which is padded to `size` if that is given.

    Unless it is asked to normalise, NumPy computes this in float64, in four times the time and
    five times the memory.
    """
    spectrum = np.fft.rfft(frames, size, norm="forward")
    spectrum *= size or frames.shape[-1]
    return np.asarray(spectrum, np.complex64)


def speech_band_spectrum(frames: Samples) -> NDArray[np.complex64]:
    """Return each frame's spectrum from 200 Hz to 4 kHz, which leaves out hum and rumble.

    The shape goes from (..., samples per frame) to (..., frequency bins).
    """
    return real_fft(frames * _HANN_WINDOW)[..., _SPEECH_BAND_BINS]


def frame_levels_db(samples: Samples) -> Samples:
    """Return each frame's level in the speech band, in dB relative to full scale."""
    spectrum = speech_band_spectrum(split_into_frames(samples))
    energy = (spectrum.real**2 + spectrum.imag**2).sum(axis=1)
    power = energy / (SAMPLES_PER_FRAME * SAMPLES_PER_FRAME * HANN_POWER_FACTOR)
    return np.asarray(10 * np.log10(power + _POWER_FLOOR), dtype=np.float32)


def amplify_if_quiet(samples: Samples) -> Samples:
    """Remove the DC offset, and amplify quiet audio to an ordinary peak. Never attenuate."""
    if not len(samples):
        return samples
    centred: Samples = samples - samples.mean()
    peak = float(np.percentile(np.abs(centred[::_PEAK_STRIDE]), _PEAK_PERCENTILE))
    if SILENT_PEAK < peak < _TARGET_PEAK:
        return centred * np.float32(_TARGET_PEAK / peak)
    return centred


def encode_pcm16(samples: Samples) -> bytes:
    """Encode the samples as 16-bit little-endian PCM, clipped to full scale."""
    return (np.clip(samples, -1, 1) * _INT16_FULL_SCALE).astype("<i2").tobytes()


def find_true_runs(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """Return the start index and the exclusive end index of each run of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
