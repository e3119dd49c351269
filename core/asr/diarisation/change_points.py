"""A change of speaker is placed between two words here, by embedding short windows around it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from audio.samples import SAMPLE_RATE, Samples, amplify_if_quiet
from core.transcript.model import Word
from models.speaker.embedding import speaker_embedding
from models.text import ends_sentence

ExcerptReader = Callable[[float, float], Samples]  # gives the recording between two times
_WINDOW_S = 1.2
_HOP_S = 0.4
_CLEAR_SIMILARITY = 0.25  # a window that is so much nearer to one speaker is wholly that one's
# A gap's score is in seconds of speech that clearly fall on the right side of it.
_PAUSE_SCORE = 0.8  # for each second of the gap's pause, up to one
_SENTENCE_END_SCORE = 0.45
_MIN_PAUSE_S = 0.15  # with less and no sentence end, the change is unsure
_MIN_LEAD = 0.2  # over any gap that is two words away or more; with less, the change is unsure


class ChangePoint(NamedTuple):
    """This is where another speaker takes over."""

    first_word: int  # the index of the new speaker's first word
    is_unsure: bool


def _score_windows(samples: Samples, centroids: Samples) -> tuple[np.ndarray, np.ndarray]:
    """Return each window's start in seconds, and its score: 1 for the old speaker, -1 the new."""
    size = round(_WINDOW_S * SAMPLE_RATE)
    starts = np.arange(0, max(len(samples) - size, 0) + 1, round(_HOP_S * SAMPLE_RATE))
    embeddings = np.stack(
        [speaker_embedding(amplify_if_quiet(samples[start : start + size])) for start in starts]
    )
    old_centroid, new_centroid = centroids
    scores = embeddings @ (old_centroid - new_centroid) / _CLEAR_SIMILARITY
    return starts / SAMPLE_RATE, scores.clip(-1, 1)


def place_change(
    words: Sequence[Word],
    gaps: range,
    span: tuple[float, float],
    centroids: Samples,
    read_excerpt: ExcerptReader,
) -> ChangePoint:
    """Choose the best of the `gaps` within a span of time. A gap has the index of the next word.

    `centroids` are the mean embeddings of the old speaker and of the new one.
    """
    window_starts, window_scores = _score_windows(read_excerpt(*span), centroids)
    window_middles = span[0] + window_starts + _WINDOW_S / 2
    nearby_words = words[gaps.start - 1 : gaps.stop]
    times = np.array([(word.start, word.end) for word in nearby_words], float)
    word_scores = np.interp(times.mean(axis=1), window_middles, window_scores)
    pauses = (times[1:, 0] - times[:-1, 1]).clip(0, 1)
    is_sentence_end = np.array([ends_sentence(word.source_mark) for word in nearby_words[:-1]])

    gap_scores = (word_scores * np.diff(times).ravel()).cumsum()[:-1]
    gap_scores += _PAUSE_SCORE * pauses + _SENTENCE_END_SCORE * is_sentence_end
    best = int(gap_scores.argmax())
    rival_scores = gap_scores[np.abs(np.arange(len(gap_scores)) - best) > 1]
    has_close_rival = bool((rival_scores > gap_scores[best] - _MIN_LEAD).any())
    is_natural_break = is_sentence_end[best] or pauses[best] >= _MIN_PAUSE_S
    return ChangePoint(gaps[best], is_unsure=has_close_rival or not is_natural_break)
