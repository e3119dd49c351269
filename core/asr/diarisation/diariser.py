"""Each segment of speech gets a speaker embedding here, and clustering those gives the turns."""

import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from audio.dsp.chunking import Chunk
from audio.dsp.voice_activity import mark_frames_near_speech
from audio.errors import AudioError
from audio.samples import FRAMES_PER_S, Samples, amplify_if_quiet, find_true_runs, split_into_frames
from core.asr.diarisation.change_points import ChangePoint, ExcerptReader, place_change
from core.asr.job import Turn
from core.transcript.model import Word
from models.speaker.clustering import SpeakerThresholds, assign_speakers
from models.speaker.embedding import speaker_embedding
from models.text import ends_sentence

logger = logging.getLogger(__name__)

_MIN_SEGMENT_FRAMES = round(0.3 * FRAMES_PER_S)  # of voice; less gets no embedding
_GOOD_SEGMENT_FRAMES = round(1.3 * FRAMES_PER_S)  # a shorter one is joined to the next if it can be
_MAX_SEGMENT_FRAMES = round(3.2 * FRAMES_PER_S)
_BREATH_FRAMES = round(0.2 * FRAMES_PER_S)  # a shorter gap need not end a segment
_PAUSE_FRAMES = round(0.5 * FRAMES_PER_S)  # such a gap always does
_SPARSE_VOICED_SHARE = 0.45  # where fewer frames are voiced, Silero is asked too
# A gap between words scores the seconds of its pause, up to one, and then these.
_SENTENCE_END_SCORE = 0.5
_DISTANCE_COST_PER_S = 0.5 / 0.7  # from where the clustering put the change
_MAX_SHIFT_WORDS = 2
_MAX_CHANGE_SPAN_S = 9  # of two segments; with a longer silence between them, the change is there


class SpeechSegment(NamedTuple):
    """This is a segment of speech between pauses, short enough to be one speaker's."""

    start: float
    end: float
    seconds: float  # that are voiced
    voice: Samples  # its speaker embedding


def _cut_segments(voiced: np.ndarray) -> Iterator[tuple[int, int]]:
    """Yield spans of frames that end at pauses, where speakers change, but that are not tiny."""
    spans: list[tuple[int, int]] = []
    for start, end in find_true_runs(voiced):
        if spans and _continues(spans[-1], start, end):
            start, _ = spans.pop()
        spans.append((start, end))
    for start, end in spans:
        part_count = (end - start) // _MAX_SEGMENT_FRAMES + 1
        yield from pairwise(np.linspace(start, end, part_count + 1).astype(int).tolist())


def _continues(previous: tuple[int, int], start: int, end: int) -> bool:
    """Tell whether a run of voiced frames belongs to the span before it."""
    previous_start, previous_end = previous
    gap = start - previous_end
    if previous_end - previous_start < _GOOD_SEGMENT_FRAMES:
        return gap < _PAUSE_FRAMES
    return gap < _BREATH_FRAMES and end - previous_start <= _MAX_SEGMENT_FRAMES


def _find_voiced_frames(chunk: Chunk) -> np.ndarray:
    """Return the chunk's voice activity, with faint speech added.

    A question from the back of a hall is hardly above the noise, and passes for a pause.
    """
    voiced = chunk.voiced.copy()
    window = np.full(_MAX_SEGMENT_FRAMES // 2, 2 / _MAX_SEGMENT_FRAMES)
    if len(voiced) <= len(window):
        return voiced
    is_sparse = np.convolve(voiced, window, "same") < _SPARSE_VOICED_SHARE
    is_near_speech = mark_frames_near_speech(chunk.samples)[: len(voiced)]
    for start, end in find_true_runs(is_sparse & is_near_speech):
        if end - start >= _PAUSE_FRAMES:
            voiced[start:end] = True
    return voiced


def embed_segments(chunk: Chunk) -> list[SpeechSegment]:
    """Cut a chunk into segments, and embed the voiced frames of each."""
    frames = split_into_frames(chunk.samples)
    voiced = _find_voiced_frames(chunk)
    segments = []
    for start, end in _cut_segments(voiced):
        voiced_frames = frames[start:end][voiced[start:end]]
        if len(voiced_frames) >= _MIN_SEGMENT_FRAMES:
            segment = SpeechSegment(
                start=chunk.start + start / FRAMES_PER_S,
                end=chunk.start + end / FRAMES_PER_S,
                seconds=len(voiced_frames) / FRAMES_PER_S,
                voice=speaker_embedding(amplify_if_quiet(voiced_frames.ravel())),
            )
            segments.append(segment)
    return segments


def _snap_to_gap(words: Sequence[Word], next_word: int, time: float) -> int:
    """Return the word before which a change falls. A sentence end or a pause nearby draws it."""

    def score(index: int) -> float:
        pause_start = words[index - 1].end or 0
        pause_end = words[index].start or 0
        distance = max(pause_start - time, time - pause_end, 0)
        bonus = _SENTENCE_END_SCORE if ends_sentence(words[index - 1].source_mark) else 0.0
        return min(pause_end - pause_start, 1.0) + bonus - _DISTANCE_COST_PER_S * distance

    first = max(next_word - _MAX_SHIFT_WORDS, 1)
    stop = min(next_word + _MAX_SHIFT_WORDS + 1, len(words))
    return max(range(first, stop), key=score, default=next_word)


def _find_centroids(embeddings: np.ndarray, seconds: np.ndarray, speakers: np.ndarray) -> Samples:
    """Return each speaker's mean embedding, of unit length. Longer segments count more."""
    membership = np.eye(speakers.max() + 1)[speakers].T
    sums = membership @ (embeddings * seconds[:, None])
    return np.asarray(sums / (np.linalg.norm(sums, axis=1, keepdims=True) + 1e-9), np.float32)


def _locate_change(
    words: Sequence[Word],
    word_middles: np.ndarray,
    neighbours: Sequence[SpeechSegment],
    centroids: Samples,
    turn_start: int,
    read_excerpt: ExcerptReader | None,
) -> ChangePoint:
    """Find the word at which the second of two segments' speakers takes over."""
    before, after = neighbours
    span = (before.start, after.end)
    first_word, stop_word = np.searchsorted(word_middles, span).tolist()
    gaps = range(max(first_word, turn_start) + 1, stop_word)
    if read_excerpt and len(gaps) > 1 and after.end - before.start < _MAX_CHANGE_SPAN_S:
        try:
            return place_change(words, gaps, span, centroids, read_excerpt)
        except AudioError as error:
            logger.debug("A change of speaker could not be read again: %s", type(error).__name__)
    time = (before.end + after.start) / 2
    next_word = int(np.searchsorted(word_middles, time))
    return ChangePoint(_snap_to_gap(words, next_word, time), is_unsure=False)


def find_turns(
    words: Sequence[Word],
    stretches: Sequence[SpeechSegment],
    count: int | None,
    limits: SpeakerThresholds = SpeakerThresholds(),
    sound: ExcerptReader | None = None,
) -> tuple[Turn, ...]:
    """Cluster the segments into `count` speakers, and return their turns. One speaker has none.

    With the `sound`, a change is also found inside a segment, as when someone comes in at once.
    """
    word_middles = np.array([((word.start or 0) + (word.end or 0)) / 2 for word in words])
    # Laughter, music and applause have no words, and are nobody.
    segments = [
        segment
        for segment in stretches
        if np.searchsorted(word_middles, segment.start) < np.searchsorted(word_middles, segment.end)
    ]
    if len(segments) < 2 or count == 1:
        return ()
    starts, ends, seconds = np.array([segment[:3] for segment in segments]).T
    pauses = starts - np.concatenate([[0], ends[:-1]])
    embeddings = np.stack([segment.voice for segment in segments])
    speakers, is_doubtful = assign_speakers(embeddings, seconds, pauses, count, limits)
    centroids = _find_centroids(embeddings, seconds, speakers)

    turns = [(0, int(speakers[0]), bool(is_doubtful[0]))]
    for index in np.flatnonzero(np.diff(speakers)) + 1:
        pair = slice(index - 1, index + 1)
        change = _locate_change(
            words, word_middles, segments[pair], centroids[speakers[pair]], turns[-1][0], sound
        )
        while turns and turns[-1][0] >= change.first_word:  # such a turn would have no words
            turns.pop()
        if not turns or turns[-1][1] != speakers[index]:
            is_unsure = bool(is_doubtful[index]) or change.is_unsure
            turns.append((change.first_word if turns else 0, int(speakers[index]), is_unsure))
    return tuple(turns) if len(turns) > 1 else ()


class Diariser:
    """This diarises a recording while it is transcribed, on the same thread pool."""

    def __init__(self, pool: Executor) -> None:
        self._pool = pool
        self._segments_by_chunk: list[Future[list[SpeechSegment]]] = []
        self._words: list[Word] = []
        self._noted_chunk_count = 0

    def add(self, chunk: Chunk) -> None:
        """Start embedding the recording's next chunk."""
        self._segments_by_chunk.append(self._pool.submit(embed_segments, chunk))

    def note(self, words: Sequence[Word]) -> None:
        """Take each chunk's words, in the order of `add`.

        This waits for its embeddings, or chunks would pile up when their words are journaled.
        """
        self._segments_by_chunk[self._noted_chunk_count].result()
        self._noted_chunk_count += 1
        self._words += (
            Word("", word.start, word.end, source_mark=word.source_mark) for word in words
        )

    def turns(self, count: int | None, sound: ExcerptReader | None = None) -> tuple[Turn, ...]:
        """Return the turns of `count` speakers, or of as many as are found."""
        segments = [segment for future in self._segments_by_chunk for segment in future.result()]
        return find_turns(self._words, segments, count, sound=sound)
