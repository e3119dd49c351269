"""The Whisper model in a folder is loaded as a recogniser in one step."""

from pathlib import Path

from audio.engine.ears import WhisperRecogniser
from audio.engine.network import WhisperModel


class Whisper(WhisperRecogniser):
    """This Whisper recogniser loads its model from a folder, and merges no encoder frames."""

    def __init__(self, folder: Path, workers: int, threads: int) -> None:
        """Load the model. Any number of `workers` may share it; each uses up to `threads` cores."""
        super().__init__(WhisperModel(folder, parts=(), kept=(), threads=threads))
