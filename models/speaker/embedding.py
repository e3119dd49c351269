"""Speaker embeddings from the CAM++ model. They identify a voice, and are never stored."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.arrays import Array
from models.errors import PackError
from resources.model_folders import SPEAKER_MODEL_FILE, SPEAKER_MODEL_FOLDER, find_installed_folder

# The settings of Kaldi's mel filter bank, which CAM++ was trained on.
MEL_BANDS = 80
_SAMPLE_RATE = 16_000
_FRAME_SAMPLES = 400  # 25 ms
_HOP_SAMPLES = 160  # 10 ms
_FFT_SIZE = 512
_LOWEST_HZ = 20
_PRE_EMPHASIS = 0.97
_POVEY_WINDOW = (np.hanning(_FRAME_SAMPLES) ** 0.85).astype(np.float32)

_MIN_NORM = 1e-9


def _hertz_to_mel(hertz: Any) -> Any:
    return 1127 * np.log1p(hertz / 700)


@cache
def _mel_filters() -> Array:
    """Return the triangular filters, shaped [FFT bins, BANDS]."""
    corners = np.linspace(_hertz_to_mel(_LOWEST_HZ), _hertz_to_mel(_SAMPLE_RATE / 2), MEL_BANDS + 2)
    bin_mels = _hertz_to_mel(np.fft.rfftfreq(_FFT_SIZE, 1 / _SAMPLE_RATE))
    triangles = [
        np.interp(bin_mels, corners[band : band + 3], [0, 1, 0]) for band in range(MEL_BANDS)
    ]
    return np.array(triangles, np.float32).T


def filter_banks(samples: Array) -> Array:
    """Return log mel energies [frames, BANDS] of 16 kHz mono audio: Kaldi's, with no dither."""
    frames = sliding_window_view(samples, _FRAME_SAMPLES)[::_HOP_SAMPLES]
    frames = frames - frames.mean(axis=1, keepdims=True)
    previous_samples = np.concatenate([frames[:, :1], frames[:, :-1]], axis=1)
    frames = frames - _PRE_EMPHASIS * previous_samples
    spectrum = np.fft.rfft(frames * _POVEY_WINDOW, _FFT_SIZE)
    mel_energies = (spectrum.real**2 + spectrum.imag**2) @ _mel_filters()
    return np.asarray(np.log(np.maximum(mel_energies, np.finfo(np.float32).eps)), np.float32)


def speaker_model_file() -> Path:
    """Return the path of the speaker model's ONNX file, or raise if it is not installed."""
    folder = find_installed_folder(SPEAKER_MODEL_FOLDER)
    if folder is None:
        raise PackError(
            "the speaker model is not here yet; run: pausemark models download speakers"
        )
    return folder / SPEAKER_MODEL_FILE


def __getattr__(name: str) -> Path:
    if name == "MODEL_FILE":  # a released name, from when the file had one fixed place
        return speaker_model_file()
    raise AttributeError(name)


@cache
def _load_network() -> Any:
    from resources.inference import create_onnx_session

    return create_onnx_session(speaker_model_file().read_bytes())


def speaker_embedding(samples: Array) -> Array:
    """Return the speaker embedding of 16 kHz mono audio.

    It is a unit vector, so the dot product of two embeddings is their cosine similarity.
    """
    log_mels = filter_banks(samples)
    mean_normalised = log_mels - log_mels.mean(axis=0)
    (embeddings,) = _load_network().run(None, {"bands": mean_normalised[None]})
    embedding = embeddings[0]
    return np.asarray(embedding / (np.linalg.norm(embedding) + _MIN_NORM))
