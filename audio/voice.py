"""Voice activity detection. webrtcvad times the pauses; Silero tells speech from noise."""

from collections.abc import Iterator
from functools import cache
from itertools import accumulate, chain, islice
from typing import Any

import numpy as np
import webrtcvad
from numpy.typing import NDArray

import resources
from audio.signal import FRAME, FRAMES_PER_S, RATE, Samples, as_int16, audible, levels_db, runs

_SILERO_FILE = resources.FOLDER / "silero/silero_vad_16k_sequence.onnx"  # of silero-vad 6.3
_MEMORY_FRAMES = 20 * FRAMES_PER_S
_SPEECH_LEVEL_DB = -22.0  # webrtcvad hears best at about this level
_SILENCE_DB = -90.0  # digital silence
_MIN_ABOVE_NOISE_DB = 4.0  # for a frame to count as voice
_MAX_BELOW_SPEECH_DB = 35.0  # anything fainter is breath or echo
_MIN_SOUND_FRAMES = 3
_SILERO_FRAME = 512  # samples that Silero judges at once
_SILERO_CONTEXT = 64  # samples before each frame
_SILERO_STEP = 32  # frames in one run: about a second
_ENOUGH_SPEECH_FRAMES = 6
_WARM_UP_FRAMES = 6  # from a cold state, Silero may take the onset of any sound for speech
_LONG_SOUND = 4 * RATE  # samples; a shorter sound may be one word, so all of it counts
_NEAR = np.ones(9)  # Silero is slow to notice that speech has begun


class VoiceDetector:
    """Marks the frames of consecutive blocks as voice or pause."""

    def __init__(self) -> None:
        self._vad = webrtcvad.Vad(2)
        self._recent_levels: Samples = np.zeros(0, np.float32)

    def __call__(self, block: Samples) -> NDArray[np.bool_]:
        levels = levels_db(block)
        sounding = np.flatnonzero(levels > _SILENCE_DB)
        if not len(sounding):
            return np.zeros(len(levels), bool)
        # Digital silence before or after the sound says nothing of the room's noise.
        inside = levels[sounding[0] : sounding[-1] + 1]
        heard = self._recent_levels = np.concatenate([self._recent_levels, inside])[
            -_MEMORY_FRAMES:
        ]
        noise, speech = np.percentile(heard, [5, 95]).tolist()
        # webrtcvad misses quiet speech, and takes steady noise for speech.
        gain = 10 ** (min(_SPEECH_LEVEL_DB - speech, 60) / 20)
        data = as_int16((block - block.mean()) * np.float32(gain))
        size = 2 * FRAME
        voiced = np.array(
            [self._vad.is_speech(data[i * size : (i + 1) * size], RATE) for i in range(len(levels))]
        )
        margin = max(_MIN_ABOVE_NOISE_DB, min(0.25 * (speech - noise), 10))
        voiced &= levels > max(noise + margin, speech - _MAX_BELOW_SPEECH_DB)
        for start, end in runs(voiced):
            if end - start < _MIN_SOUND_FRAMES:
                voiced[start:end] = False
        return voiced


@cache
def _silero() -> Any:
    from resources.inference import session

    return session(_SILERO_FILE.read_bytes(), arena=True)


def _listen(samples: Samples) -> Iterator[NDArray[np.bool_]]:
    """Whether each of Silero's frames is speech, about a second at a time."""
    if len(samples) < _SILERO_FRAME or np.abs(samples).max() < 1e-5:
        return
    padded = np.pad(audible(samples), (_SILERO_CONTEXT, 0))
    view = np.lib.stride_tricks.sliding_window_view(padded, _SILERO_CONTEXT + _SILERO_FRAME)
    frames = view[::_SILERO_FRAME]
    hidden = cell = np.zeros((1, 1, 128), np.float32)
    for start in range(0, len(frames), _SILERO_STEP):
        step = np.ascontiguousarray(frames[start : start + _SILERO_STEP])
        speech, hidden, cell = _silero().run(None, {"input": step, "h": hidden, "c": cell})
        yield speech.ravel() > 0.5


def has_speech(samples: Samples) -> bool:
    """Whether anyone speaks. It stops listening at the first clear speech, so speech is cheap."""
    skipped = _WARM_UP_FRAMES if len(samples) >= _LONG_SOUND else 0
    frames = islice(chain.from_iterable(_listen(samples)), skipped, None)
    return any(count >= _ENOUGH_SPEECH_FRAMES for count in accumulate(map(int, frames)))


def near_speech(samples: Samples) -> NDArray[np.bool_]:
    """For each of our own frames, whether there is speech in or close to it."""
    speech = np.concatenate([*_listen(samples), np.zeros(len(_NEAR), bool)])
    places = np.arange(len(samples) // FRAME) * FRAME // _SILERO_FRAME
    return np.asarray(np.convolve(speech, _NEAR, "same")[places.clip(max=len(speech) - 1)] > 0)
