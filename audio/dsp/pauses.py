"""The pauses that voice activity detection found are assigned to the gaps between words."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from audio.recogniser import RecognisedWord
from audio.samples import FRAMES_PER_S, find_true_runs

_Pause = tuple[float, float]  # its start and end, in seconds

_MIN_PAUSE_S = 0.1  # a shorter gap is a stop consonant
_MIN_WORD_S = 0.04  # no word is trimmed to less
_MAX_BREATH_S = 0.5  # a sound so short between two pauses is a breath
_LONG_LEADING_SILENCE_S = 1.0  # a chunk opens with less, unless noise was marked as unvoiced
# On the clock of voiced time, an unvoiced frame has this weight. It is just enough to keep words
# in order that lie wholly inside a pause.
_UNVOICED_FRAME_WEIGHT = 0.01


def assign_pauses(words: Sequence[RecognisedWord], voiced: NDArray[np.bool_]) -> None:
    """Set the pause after each word, and move the word's times to the pause's edges, in place.

    `voiced` has a flag for each 20 ms frame, on the same clock as the words.
    """
    if not words:
        return
    pauses_by_next_word = _assign_pauses_to_gaps(words, voiced)
    for word in words[:-1]:
        word.pause = 0.0
    for next_index, pauses in sorted(pauses_by_next_word.items()):
        start, end = _longest_pause(pauses)
        if next_index == 0:
            words[0].start = max(words[0].start, end)
        elif next_index == len(words):
            last_pause_start, _ = pauses[-1]
            words[-1].end = min(words[-1].end, last_pause_start)
        else:
            words[next_index - 1].end = start
            words[next_index - 1].pause = end - start
            words[next_index].start = end
    _remove_overlaps(words)


def _assign_pauses_to_gaps(
    words: Sequence[RecognisedWord], voiced: NDArray[np.bool_]
) -> dict[int, list[_Pause]]:
    """Return the pauses in each gap, by the index of the word that follows the gap.

    Whisper's times smear over pauses, so the nearest word end is often the wrong one. A pause
    goes to the gap between the two words whose midpoints, counted in voiced time, surround it.
    """
    frame_times = np.arange(len(voiced) + 1) / FRAMES_PER_S
    voiced_time = np.concatenate([[0], np.cumsum(np.where(voiced, 1, _UNVOICED_FRAME_WEIGHT))])
    word_spans = np.interp([(word.start, word.end) for word in words], frame_times, voiced_time)
    word_midpoints = np.maximum.accumulate(word_spans.mean(axis=1)).tolist()

    pauses_by_next_word: dict[int, list[_Pause]] = {}
    for start_frame, end_frame in find_true_runs(~voiced):
        if end_frame - start_frame < _MIN_PAUSE_S * FRAMES_PER_S:
            continue
        if start_frame == 0 and end_frame > _LONG_LEADING_SILENCE_S * FRAMES_PER_S:
            next_index = 0  # Whisper may time its first word at 0, before any applause
        else:
            pause_midpoint = (voiced_time[start_frame] + voiced_time[end_frame]) / 2
            next_index = bisect_right(word_midpoints, pause_midpoint)
        pause = (start_frame / FRAMES_PER_S, end_frame / FRAMES_PER_S)
        pauses_by_next_word.setdefault(next_index, []).append(pause)
    return pauses_by_next_word


def _longest_pause(pauses: list[_Pause]) -> _Pause:
    """Return the longest pause, joined to later ones that only a breath or click parts from it."""
    durations = [end - start for start, end in pauses]
    longest_index = durations.index(max(durations))
    start, end = pauses[longest_index]
    for later_start, later_end in pauses[longest_index + 1 :]:
        if later_start - end < min(_MAX_BREATH_S, later_end - later_start):
            end = later_end
    return start, end


def _remove_overlaps(words: Sequence[RecognisedWord]) -> None:
    """Move times later, until each word follows the one before and has a least duration."""
    words[0].end = max(words[0].end, words[0].start + _MIN_WORD_S)
    for previous, word in pairwise(words):
        word.start = max(word.start, previous.end)
        word.end = max(word.end, word.start + _MIN_WORD_S)
