"""Giving an imported transcript the word times and pauses of its recording."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import groupby, pairwise

from rapidfuzz.distance import Levenshtein

from core.base.errors import InputError
from core.transcript.model import Word, remove_time_overlaps, share_time
from models.text import tokens_of

_MIN_PAUSE_S = 0.1  # a shorter silence is a stop consonant
_MAX_DISTANCE_S = 0.8  # between a silence and the gap that gets it
_LIKELY_GAP_BONUS_S = 0.4  # a gap counts as so much nearer for a mark, and again for a cue's end
_MIN_MATCHED_SHARE = 0.3  # of the words, or the transcript is of another recording


def _distance_to_gap(seconds: float, gap_time: float, word_before: Word) -> float:
    signs_of_pause = sum((bool(word_before.source_mark), word_before.cue_end))
    return abs(gap_time - seconds) - _LIKELY_GAP_BONUS_S * signs_of_pause


def with_measured_pauses(
    words: Sequence[Word], silences: Sequence[tuple[float, float]]
) -> list[Word]:
    """Return the words with each silence as the pause of the nearest gap between two of them.

    The words' times may be estimates, so a gap with a mark or a cue's end is preferred.
    """
    gap_times = [
        ((word.end or 0) + (next_word.start or 0)) / 2 for word, next_word in pairwise(words)
    ]
    pauses = [0.0] * len(gap_times)
    for start, end in silences:
        first_gap = bisect_left(gap_times, start - _MAX_DISTANCE_S)
        nearby_gaps = range(first_gap, bisect_left(gap_times, end + _MAX_DISTANCE_S))
        if not nearby_gaps or end - start < _MIN_PAUSE_S:
            continue
        if start <= (words[0].start or 0) or end >= (words[-1].end or 0):
            continue
        middle = (start + end) / 2
        _, best_gap = min(
            (_distance_to_gap(middle, gap_times[gap], words[gap]), gap) for gap in nearby_gaps
        )
        pauses[best_gap] = max(pauses[best_gap], round(end - start, 3))
    paused = [word._replace(pause=pause) for word, pause in zip(words[:-1], pauses, strict=True)]
    return [*paused, *words[-1:]]


def _comparison_keys(words: Sequence[Word]) -> list[str]:
    return ["".join(tokens_of(word.text)) for word in words]


def _align(words: Sequence[Word], recognised: Sequence[Word]) -> dict[int, Word]:
    """Return the recognised word that matches or replaces each word, by that word's index."""
    aligned: dict[int, Word] = {}
    equal_count = 0
    for step in Levenshtein.opcodes(_comparison_keys(words), _comparison_keys(recognised)):
        indices = range(step.src_start, step.src_end)
        if step.tag == "equal":
            equal_count += len(indices)
        if step.tag in ("equal", "replace"):
            aligned.update(zip(indices, recognised[step.dest_start : step.dest_end], strict=False))
    if equal_count <= _MIN_MATCHED_SHARE * min(len(words), len(recognised)):
        raise InputError("the words of the transcript were not found in the recording")
    return aligned


def _copy_timing(word: Word, source: Word) -> Word:
    return word._replace(
        start=source.start, end=source.end, pause=source.pause, prosody=source.prosody
    )


def with_recognised_times(words: Sequence[Word], heard: Sequence[Word]) -> list[Word]:
    """Return the words with the times, pauses and prosody of the recogniser's words, `heard`.

    Words that the recogniser missed share the time between their neighbours.
    """
    aligned = _align(words, heard)
    timed: list[Word] = []
    for is_aligned, group in groupby(range(len(words)), key=lambda index: index in aligned):
        run = list(group)
        if is_aligned:
            timed += [_copy_timing(words[index], aligned[index]) for index in run]
            continue
        next_word = aligned.get(run[-1] + 1)
        next_start = (next_word.start or 0.0) if next_word else 0.0
        run_start = (timed[-1].end or 0.0) if timed else next_start
        texts = [words[index].text for index in run]
        times = share_time(texts, run_start, max(next_start, run_start))
        for index, (start, end) in zip(run, times, strict=True):
            timed.append(words[index]._replace(start=start, end=end))
    return remove_time_overlaps(timed)
