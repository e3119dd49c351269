"""Diarisation: a speaker embedding for each stretch between pauses, and each word's speaker."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from audio.dsp.chunking import Chunk
from audio.dsp.voice_activity import mark_frames_near_speech
from audio.errors import AudioError
from audio.samples import FRAMES_PER_S, Samples, amplify_if_quiet, find_true_runs, split_into_frames
from core.asr.diarisation.change_points import Sound, placed_change
from core.transcript.model import Word
from models.speaker.clustering import SpeakerThresholds, assign_speakers
from models.speaker.embedding import speaker_embedding
from models.text import ends_sentence

_SHORTEST, _ENOUGH, _LONGEST = (round(seconds * FRAMES_PER_S) for seconds in (0.3, 1.3, 3.2))
_BREATH, _PAUSE = (round(seconds * FRAMES_PER_S) for seconds in (0.2, 0.5))
_SNAP_S = 0.7  # by which a change may move to a word gap
_SPARSE_SHARE = 0.45  # of voiced frames; below it, Silero listens again
_LONGEST_CHANGE_S = 9  # of two stretches; with a longer silence between them, the change is there


class Stretch(NamedTuple):
    start: float
    end: float
    seconds: float  # of voice
    voice: Samples


def _spans(voiced: np.ndarray) -> Iterator[tuple[int, int]]:
    """Cut at pauses, where speakers change; but too short a stretch shows no voice."""
    spans: list[tuple[int, int]] = []
    for start, end in find_true_runs(voiced):
        gap, size = (start - spans[-1][1], spans[-1][1] - spans[-1][0]) if spans else (_PAUSE, 0)
        if gap < _PAUSE and (size < _ENOUGH or (gap < _BREATH and end - spans[-1][0] <= _LONGEST)):
            spans[-1] = spans[-1][0], end
        else:
            spans.append((start, end))
    for start, end in spans:
        edges = np.linspace(start, end, (end - start) // _LONGEST + 2).astype(int).tolist()
        yield from pairwise(edges)


def _with_faint_speech(chunk: Chunk) -> np.ndarray:
    """A question from the back of a hall is hardly above the noise, and passes for a pause."""
    voiced, window = chunk.voiced.copy(), np.full(_LONGEST // 2, 2 / _LONGEST)
    if len(voiced) > len(window):
        is_sparse = np.convolve(voiced, window, "same") < _SPARSE_SHARE
        for start, end in find_true_runs(
            is_sparse & mark_frames_near_speech(chunk.samples)[: len(voiced)]
        ):
            voiced[start:end] |= end - start >= _PAUSE
    return voiced


def stretches_in(chunk: Chunk) -> list[Stretch]:
    found, frames, voiced = [], split_into_frames(chunk.samples), _with_faint_speech(chunk)
    for start, end in _spans(voiced):
        if len(spoken := frames[start:end][voiced[start:end]]) >= _SHORTEST:
            begin, finish = (chunk.start + at / FRAMES_PER_S for at in (start, end))
            voice = speaker_embedding(amplify_if_quiet(spoken.ravel()))
            found.append(Stretch(begin, finish, len(spoken) / FRAMES_PER_S, voice))
    return found


def _best_gap(words: Sequence[Word], near: int, time: float) -> int:
    """A change that falls close to a sentence end or a longer pause is moved there."""

    def worth(index: int) -> float:
        before, word = words[index - 1], words[index]
        distance = max((before.end or 0) - time, time - (word.start or 0), 0)
        pause = min((word.start or 0) - (before.end or 0), 1.0)
        return pause + 0.5 * ends_sentence(before.source_mark) - 0.5 * distance / _SNAP_S

    return max(range(max(near - 2, 1), min(near + 3, len(words))), key=worth, default=near)


def turns_of(
    words: Sequence[Word],
    stretches: Sequence[Stretch],
    count: int | None,
    limits: SpeakerThresholds = SpeakerThresholds(),
    sound: Sound | None = None,
) -> tuple[tuple[int, int, bool], ...]:
    """Each turn's first word, its speaker, and whether it is in doubt. One voice has none.

    With the `sound`, a change is also found inside a stretch, as when someone comes in at once.
    """
    middles = np.array([((word.start or 0) + (word.end or 0)) / 2 for word in words])
    # Laughter, music and applause have no words, and are nobody.
    spoken = [
        s for s in stretches if np.searchsorted(middles, s.start) < np.searchsorted(middles, s.end)
    ]
    if len(spoken) < 2 or count == 1:
        return ()
    starts, ends, seconds = np.array([stretch[:3] for stretch in spoken]).T
    pauses = starts - np.concatenate([[0], ends[:-1]])
    prints = np.stack([s.voice for s in spoken])
    speakers, doubts = assign_speakers(prints, seconds, pauses, count, limits)
    sums = np.eye(speakers.max() + 1)[speakers].T @ (prints * seconds[:, None])
    voices = (sums / (np.linalg.norm(sums, axis=1, keepdims=True) + 1e-9)).astype(np.float32)
    turns = [(0, int(speakers[0]), bool(doubts[0]))]
    for at in np.flatnonzero(np.diff(speakers)) + 1:
        time = float(starts[at] + ends[at - 1]) / 2
        first = _best_gap(words, int(np.searchsorted(middles, time)), time)
        is_unsure, span = bool(doubts[at]), (float(starts[at - 1]), float(ends[at]))
        earliest, latest = np.searchsorted(middles, span).tolist()
        gaps = range(max(earliest, turns[-1][0] if turns else 0) + 1, latest)
        if sound and len(gaps) > 1 and span[1] - span[0] < _LONGEST_CHANGE_S:
            with suppress(AudioError):
                first, is_close = placed_change(
                    words, gaps, span, voices[speakers[at - 1 : at + 1]], sound
                )
                is_unsure |= is_close
        while turns and turns[-1][0] >= first:
            turns.pop()
        if not turns or turns[-1][1] != speakers[at]:
            turns.append((first if turns else 0, int(speakers[at]), is_unsure))
    return tuple(turns) if len(turns) > 1 else ()


class Diariser:
    """Chunks are added as they are cut, and their words noted in the same order."""

    def __init__(self, pool: Executor) -> None:
        self._pool = pool
        self._stretches: list[Future[list[Stretch]]] = []
        self._words: list[Word] = []
        self._noted = 0

    def add(self, chunk: Chunk) -> None:
        self._stretches.append(self._pool.submit(stretches_in, chunk))

    def note(self, words: Sequence[Word]) -> None:
        self._stretches[self._noted].result()  # so that chunks do not pile up when words are known
        self._noted += 1
        self._words += (
            Word("", word.start, word.end, source_mark=word.source_mark) for word in words
        )

    def turns(
        self, count: int | None, sound: Sound | None = None
    ) -> tuple[tuple[int, int, bool], ...]:
        stretches = [one for some in self._stretches for one in some.result()]
        return turns_of(self._words, stretches, count, sound=sound)
