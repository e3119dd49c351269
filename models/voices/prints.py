"""Speaker embeddings (voice prints) from CAM++. They are never stored."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.arrays import Array
from models.errors import PackError
from resources.model_folders import VOICES_FILE, VOICES_FOLDER, converted

BANDS = 80
_RATE = 16_000  # Kaldi's filter bank, which CAM++ was trained on
_FRAME = 400  # samples: 25 ms
_HOP = 160  # 10 ms
_FFT_SIZE = 512
_LOWEST_HZ = 20
_EMPHASIS = 0.97  # of the pre-emphasis filter
_POVEY_WINDOW = (np.hanning(_FRAME) ** 0.85).astype(np.float32)


@cache
def _filters() -> Array:
    def mels(hertz: Any) -> Any:
        return 1127 * np.log1p(hertz / 700)

    corners = np.linspace(mels(_LOWEST_HZ), mels(_RATE / 2), BANDS + 2)
    bins = mels(np.fft.rfftfreq(_FFT_SIZE, 1 / _RATE))
    triangles = [np.interp(bins, corners[band : band + 3], [0, 1, 0]) for band in range(BANDS)]
    return np.array(triangles, np.float32).T


def filter_banks(samples: Array) -> Array:
    """Kaldi's, without dither."""
    frames = sliding_window_view(samples, _FRAME)[::_HOP]
    frames = frames - frames.mean(axis=1, keepdims=True)
    frames = frames - _EMPHASIS * np.concatenate([frames[:, :1], frames[:, :-1]], axis=1)
    spectrum = np.fft.rfft(frames * _POVEY_WINDOW, _FFT_SIZE)
    power = (spectrum.real**2 + spectrum.imag**2) @ _filters()
    return np.asarray(np.log(np.maximum(power, np.finfo(np.float32).eps)), np.float32)


def model_file() -> Path:
    if (folder := converted(VOICES_FOLDER)) is None:
        raise PackError(
            "the speaker model is not here yet; run: pausemark models download speakers"
        )
    return folder / VOICES_FILE


def __getattr__(name: str) -> Path:
    if name == "MODEL_FILE":  # a released name, from when the file had one fixed place
        return model_file()
    raise AttributeError(name)


@cache
def _network() -> Any:
    from resources.inference import session

    return session(model_file().read_bytes())


def voice_print(samples: Array) -> Array:
    """Of length 1, so that the product of two is their cosine."""
    bands = filter_banks(samples)
    ((values,),) = _network().run(None, {"bands": (bands - bands.mean(axis=0))[None]})
    return np.asarray(values / (np.linalg.norm(values) + 1e-9))
