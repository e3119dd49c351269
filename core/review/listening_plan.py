"""Planning a quick playback of a whole talk: silences are skipped, and confident words sped up."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from core.base.intervals import Intervals, merge_intervals
from core.redaction.clocks import edits_on_words, spans_of_kind
from core.review.doubts import confidence_of
from core.transcript.disfluencies.detection import is_disfluent
from core.transcript.model import CUT, MUTE, Transcript, Word

# Playback speeds.
FAST = 1.8  # over confident words
MIDDLING = 1.5  # where no confidence is known
SLOW = 1.15  # around low-confidence words
_LOW_CONFIDENCE = 0.85
_SLOW_LEAD_IN_S = 0.7  # to slow down in time
_SLOW_LEAD_OUT_S = 0.4  # to let the user react
# A jump or a change of speed is heard as a small jolt, so neither is made for a little gain.
_MIN_SKIPPED_SILENCE_S = 0.7
_MIN_FAST_SPAN_S = 1.5
_SPEECH_MARGIN_S = 0.18  # played before and after the speech
# Guessing which word the user means on pressing Tab.
_LOOK_BACK_S = 6.0
_RECENCY_HALF_LIFE_S = 2.5  # a word so long ago is half as likely to be meant
_SETTLED_WORD_WEIGHT = 0.001
_ZERO_CONFIDENCE_WEIGHT = 1.01  # just over 1, so that a certain word can still be meant


class PlaybackSpan(NamedTuple):
    """A span of the recording, in seconds, that is played at one speed."""

    start: float
    end: float
    speed: float


def _speech_intervals(words: Sequence[Word]) -> Intervals:
    """Return the times to play. A gap that was not measured as silence may hold missed words."""
    spans = []
    for word, next_word in zip(words, [*words[1:], words[-1]], strict=True):
        start = word.start or 0.0
        end = word.end or 0.0
        next_start = next_word.start or 0.0
        is_gap_silent = word.pause is None or next_start - end < word.pause + _MIN_SKIPPED_SILENCE_S
        if word.suspect or not is_gap_silent:
            end = max(next_start, end)
        spans.append((max(start - _SPEECH_MARGIN_S, 0.0), end + _SPEECH_MARGIN_S))
    return merge_intervals(spans, _MIN_SKIPPED_SILENCE_S - 2 * _SPEECH_MARGIN_S)


def _needs_slow_playback(word: Word) -> bool:
    return word.suspect or (confidence_of(word) < _LOW_CONFIDENCE and not word.spelled)


def _partition(
    start: float, end: float, intervals: Intervals
) -> Iterator[tuple[float, float, bool]]:
    """Split a span at the intervals' edges. Yield each piece, and whether it is in an interval."""
    first_overlapping = bisect_right(intervals, start, key=lambda interval: interval[1])
    for interval_start, interval_end in intervals[first_overlapping:]:
        if interval_start >= end:
            break
        if interval_start > start:
            yield start, interval_start, False
        yield max(interval_start, start), min(interval_end, end), True
        start = interval_end
    if start < end:
        yield start, end, False


def plan_playback(words: Sequence[Word]) -> list[PlaybackSpan]:
    """Return the spans to play, in order. Words without times have none."""
    if not words or words[0].start is None:
        return []
    low_confidence_spans = [
        ((word.start or 0.0) - _SLOW_LEAD_IN_S, (word.end or 0.0) + _SLOW_LEAD_OUT_S)
        for word in words
        if _needs_slow_playback(word)
    ]
    slow_intervals = merge_intervals(low_confidence_spans, _MIN_FAST_SPAN_S)
    usual_speed = FAST if any(word.confidence is not None for word in words) else MIDDLING
    return [
        PlaybackSpan(start, end, SLOW if is_slow else usual_speed)
        for speech_start, speech_end in _speech_intervals(words)
        for start, end, is_slow in _partition(speech_start, speech_end, slow_intervals)
    ]


def plan_playback_without_removals(transcript: Transcript) -> list[PlaybackSpan]:
    """Return the spans to play, without what is cut or muted."""
    removed = spans_of_kind(edits_on_words(transcript), CUT, MUTE)
    plan = plan_playback(transcript.words)
    return subtract_intervals(plan, merge_intervals(removed)) if removed else plan


def subtract_intervals(plan: Sequence[PlaybackSpan], intervals: Intervals) -> list[PlaybackSpan]:
    """Return what is left of a plan outside the intervals, such as those already listened to.

    A sliver that an interval leaves of a span is dropped too.
    """
    remaining = []
    for span in plan:
        for start, end, is_covered in _partition(span.start, span.end, intervals):
            is_whole_span = start == span.start and end == span.end
            if not is_covered and (is_whole_span or end - start > _SPEECH_MARGIN_S):
                remaining.append(PlaybackSpan(start, end, span.speed))
    return remaining


def playback_seconds(plan: Sequence[PlaybackSpan]) -> float:
    """Return how long it takes to play a plan."""
    return sum((span.end - span.start) / span.speed for span in plan)


def playback_span_from(plan: Sequence[PlaybackSpan], seconds: float) -> PlaybackSpan | None:
    """Return the span that is playing at that time, or else the next one."""
    index = bisect_right(plan, seconds, key=lambda span: span.end)
    return plan[index] if index < len(plan) else None


def find_likeliest_error(words: Sequence[Word], seconds: float) -> int | None:
    """Return the index of the word that a user who stops playback at that time means to correct.

    The lower its confidence, and the more recently it was played, the likelier a word is.
    """
    stop = bisect_right(words, seconds, key=lambda word: word.start or 0.0)
    start = bisect_left(words, seconds - _LOOK_BACK_S, key=lambda word: word.end or 0.0)
    start = min(start, max(stop - 1, 0))  # after a long silence, the last word is still meant

    def likelihood(index: int) -> float:
        word = words[index]
        age_s = max(seconds - (word.end or 0.0), 0.0)
        recency: float = 0.5 ** (age_s / _RECENCY_HALF_LIFE_S)
        if word.spelled or is_disfluent(words, index):
            return _SETTLED_WORD_WEIGHT * recency
        return (_ZERO_CONFIDENCE_WEIGHT - confidence_of(word)) * recency

    return max(range(start, stop), key=likelihood, default=None)
