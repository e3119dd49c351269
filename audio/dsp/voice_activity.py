"""Voice activity is detected in two ways.

webrtcvad is precise in time, so it measures the pauses. Silero is better at telling speech from
music and noise, so it decides whether a sound is speech at all.
"""

from collections.abc import Iterator
from functools import cache
from itertools import chain, islice
from typing import Any

import numpy as np
import webrtcvad
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

import resources
from audio.samples import (
    FRAMES_PER_S,
    SAMPLE_RATE,
    SAMPLES_PER_FRAME,
    SILENT_PEAK,
    Samples,
    amplify_if_quiet,
    encode_pcm16,
    find_true_runs,
    frame_levels_db,
)

_WEBRTC_AGGRESSIVENESS = 2  # from 0 to 3
_WEBRTC_SPEECH_LEVEL_DB = -22.0  # it works best with speech at about this level
_MAX_GAIN_DB = 60  # towards that level
_BYTES_PER_FRAME = 2 * SAMPLES_PER_FRAME  # in 16-bit PCM
_HISTORY_FRAMES = 20 * FRAMES_PER_S  # over which the levels of noise and speech are estimated
_NOISE_AND_SPEECH_PERCENTILES = [5, 95]
_DIGITAL_SILENCE_DB = -90.0
# To count as voice, a frame must be above the noise by this share of the SNR, within two limits.
_NOISE_MARGIN_SHARE = 0.25
_MIN_NOISE_MARGIN_DB = 4.0
_MAX_NOISE_MARGIN_DB = 10
_MAX_BELOW_SPEECH_DB = 35.0  # anything fainter is breath or reverberation
_MIN_VOICED_FRAMES = 3  # in a row

_SILERO_FILE = resources.FOLDER / "silero/silero_vad_16k_sequence.onnx"  # of silero-vad 6.3
_SILERO_WINDOW = 512  # samples that get one speech probability
_SILERO_CONTEXT = 64  # samples that it is given before each window
_SILERO_STATE_SHAPE = (1, 1, 128)  # of its LSTM
_SILERO_THRESHOLD = 0.5
_WINDOWS_PER_RUN = 32  # about a second
_MIN_SPEECH_WINDOWS = 6  # for audio to have speech
_WARM_UP_WINDOWS = 6  # from a cold state, Silero may take the onset of any sound for speech
_MIN_SAMPLES_FOR_WARM_UP = 4 * SAMPLE_RATE  # shorter audio may be one word, so all of it counts
_DILATION_KERNEL = np.ones(9)  # in windows; Silero is slow to notice that speech has begun


class VoiceActivityDetector:
    """A detector marks the frames of a recording's consecutive blocks as voice or pause.

    It adapts to the levels of noise and speech in the blocks that it has seen.
    """

    def __init__(self) -> None:
        self._vad = webrtcvad.Vad(_WEBRTC_AGGRESSIVENESS)
        self._level_history: Samples = np.zeros(0, np.float32)

    def __call__(self, block: Samples) -> NDArray[np.bool_]:
        """Return a flag for each 20 ms frame of the next block: true if it holds voice."""
        levels = frame_levels_db(block)
        nonsilent_frames = np.flatnonzero(levels > _DIGITAL_SILENCE_DB)
        if not len(nonsilent_frames):
            return np.zeros(len(levels), bool)
        # Digital silence before or after the sound says nothing of the room's noise.
        inner_levels = levels[nonsilent_frames[0] : nonsilent_frames[-1] + 1]
        noise_db, speech_db = self._update_level_estimates(inner_levels)

        # webrtcvad misses quiet speech, so the block is amplified first.
        gain = 10 ** (min(_WEBRTC_SPEECH_LEVEL_DB - speech_db, _MAX_GAIN_DB) / 20)
        voiced = self._run_webrtcvad((block - block.mean()) * np.float32(gain))

        # It also takes steady noise for speech, so a frame must be loud enough as well.
        margin_db = min(_NOISE_MARGIN_SHARE * (speech_db - noise_db), _MAX_NOISE_MARGIN_DB)
        margin_db = max(_MIN_NOISE_MARGIN_DB, margin_db)
        voiced &= levels > max(noise_db + margin_db, speech_db - _MAX_BELOW_SPEECH_DB)
        for start, end in find_true_runs(voiced):
            if end - start < _MIN_VOICED_FRAMES:
                voiced[start:end] = False
        return voiced

    def _update_level_estimates(self, levels: Samples) -> tuple[float, float]:
        """Add frame levels to the history, and return the levels of its noise and speech in dB."""
        history = np.concatenate([self._level_history, levels])[-_HISTORY_FRAMES:]
        self._level_history = history
        noise_db, speech_db = np.percentile(history, _NOISE_AND_SPEECH_PERCENTILES).tolist()
        return noise_db, speech_db

    def _run_webrtcvad(self, samples: Samples) -> NDArray[np.bool_]:
        pcm = encode_pcm16(samples)
        frames = (
            pcm[index * _BYTES_PER_FRAME : (index + 1) * _BYTES_PER_FRAME]
            for index in range(len(samples) // SAMPLES_PER_FRAME)
        )
        return np.array([self._vad.is_speech(frame, SAMPLE_RATE) for frame in frames])


@cache
def _silero_session() -> Any:
    from resources.inference import create_onnx_session

    return create_onnx_session(_SILERO_FILE.read_bytes())


def _run_silero(samples: Samples) -> Iterator[NDArray[np.bool_]]:
    """Yield whether each of Silero's windows is speech, for about a second of audio at a time."""
    if len(samples) < _SILERO_WINDOW or np.abs(samples).max() < SILENT_PEAK:
        return
    padded = np.pad(amplify_if_quiet(samples), (_SILERO_CONTEXT, 0))
    windows = sliding_window_view(padded, _SILERO_CONTEXT + _SILERO_WINDOW)[::_SILERO_WINDOW]
    hidden_state = np.zeros(_SILERO_STATE_SHAPE, np.float32)
    cell_state = np.zeros(_SILERO_STATE_SHAPE, np.float32)
    for start in range(0, len(windows), _WINDOWS_PER_RUN):
        batch = np.ascontiguousarray(windows[start : start + _WINDOWS_PER_RUN])
        inputs = {"input": batch, "h": hidden_state, "c": cell_state}
        probabilities, hidden_state, cell_state = _silero_session().run(None, inputs)
        yield probabilities.ravel() > _SILERO_THRESHOLD


def has_speech(samples: Samples) -> bool:
    """Tell whether anyone speaks. This stops at the first clear speech, so speech costs little."""
    skipped_windows = _WARM_UP_WINDOWS if len(samples) >= _MIN_SAMPLES_FOR_WARM_UP else 0
    speech_windows = 0
    for is_speech in islice(chain.from_iterable(_run_silero(samples)), skipped_windows, None):
        if is_speech:
            speech_windows += 1
        if speech_windows >= _MIN_SPEECH_WINDOWS:
            return True
    return False


def mark_frames_near_speech(samples: Samples) -> NDArray[np.bool_]:
    """Return a flag for each 20 ms frame: true if Silero finds speech in it or close to it."""
    is_speech = np.concatenate([*_run_silero(samples), np.zeros(len(_DILATION_KERNEL), bool)])
    nearby_speech_counts = np.convolve(is_speech, _DILATION_KERNEL, "same")
    window_of_frame = (
        np.arange(len(samples) // SAMPLES_PER_FRAME) * SAMPLES_PER_FRAME // _SILERO_WINDOW
    )
    return np.asarray(nearby_speech_counts[window_of_frame.clip(max=len(is_speech) - 1)] > 0)
