"""Decoded frames of any format are resampled, downmixed and filtered to 16 kHz mono audio.

That audio comes in pieces, which are arrays of any length. A block is a piece of ten seconds.
"""

from collections.abc import Callable, Iterable, Iterator

import av
import numpy as np

from audio.dsp.downmix import mix_down
from audio.dsp.gain_control import remove_rumble
from audio.samples import SAMPLE_RATE, Samples

BLOCK_SAMPLES = 10 * SAMPLE_RATE  # samples in a block
Downmix = Callable[[Samples], Samples]  # from the shape (samples, channels) to (samples,)
_NEARLY_A_BLOCK = BLOCK_SAMPLES * 0.9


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
    resampler = av.AudioResampler("flt", rate=SAMPLE_RATE)
    for frame in frames:
        frame.pts = None
        fifo.write(frame)
        if fifo.samples * SAMPLE_RATE >= BLOCK_SAMPLES * frame.sample_rate:
            yield from resampler.resample(fifo.read())
    if fifo.samples:
        yield from resampler.resample(fifo.read())
    yield from resampler.resample(None)  # flushes the resampler


def convert_frames(
    frames: Iterable[av.AudioFrame], downmix: Downmix = mix_down
) -> Iterator[Samples]:
    """Convert frames to high-pass filtered 16 kHz mono pieces.

    The frames must have no gaps, and all be of one sample rate, format and channel layout.
    """
    return remove_rumble(_downmix_frames(_resample(frames), downmix))


def generate_silence(count: int) -> Iterator[Samples]:
    """Yield `count` samples of silence, at most a block at a time."""
    for start in range(0, count, BLOCK_SAMPLES):
        yield np.zeros(min(BLOCK_SAMPLES, count - start), np.float32)


def regroup_into_blocks(pieces: Iterable[Samples]) -> Iterator[Samples]:
    """Yield the same audio in whole blocks. Only the last may be shorter."""
    buffered: Samples = np.zeros(0, np.float32)
    for piece in pieces:
        buffered = np.concatenate([buffered, piece])
        while len(buffered) >= BLOCK_SAMPLES:
            yield buffered[:BLOCK_SAMPLES]
            buffered = buffered[BLOCK_SAMPLES:]
    if len(buffered):
        yield buffered


def join_first_pieces(pieces: Iterable[Samples]) -> Samples:
    """Join the first pieces, until they make nearly a block.

    The filter holds a few samples back, so to fill the block a second one would have to be decoded.
    """
    joined: Samples = np.zeros(0, np.float32)
    for piece in pieces:
        joined = np.concatenate([joined, piece])
        if len(joined) > _NEARLY_A_BLOCK:
            break
    return joined
