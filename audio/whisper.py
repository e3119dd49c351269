"""The Whisper model in a folder, as a recogniser."""

from pathlib import Path

from audio.engine.ears import BuiltInWhisper
from audio.engine.network import Network


class Whisper(BuiltInWhisper):
    def __init__(self, folder: Path, workers: int, threads: int) -> None:
        """Any number of `workers` may share it; each takes up to `threads` cores."""
        super().__init__(Network(folder, (), (), threads))
