"""Giving an imported transcript the times and pauses of its recording."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import groupby, pairwise

from rapidfuzz.distance import Levenshtein

from core.base.errors import InputError
from core.transcript.model import Word, in_time_order, shared_times
from models.text import tokens_of

_MIN_PAUSE_S = 0.1  # a shorter gap is a stop consonant
_MAX_DISTANCE_S = 0.8  # between a silence and the gap that gets it
_LIKELY_GAP_S = 0.4  # in favour of a gap with a mark or a cue's end
_MIN_MATCHED_SHARE = 0.3


def with_measured_pauses(
    words: Sequence[Word], silences: Sequence[tuple[float, float]]
) -> list[Word]:
    """Each silence goes to the nearest gap. As times may be estimates, marks draw it."""
    gaps = [((a.end or 0) + (b.start or 0)) / 2 for a, b in pairwise(words)]
    pauses = [0.0] * len(gaps)
    for start, end in silences:
        near = range(
            bisect_left(gaps, start - _MAX_DISTANCE_S), bisect_left(gaps, end + _MAX_DISTANCE_S)
        )
        is_inside = bool(near) and (words[0].start or 0) < start and end < (words[-1].end or 0)
        if is_inside and end - start >= _MIN_PAUSE_S:
            _, best = min(
                (
                    abs(gaps[i] - (start + end) / 2)
                    - _LIKELY_GAP_S * (bool(words[i].source_mark) + words[i].cue_end),
                    i,
                )
                for i in near
            )
            pauses[best] = max(pauses[best], round(end - start, 3))
    return [*(word._replace(pause=p) for word, p in zip(words, pauses, strict=False)), *words[-1:]]


def with_recognised_times(words: Sequence[Word], heard: Sequence[Word]) -> list[Word]:
    """Take times from the recogniser's matching words, and share out the time between them."""
    keys = [["".join(tokens_of(word.text)) for word in side] for side in (words, heard)]
    matches: dict[int, Word] = {}
    equal = 0
    for step in Levenshtein.opcodes(*keys):
        if step.tag in ("equal", "replace"):
            equal += (step.src_end - step.src_start) * (step.tag == "equal")
            matches |= zip(
                range(step.src_start, step.src_end),
                heard[step.dest_start : step.dest_end],
                strict=False,
            )
    if equal <= _MIN_MATCHED_SHARE * min(len(words), len(heard)):
        raise InputError("the words of the transcript were not found in the recording")
    timed: list[Word] = []
    for is_matched, group in groupby(range(len(words)), key=matches.__contains__):
        run = list(group)
        if is_matched:
            for word, match in ((words[index], matches[index]) for index in run):
                timed.append(
                    word._replace(
                        start=match.start, end=match.end, pause=match.pause, prosody=match.prosody
                    )
                )
            continue
        after = matches.get(run[-1] + 1)
        start = (timed[-1].end if timed else after and after.start) or 0.0
        times = shared_times(
            [words[i].text for i in run], start, max((after and after.start) or 0.0, start)
        )
        timed += [words[i]._replace(start=a, end=b) for i, (a, b) in zip(run, times, strict=True)]
    return in_time_order(timed)
