"""A recording's amplitude envelope, for drawing its waveform."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from audio.decoding import Recording
from audio.signal import Samples, in_frames


def peaks(path: Path, track: int | None, more: Sequence[int] = ()) -> Iterator[Samples]:
    """The highest sample of each frame, block by block."""
    with Recording(path, track, more) as recording:
        for block in recording.blocks():
            yield np.abs(in_frames(block)).max(axis=1)
