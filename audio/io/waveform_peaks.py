"""A recording's waveform peaks are read here, for drawing its waveform."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from audio.io.recording import Recording
from audio.samples import Samples, split_into_frames


def read_waveform_peaks(
    path: Path, track: int | None, more_tracks: Sequence[int] = ()
) -> Iterator[Samples]:
    """Yield the peak amplitude of each 20 ms frame, in one array for each decoded block.

    Tracks count from 1, and `more_tracks` are mixed with `track`. With no `track`, those with
    speech are chosen.
    """
    with Recording(path, track, more_tracks) as recording:
        for block in recording.blocks():
            yield np.abs(split_into_frames(block)).max(axis=1)
