"""Decoded frames of any format are resampled, downmixed and filtered to 16 kHz mono audio.

That audio comes in pieces, which are arrays of any length. A block is a piece of ten seconds.
"""

from collections.abc import Callable, Iterable, Iterator

import av
import numpy as np

from audio.channels import mix_down
from audio.levelling import without_rumble
from audio.signal import RATE, Samples

BLOCK = 10 * RATE  # samples in a block
Downmix = Callable[[Samples], Samples]  # from the shape (samples, channels) to (samples,)
_NEARLY_A_BLOCK = BLOCK * 0.9


def _downmix_frames(frames: Iterable[av.AudioFrame], downmix: Downmix) -> Iterator[Samples]:
    """Yield each frame of packed floats as mono samples. NaN and infinity become zero."""
    for frame in frames:
        samples = np.asarray(frame.to_ndarray(), dtype=np.float32).reshape(frame.samples, -1)
        if not np.isfinite(samples).all():
            samples = np.nan_to_num(samples, posinf=0, neginf=0)
        yield downmix(samples)


def _resample(frames: Iterable[av.AudioFrame]) -> Iterator[av.AudioFrame]:
    """Yield the audio as packed floats at 16 kHz, with all its channels.

    About a block is gathered first: resampling frame by frame costs several times the decoding.
    """
    fifo = av.AudioFifo()
    resampler = av.AudioResampler("flt", rate=RATE)
    for frame in frames:
        frame.pts = None
        fifo.write(frame)
        if fifo.samples * RATE >= BLOCK * frame.sample_rate:
            yield from resampler.resample(fifo.read())
    if fifo.samples:
        yield from resampler.resample(fifo.read())
    yield from resampler.resample(None)  # flushes the resampler


def pieces_of(frames: Iterable[av.AudioFrame], downmix: Downmix = mix_down) -> Iterator[Samples]:
    """Convert frames to high-pass filtered 16 kHz mono pieces.

    The frames must have no gaps, and all be of one sample rate, format and channel layout.
    """
    return without_rumble(_downmix_frames(_resample(frames), downmix))


def silence(count: int) -> Iterator[Samples]:
    """Yield `count` samples of silence, at most a block at a time."""
    for start in range(0, count, BLOCK):
        yield np.zeros(min(BLOCK, count - start), np.float32)


def regrouped(pieces: Iterable[Samples]) -> Iterator[Samples]:
    """Yield the same audio in whole blocks. Only the last may be shorter."""
    buffered: Samples = np.zeros(0, np.float32)
    for piece in pieces:
        buffered = np.concatenate([buffered, piece])
        while len(buffered) >= BLOCK:
            yield buffered[:BLOCK]
            buffered = buffered[BLOCK:]
    if len(buffered):
        yield buffered


def first_piece(pieces: Iterable[Samples]) -> Samples:
    """Join the first pieces, until they make nearly a block.

    The filter holds a few samples back, so to fill the block a second one would have to be decoded.
    """
    joined: Samples = np.zeros(0, np.float32)
    for piece in pieces:
        joined = np.concatenate([joined, piece])
        if len(joined) > _NEARLY_A_BLOCK:
            break
    return joined
