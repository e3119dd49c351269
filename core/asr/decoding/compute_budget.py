"""Per-chunk compute budget: how far encoder frames are merged, and which span is rescored."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from audio.dsp.dereverberation import modulation_depth_db
from audio.dsp.pauses import assign_pauses
from audio.recogniser import RecognisedWord
from audio.recognisers.fallbacks import Hypothesis
from audio.samples import FRAMES_PER_S, Samples
from core.asr.plan import Merging, Selection
from models.text import ends_sentence, split_mark

_LEAST_DOUBT = 0.01  # even a sure word's frames count a little
_IMPORTANCE_POWER = 0.4  # evens the doubts out
_DOUBT_REACH_S = 0.25  # on each side of a word
_CLEAR_DB = 21.0  # an echoing hall has 16 to 19, and a near microphone 23 or more
_HARD_FROM = 0.04  # expected errors a word
_LEAST_PAUSE_S = 0.2


class SplitPoint(NamedTuple):
    """A place in a chunk, by how many of the draft's words and how many frames come before it."""

    words: int
    frames: int


def is_clear(samples: Samples) -> bool:
    """Echo and noise fill the dips between syllables, and frames then only seem alike."""
    return modulation_depth_db(samples) > _CLEAR_DB


def _expected_errors(drafted: Hypothesis) -> float:
    """`drafted` has calibrated confidences."""
    if drafted.troubles or not drafted.words:
        return 1.0
    return fmean(1 - word.confidence for word in drafted.words)


def sentence_splits(words: Sequence[RecognisedWord], voiced: NDArray[np.bool_]) -> list[SplitPoint]:
    """The chunk's two ends, and between them each sentence end at which the speaker pauses."""
    assign_pauses(fitted := [replace(word) for word in words], voiced)
    inner = (
        SplitPoint(number, round((word.end + following.start) / 2 * FRAMES_PER_S))
        for number, (word, following) in enumerate(pairwise(fitted), 1)
        if ends_sentence(split_mark(word.text, following.text).mark)
        and (word.pause or 0) >= _LEAST_PAUSE_S
    )
    return [SplitPoint(0, 0), *inner, SplitPoint(len(words), len(voiced))]


def doubtful_span(
    words: Sequence[RecognisedWord],
    drafted: Hypothesis,
    voiced: NDArray[np.bool_],
    selection: Selection,
) -> tuple[SplitPoint, SplitPoint] | None:
    """The run of sentences that is most worth hearing again, if any is.

    `drafted` has the draft's `words`, tidied and with calibrated confidences.
    """
    cuts = sentence_splits(words, voiced)
    if drafted.troubles or not words:
        return cuts[0], cuts[-1]
    starts = [word.start for word in words] + [np.inf]
    worth_before = {
        cut: sum(
            1 - word.confidence - selection.per_word
            for word in drafted.words
            if word.start < starts[cut.words]
        )
        for cut in cuts
    }
    worth, start, stop = max(
        (worth_before[stop] - worth_before[start], start, stop)
        for start, stop in combinations(cuts, 2)
    )
    return (start, stop) if worth > selection.per_run else None


def kept_shares(
    merging: Merging | None, layers: int, drafted: Hypothesis | None = None
) -> list[float]:
    """Of the frames, for each layer and then the decoder. It is empty if none are merged."""
    if not merging:
        return []
    shares = merging.hard if drafted and _expected_errors(drafted) > _HARD_FROM else merging.easy
    places = np.linspace(0, len(shares) - 1, layers + 1)
    return [float(share) for share in np.interp(places, np.arange(len(shares)), shares)]


def frame_importance(drafted: Hypothesis, frames: int) -> Samples:
    """For each frame. Those in and beside the draft's doubtful words are merged last."""
    doubts = np.zeros(frames, np.float32)
    for word in drafted.words:
        start = max(int((word.start - _DOUBT_REACH_S) * FRAMES_PER_S), 0)
        near = doubts[start : int((word.end + _DOUBT_REACH_S) * FRAMES_PER_S)]
        near[:] = np.maximum(near, 1 - word.confidence)
    return np.asarray((doubts + _LEAST_DOUBT) ** _IMPORTANCE_POWER, np.float32)
