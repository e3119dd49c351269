"""Cutting the stream at pauses into chunks that a recogniser takes whole."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from audio.levelling import evened
from audio.signal import FRAME, FRAMES_PER_S, Samples, runs
from audio.voice import VoiceDetector

_MAX_FRAMES = 30 * FRAMES_PER_S
_EARLIEST_CUT = 20 * FRAMES_PER_S
_MARGIN = FRAMES_PER_S * 2 // 5
_LONG_SILENCE = 5 * FRAMES_PER_S
_LATENESS_WORTH = 0.03  # frames of pause that one more frame of chunk is worth


@dataclass(frozen=True)
class Chunk:
    first_frame: int
    samples: Samples
    voiced: NDArray[np.bool_]
    difference: Samples | None = None  # of its two channels, where that is wanted

    @property
    def start(self) -> float:
        return self.first_frame / FRAMES_PER_S

    @property
    def end(self) -> float:
        return (self.first_frame + len(self.voiced)) / FRAMES_PER_S

    def part(self, start: int, end: int) -> "Chunk":
        samples = self.samples[start * FRAME : end * FRAME]
        return Chunk(self.first_frame + start, samples, self.voiced[start:end])

    def halves(self) -> tuple["Chunk", "Chunk"]:
        size = len(self.voiced)
        cut = _best_cut(self.voiced[: size * 3 // 4], size // 4, 0)
        return self.part(0, cut), self.part(cut, size)


def _best_cut(voiced: NDArray[np.bool_], earliest: int, lateness_worth: float) -> int:
    pauses = [(start, end) for start, end in runs(~voiced) if end > earliest and start > 0]
    if not pauses:
        return len(voiced)
    start, end = max(pauses, key=lambda p: min(p[1] - p[0], FRAMES_PER_S) + lateness_worth * p[1])
    return (start + end) // 2


def _take(waiting: Chunk, is_last: bool) -> tuple[Chunk | None, Chunk]:
    """Split one chunk, or leading silence, off the front."""
    size = len(waiting.voiced)
    sounding = np.flatnonzero(waiting.voiced)
    if not len(sounding):
        return None, waiting.part(size if is_last else size - _MARGIN, size)
    if sounding[0] > _MARGIN:
        return None, waiting.part(int(sounding[0]) - _MARGIN, size)
    window = waiting.voiced[:_MAX_FRAMES]
    silences = [start + _MARGIN for start, end in runs(~window) if end - start >= _LONG_SILENCE]
    if silences:
        cut = silences[0]
    else:
        cut = size if size <= _MAX_FRAMES else _best_cut(window, _EARLIEST_CUT, _LATENESS_WORTH)
    end = min(cut, int(sounding[sounding < cut][-1]) + 1 + _MARGIN)
    return waiting.part(0, end), waiting.part(cut, size)


def speech_chunks(blocks: Iterable[Samples]) -> Iterator[Chunk]:
    """Chunks of at most 30 s, in order. Long silences are in none."""
    detect = VoiceDetector()
    waiting = Chunk(0, np.zeros(0, np.float32), np.zeros(0, bool))
    for block in evened(blocks):
        samples = np.concatenate([waiting.samples, block])
        voiced = np.concatenate([waiting.voiced, detect(block)])
        waiting = Chunk(waiting.first_frame, samples, voiced)
        while len(waiting.voiced) > _MAX_FRAMES:
            chunk, waiting = _take(waiting, is_last=False)
            if chunk:
                yield chunk
    while len(waiting.voiced):
        chunk, waiting = _take(waiting, is_last=True)
        if chunk:
            yield chunk
