"""Choosing when each cue is on screen.

A cue never appears before its speech. To be read in time it may linger into the silence after it,
or hold up the next cue for a moment. Times that the user set stand.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from core.subtitles.line_breaking import MAX_LINGER_MS
from core.subtitles.rules import Cue, CueRules

_USUAL_LINGER_MS = 300  # after the speech
_MAX_DELAY_MS = 400  # by which a cue may hold up the next
_BEFORE_ALL_CUES_MS = -(1 << 62)  # shifted times may be negative


class UntimedCue(NamedTuple):
    """A cue whose lines are chosen, but not yet its time on screen."""

    start_ms: int  # of its speech
    end_ms: int
    lines: tuple[str, ...]
    size: int  # its number of words
    speaker: str
    reading_ms: int  # how long it must be shown to keep the rules
    set_start_ms: int | None  # the user's time for it, if any
    set_end_ms: int | None
    is_set: bool  # the user set its breaks or its times
    is_aside: bool  # it was said during another speaker's cue
    is_shortened: bool = False


def time_cues(spoken: Sequence[UntimedCue], rules: CueRules) -> list[Cue]:
    """Time all of a transcript's cues. An aside becomes a last line of the cue then on screen."""
    word_edges = [0, *accumulate(cue.size for cue in spoken)]
    has_only_asides = all(cue.is_aside for cue in spoken)
    main_cues = []
    main_spans = []
    asides = []
    for cue, (start, stop) in zip(spoken, pairwise(word_edges), strict=True):
        if cue.is_aside and not has_only_asides:
            asides.append((cue, range(start, stop)))
        else:
            main_cues.append(cue)
            main_spans.append(range(start, stop))

    times = _close_gaps(main_cues, list(_choose_times(main_cues, rules)), rules)
    cues = [
        Cue(
            start_ms=start_ms,
            end_ms=end_ms,
            lines=cue.lines,
            words=span,
            speaker=cue.speaker,
            is_set=cue.is_set,
            is_shortened=cue.is_shortened,
        )
        for cue, span, (start_ms, end_ms) in zip(main_cues, main_spans, times, strict=True)
    ]
    for aside, span in asides:
        number = max(bisect_right(main_cues, aside.start_ms, key=lambda cue: cue.start_ms) - 1, 0)
        host = cues[number]
        cues[number] = replace(
            host, lines=(*host.lines, " ".join(aside.lines)), asides=(*host.asides, span)
        )
    return cues


def _choose_times(cues: Sequence[UntimedCue], rules: CueRules) -> Iterator[tuple[int, int]]:
    """Yield each cue's start and end, in milliseconds. No cue overlaps the next."""
    gap_ms = rules.gap_ms
    max_duration_ms = round(1000 * rules.max_seconds)
    latest_starts = _find_latest_starts(cues, gap_ms)
    end = _BEFORE_ALL_CUES_MS
    for index, cue in enumerate(cues):
        if cue.set_start_ms is None:
            start = max(cue.start_ms, end + gap_ms)
        else:
            start = max(cue.set_start_ms, end)
        following = cues[index + 1] if index + 1 < len(cues) else None
        is_next_start_set = following is not None and following.set_start_ms is not None
        latest_next_start = latest_starts[index + 1]

        if cue.set_end_ms is None:
            next_start = (
                following.start_ms if following and not is_next_start_set else latest_next_start
            )
            usual_end = min(cue.end_ms + _USUAL_LINGER_MS, next_start - gap_ms)
            readable_end = min(
                start + cue.reading_ms, latest_next_start - gap_ms, cue.end_ms + MAX_LINGER_MS
            )
            latest_end = start + max_duration_ms
            if cue.is_set:  # the user's cue stays for all of its speech, however long that is
                latest_end = max(latest_end, cue.end_ms)
            end = int(min(max(usual_end, readable_end, start + 1), latest_end))
        else:
            set_end = (
                min(cue.set_end_ms, latest_next_start) if is_next_start_set else cue.set_end_ms
            )
            end = int(max(set_end, start + 1))
        yield start, end


def _close_gaps(
    cues: Sequence[UntimedCue], times: Sequence[tuple[int, int]], rules: CueRules
) -> list[tuple[int, int]]:
    """Return the times without the brief gaps at which subtitles seem to flicker.

    A cue stays until the next one. If it would then be on screen for too long, it leaves early
    enough for a proper gap, provided that it can still be read.
    """
    closed = list(times)
    for index, ((start, end), (next_start, _)) in enumerate(pairwise(times)):
        is_brief = rules.gap_ms < next_start - end < rules.close_gaps_ms
        if not is_brief or cues[index].set_end_ms is not None:
            continue
        late_end = next_start - rules.gap_ms
        early_end = next_start - rules.close_gaps_ms
        would_stay_too_long = late_end - start > round(1000 * rules.max_seconds)
        may_leave_early = early_end - start >= cues[index].reading_ms
        closed[index] = start, early_end if would_stay_too_long and may_leave_early else late_end
    return closed


def _find_latest_starts(cues: Sequence[UntimedCue], gap_ms: int) -> list[float]:
    """Return how late each cue may start and still be read, given those after it.

    One more entry, for what follows the last cue, is infinite.
    """
    latest_starts = [math.inf] * (len(cues) + 1)
    for index in reversed(range(len(cues))):
        cue = cues[index]
        if cue.set_start_ms is None:
            latest_end = min(latest_starts[index + 1] - gap_ms, cue.end_ms + MAX_LINGER_MS)
            readable_start = max(latest_end - cue.reading_ms, cue.start_ms)
            latest_starts[index] = min(readable_start, cue.start_ms + _MAX_DELAY_MS)
        else:
            latest_starts[index] = cue.set_start_ms
    return latest_starts
