"""Chunks that may need dereverberation are given a stereo recording's side channel.

The side channel is (left - right) / 2. It holds what the downmix to mono loses.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from audio.dsp.chunking import Chunk
from audio.dsp.dereverberation import may_be_reverberant
from audio.io.recording import Recording
from audio.samples import SAMPLES_PER_FRAME, Samples


class _NotStereoError(Exception):
    """The audio does not have exactly two channels."""


def _extract_side_channel(block: Samples) -> Samples:
    """Return the side channel of a block of shape (samples, channels)."""
    if block.shape[1] != 2:
        raise _NotStereoError
    return np.asarray((block[:, 0] - block[:, 1]) / 2, np.float32)


def add_side_channels(chunks: Iterable[Chunk], recording: Recording) -> Iterator[Chunk]:
    """Yield the recording's chunks, adding the side channel to those that may be reverberant.

    The recording is decoded a second time for it, but only as far as such chunks reach.
    """
    side_blocks: Iterator[Samples] | None = None
    buffered: Samples = np.zeros(0, np.float32)
    buffer_start = 0  # in samples from the start of the recording
    may_be_stereo = not recording.more_tracks  # a mix of several tracks has no side channel
    with ExitStack() as open_files:
        for chunk in chunks:
            if not (may_be_stereo and may_be_reverberant(chunk.samples)):
                yield chunk
                continue
            if side_blocks is None:
                reopened = open_files.enter_context(Recording(recording.path, recording.track))
                side_blocks = reopened.read_blocks_with_downmix(_extract_side_channel)

            chunk_start = chunk.first_frame * SAMPLES_PER_FRAME
            try:
                while buffer_start + len(buffered) < chunk_start + len(chunk.samples):
                    stale_count = min(max(chunk_start - buffer_start, 0), len(buffered))
                    buffered = np.concatenate([buffered[stale_count:], next(side_blocks)])
                    buffer_start += stale_count
            except (_NotStereoError, StopIteration):
                may_be_stereo = False
                yield chunk
            else:
                side_channel = buffered[chunk_start - buffer_start :][: len(chunk.samples)]
                yield replace(chunk, side_channel=side_channel)
