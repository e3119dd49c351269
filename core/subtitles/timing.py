"""When each cue is on screen."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from core.subtitles.line_breaking import MAX_LINGER_MS
from core.subtitles.rules import Cue, CueRules

_LINGER_MS = 300  # after the speech
_MAX_DELAY_MS = 400  # by which a cue may hold up the next


class Spoken(NamedTuple):
    """A cue before it is timed. Its times are those of its words."""

    start_ms: int
    end_ms: int
    lines: tuple[str, ...]
    size: int  # in words
    speaker: str
    reading_ms: int
    set_start_ms: int | None
    set_end_ms: int | None
    is_set: bool
    is_aside: bool


def _times(cues: Sequence[Spoken], rules: CueRules) -> Iterator[tuple[int, int]]:
    """Let cues linger into silence, or hold up the next a moment, until they can be read."""
    longest, gap = round(1000 * rules.max_seconds), rules.gap_ms
    # The latest that each cue can start and still be read, given those after it.
    latest = [math.inf] * (len(cues) + 1)
    for index in reversed(range(len(cues))):
        cue = cues[index]
        until = min(latest[index + 1] - gap, cue.end_ms + MAX_LINGER_MS)
        latest[index] = min(max(until - cue.reading_ms, cue.start_ms), cue.start_ms + _MAX_DELAY_MS)
        if cue.set_start_ms is not None:
            latest[index] = cue.set_start_ms
    end = -(1 << 62)
    for index, cue in enumerate(cues):
        start = (
            max(cue.start_ms, end + gap) if cue.set_start_ms is None else max(cue.set_start_ms, end)
        )
        following = cues[index + 1] if index + 1 < len(cues) else None
        is_next_set = following is not None and following.set_start_ms is not None
        if cue.set_end_ms is None:
            spoken_next = following.start_ms if following and not is_next_set else latest[index + 1]
            natural = min(cue.end_ms + _LINGER_MS, spoken_next - gap)
            needed = min(
                start + cue.reading_ms, latest[index + 1] - gap, cue.end_ms + MAX_LINGER_MS
            )
            most = max(start + longest, cue.end_ms) if cue.is_set else start + longest
            end = int(min(max(natural, needed, start + 1), most))
        else:
            end = int(
                max(min(cue.set_end_ms, latest[index + 1] if is_next_set else math.inf), start + 1)
            )
        yield start, end


def shown(spoken: Sequence[Spoken], rules: CueRules) -> list[Cue]:
    """What another speaker says meanwhile becomes one more line of the cue that is on screen."""
    spans, at = [], 0
    for cue in spoken:
        spans.append(range(at, at := at + cue.size))
    has_main = not all(cue.is_aside for cue in spoken)
    main = [pair for pair in zip(spoken, spans, strict=True) if not (pair[0].is_aside and has_main)]
    cues = [
        Cue(start, end, cue.lines, span, cue.speaker, cue.is_set)
        for (cue, span), (start, end) in zip(main, _times([c for c, _ in main], rules), strict=True)
    ]
    for cue, span in zip(spoken, spans, strict=True):
        if cue.is_aside and has_main:
            at = max(bisect_right(main, cue.start_ms, key=lambda pair: pair[0].start_ms) - 1, 0)
            lines, asides = (*cues[at].lines, " ".join(cue.lines)), (*cues[at].asides, span)
            cues[at] = replace(cues[at], lines=lines, asides=asides)
    return cues
