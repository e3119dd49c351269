"""The difference of a stereo recording's channels, for the chunks that may have an echo."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from audio.chunks import Chunk
from audio.decoding import Recording
from audio.echo import may_have_echo
from audio.signal import FRAME, Samples


class _NotStereoError(Exception):
    pass


def _difference(block: Samples) -> Samples:
    if block.shape[1] != 2:
        raise _NotStereoError
    return np.asarray((block[:, 0] - block[:, 1]) / 2, np.float32)


def with_differences(chunks: Iterable[Chunk], recording: Recording) -> Iterator[Chunk]:
    """The recording is decoded a second time, and only as far as such chunks reach."""
    blocks: Iterator[Samples] | None = None
    waiting: Samples = np.zeros(0, np.float32)
    waiting_from, is_stereo = 0, not recording.more_tracks
    with ExitStack() as stack:
        for chunk in chunks:
            if not (is_stereo and may_have_echo(chunk.samples)):
                yield chunk
                continue
            if blocks is None:
                again = stack.enter_context(Recording(recording.path, recording.track))
                blocks = again.mixed_by(_difference)
            start = chunk.first_frame * FRAME
            try:
                while waiting_from + len(waiting) < start + len(chunk.samples):
                    dropped = min(max(start - waiting_from, 0), len(waiting))
                    waiting = np.concatenate([waiting[dropped:], next(blocks)])
                    waiting_from += dropped
            except (_NotStereoError, StopIteration):
                is_stereo = False
            own = waiting[start - waiting_from :][: len(chunk.samples)]
            yield replace(chunk, difference=own) if is_stereo else chunk
