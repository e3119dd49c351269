"""The sample format used after decoding (16 kHz mono float), and frame levels in dB."""

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]

RATE = 16_000
FRAME = 320
FRAMES_PER_S = RATE // FRAME
_SPEECH_BAND = slice(200 * FRAME // RATE, 4000 * FRAME // RATE)
_TAPER = np.hanning(FRAME + 1)[:-1].astype(np.float32)


def in_frames(samples: Samples) -> Samples:
    return samples[: len(samples) // FRAME * FRAME].reshape(-1, FRAME)


def speech_band(frames: Samples) -> NDArray[np.complex64]:
    """The spectrum of each frame, without hum and rumble."""
    return np.asarray(np.fft.rfft(frames * _TAPER)[..., _SPEECH_BAND], np.complex64)


def levels_db(samples: Samples) -> Samples:
    """Each frame's level in the speech band."""
    spectrum = speech_band(in_frames(samples))
    power = (spectrum.real**2 + spectrum.imag**2).sum(axis=1) / (FRAME * FRAME * 3 / 16)
    return np.asarray(10 * np.log10(power + 1e-12), dtype=np.float32)


def audible(samples: Samples) -> Samples:
    """Raise a quiet stretch to an ordinary level."""
    samples = samples - samples.mean() if len(samples) else samples
    peak = float(np.percentile(np.abs(samples[::7]), 99.9)) if len(samples) else 0.0
    return samples * np.float32(0.2 / peak) if 1e-5 < peak < 0.2 else samples


def as_int16(samples: Samples) -> bytes:
    return (np.clip(samples, -1, 1) * 32767).astype("<i2").tobytes()


def runs(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The start and end of each run of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
