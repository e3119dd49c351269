"""Hearing a whole talk quickly: what to play how fast, and how much of it is left."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from core.base.intervals import Intervals, joined
from core.redaction.clocks import edits_on_words, spans_of_kind
from core.transcript.model import CUT, MUTE, Transcript, Word

FAST = 1.8  # playback speeds: over sure words
MIDDLING = 1.5  # where no confidence is known
SLOW = 1.15  # around unsure words
_UNSURE = 0.85  # confidence
_BEFORE_UNSURE_S = 0.7  # to slow down in time
_AFTER_UNSURE_S = 0.4  # and to react
# A jump or a change of speed is heard as a small jolt, so neither is made for a little gain.
_LEAST_SILENCE_S = 0.7  # a shorter one is not worth a jump
_MARGIN_S = 0.18  # kept around the speech
_LEAST_STRETCH_S = 1.5  # or the speed would flutter
_LOOK_BACK_S = 6.0  # in which Tab looks for the wrong word
_HALVING_S = 2.5  # a word so long ago is half as likely to be meant


class Stretch(NamedTuple):
    start: float
    end: float
    speed: float


def _speech(words: Sequence[Word]) -> Intervals:
    """A gap that was not measured as silence may hold words that were missed, so it is played."""
    spans = []
    for word, following in zip(words, [*words[1:], words[-1]], strict=True):
        start, end, resumes = word.start or 0.0, word.end or 0.0, following.start or 0.0
        is_silent = word.pause is None or resumes - end < word.pause + _LEAST_SILENCE_S
        until = end if is_silent and not word.suspect else max(resumes, end)
        spans.append((max(start - _MARGIN_S, 0.0), until + _MARGIN_S))
    return joined(spans, _LEAST_SILENCE_S - 2 * _MARGIN_S)


def _is_unsure(word: Word) -> bool:
    is_doubted = word.confidence is not None and word.confidence < _UNSURE
    return word.suspect or (is_doubted and not word.spelled)


def _cut(start: float, end: float, parts: Intervals) -> Iterator[tuple[float, float, bool]]:
    """The time in pieces, and whether each lies in one of the parts."""
    for first, last in parts[bisect_right(parts, start, key=lambda part: part[1]) :]:
        if first >= end:
            break
        if first > start:
            yield start, first, False
        yield max(first, start), min(last, end), True
        start = last
    if start < end:
        yield start, end, False


def plan_for(words: Sequence[Word]) -> list[Stretch]:
    if not words or words[0].start is None:
        return []
    around = [
        ((word.start or 0.0) - _BEFORE_UNSURE_S, (word.end or 0.0) + _AFTER_UNSURE_S)
        for word in words
        if _is_unsure(word)
    ]
    slow = joined(around, _LEAST_STRETCH_S)
    usual = FAST if any(word.confidence is not None for word in words) else MIDDLING
    return [
        Stretch(first, last, SLOW if is_slow else usual)
        for start, end in _speech(words)
        for first, last, is_slow in _cut(start, end, slow)
    ]


def plan_without_edits(transcript: Transcript) -> list[Stretch]:
    """What is cut or muted need not be heard."""
    removed = spans_of_kind(edits_on_words(transcript), CUT, MUTE)
    plan = plan_for(transcript.words)
    return unheard(plan, joined(removed)) if removed else plan


def unheard(plan: Sequence[Stretch], heard: Intervals) -> list[Stretch]:
    """Slivers between two times of listening do not count."""
    return [
        Stretch(first, last, speed)
        for start, end, speed in plan
        for first, last, is_heard in _cut(start, end, heard)
        if not is_heard and (last - first > _MARGIN_S or (first, last) == (start, end))
    ]


def seconds_for(plan: Sequence[Stretch]) -> float:
    return sum((end - start) / speed for start, end, speed in plan)


def stretch_from(plan: Sequence[Stretch], seconds: float) -> Stretch | None:
    """The one that is playing then, or else the next."""
    at = bisect_right(plan, seconds, key=lambda stretch: stretch.end)
    return plan[at] if at < len(plan) else None


def likeliest_error(words: Sequence[Word], seconds: float) -> int | None:
    """Among the words just heard. The longer ago, the less likely it is the one that was meant."""
    stop = bisect_right(words, seconds, key=lambda word: word.start or 0.0)
    start = bisect_left(words, seconds - _LOOK_BACK_S, key=lambda word: word.end or 0.0)

    def suspicion(index: int) -> float:
        word = words[index]
        doubt = (
            0.001 if word.spelled else 1.01 - (1.0 if word.confidence is None else word.confidence)
        )
        return float(doubt * 0.5 ** (max(seconds - (word.end or 0.0), 0.0) / _HALVING_S))

    return max(range(min(start, max(stop - 1, 0)), stop), key=suspicion, default=None)
