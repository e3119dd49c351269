"""From decoded frames of any form to pieces of 16 kHz mono sound."""

from collections.abc import Callable, Iterable, Iterator

import av
import numpy as np

from audio.channels import mix_down
from audio.levelling import without_rumble
from audio.signal import RATE, Samples

BLOCK = 10 * RATE
Mix = Callable[[Samples], Samples]  # from (samples, channels) to one channel


def _mono(frames: Iterable[av.AudioFrame], mix: Mix) -> Iterator[Samples]:
    for frame in frames:
        samples = np.asarray(frame.to_ndarray(), dtype=np.float32).reshape(frame.samples, -1)
        if not np.isfinite(samples).all():
            samples = np.nan_to_num(samples, posinf=0, neginf=0)
        yield mix(samples)


def _resampled(frames: Iterable[av.AudioFrame]) -> Iterator[av.AudioFrame]:
    # Resampling frame by frame costs several times the decoding.
    waiting, resampler = av.AudioFifo(), av.AudioResampler("flt", rate=RATE)
    for frame in frames:
        frame.pts = None
        waiting.write(frame)
        if waiting.samples * RATE >= BLOCK * frame.sample_rate:
            yield from resampler.resample(waiting.read())
    if waiting.samples:
        yield from resampler.resample(waiting.read())
    yield from resampler.resample(None)


def pieces_of(frames: Iterable[av.AudioFrame], mix: Mix = mix_down) -> Iterator[Samples]:
    """The frames are unbroken, and all of one rate, format and layout."""
    return without_rumble(_mono(_resampled(frames), mix))


def silence(count: int) -> Iterator[Samples]:
    for start in range(0, count, BLOCK):
        yield np.zeros(min(BLOCK, count - start), np.float32)


def regrouped(pieces: Iterable[Samples]) -> Iterator[Samples]:
    waiting: Samples = np.zeros(0, np.float32)
    for piece in pieces:
        waiting = np.concatenate([waiting, piece])
        while len(waiting) >= BLOCK:
            yield waiting[:BLOCK]
            waiting = waiting[BLOCK:]
    if len(waiting):
        yield waiting


def first_piece(pieces: Iterable[Samples]) -> Samples:
    """Nearly a block. To fill one, a second would have to be decoded."""
    found: Samples = np.zeros(0, np.float32)
    for piece in pieces:
        if len(found := np.concatenate([found, piece])) > BLOCK * 0.9:
            break
    return found
