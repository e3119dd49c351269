"""Parakeet's encoder output is kept on disk, so that decoding with other hotwords takes seconds.

Encoding is 95% of the work, and depends on neither the language nor the hotwords. A chunk's output
is one file of float16, about 60 MB for an hour, named by a hash of the model and of the samples. So
any later job that meets the same sound finds it.
"""

import hashlib
import io
import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from audio.recogniser import RecognisedWord
from audio.samples import Samples
from core.asr.cache_limits import trim_cache
from core.base import folders
from core.base.errors import InputError
from core.base.files import write_atomically

if TYPE_CHECKING:
    from audio.recognisers.fastconformer.parakeet import ParakeetRecogniser

logger = logging.getLogger(__name__)

_VERSION = 1  # raise this whenever the encoder's output for the same samples changes
MAX_MEGABYTES = 500
_NAME_LENGTH = 32


def trim_encoder_cache() -> None:
    """Remove the outputs that have gone unused for longest, until the cache is within bounds."""
    trim_cache(folders.encoder_outputs().glob("*.npy"), MAX_MEGABYTES)


def _read_frames(path: Path) -> NDArray[np.float16] | None:
    """Return a stored output and mark it as used, or return None if it is missing or damaged."""
    try:
        frames: NDArray[np.float16] = np.load(path, allow_pickle=False)
        os.utime(path)
    except FileNotFoundError:
        return None
    except (OSError, ValueError, EOFError) as error:
        logger.warning("An encoder output could not be read: %s", type(error).__name__)
        return None
    return frames


def _write_frames(path: Path, frames: NDArray[np.float16]) -> None:
    """Store an output. A full disk only costs time later."""
    content = io.BytesIO()
    np.save(content, frames)
    try:
        write_atomically(path, content.getvalue(), make_folder=True)
    except InputError as error:
        logger.warning("An encoder output could not be stored: %s", type(error).__name__)


class CachingRecogniser:
    """This recogniser is Parakeet, but encodes no sound twice. Several threads may use it."""

    can_derail = False

    def __init__(self, parakeet: "ParakeetRecogniser", model_folder: Path) -> None:
        self._parakeet = parakeet
        modified = model_folder.stat().st_mtime_ns
        self._model_key = f"{_VERSION} {modified} ".encode() + os.fsencode(model_folder)
        self.has_reused_output = False

    def detect_language(self, samples: Samples) -> str | None:
        """Return None, since Parakeet never says which language it found."""
        return None

    def recognise(
        self, samples: Samples, language: str, terms: Sequence[str], retry: bool = False
    ) -> list[RecognisedWord]:
        """Transcribe the samples, with `terms` as hotwords."""
        digest = hashlib.sha256(self._model_key + samples.tobytes()).hexdigest()
        path = folders.encoder_outputs() / f"{digest[:_NAME_LENGTH]}.npy"
        frames = _read_frames(path)
        if frames is None:
            # New frames are rounded too, so that the words never depend on the cache.
            frames = self._parakeet.encode(samples).astype(np.float16)
            _write_frames(path, frames)
        else:
            self.has_reused_output = True
        return self._parakeet.decode(frames.astype(np.float32), language, terms)
