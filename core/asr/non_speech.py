"""Loud stretches without speech, which captions should name (WCAG 1.2.2)."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from audio.dsp.loudness import LOUDNESS_STEPS_PER_S, unpack_loudness_db
from audio.samples import find_true_runs
from core.base.intervals import Intervals, interval_at
from core.redaction.clocks import edits_on_words, spans_of_kind, word_clock
from core.transcript.model import CUT, MUTE, NEW_CUE, SOUND, Transcript, Word

Span = tuple[float, float]
SOUND_NAMES = ("laughter", "applause", "music")
_LEAST_S = 1.5  # a cough or a door is shorter
_BELOW_SPEECH_DB = 10.0
_ABOVE_NOISE_DB = 10.0
_MARGIN_S = 0.25  # beside words, whose times may be a little off and whose echo rings on
_LULL_STEPS = 5  # laughter and music dip for so long
_LONGEST_CAPTION_S = 5.0


def loud_stretches(words: Sequence[Word], loudness: bytes) -> Intervals:
    """At most one in a gap, from where it first gets loud to where it last is."""
    levels = unpack_loudness_db(loudness)
    spans = [(word.start or 0.0, word.end or 0.0) for word in words]
    if not (spans and len(levels)):
        return ()
    middles = np.array([sum(span) / 2 * LOUDNESS_STEPS_PER_S for span in spans], int).clip(
        0, len(levels) - 1
    )
    speech, noise = np.median(levels[middles]), np.percentile(levels, 5)
    is_loud = levels > max(speech - _BELOW_SPEECH_DB, noise + _ABOVE_NOISE_DB)
    ends = [(0.0, -_MARGIN_S), *spans, (len(levels) / LOUDNESS_STEPS_PER_S + _MARGIN_S, 0.0)]
    found = []
    for at, ((_, start), (end, _)) in enumerate(pairwise(ends)):
        # Where words may be missing, the place asks for those.
        if end - start > _LEAST_S and not (at and words[at - 1].suspect):
            first = round((start + _MARGIN_S) * LOUDNESS_STEPS_PER_S)
            own = is_loud[first : round((end - _MARGIN_S) * LOUDNESS_STEPS_PER_S)].copy()
            for a, b in find_true_runs(~own):
                own[a:b] = a > 0 and b < len(own) and b - a <= _LULL_STEPS
            if long := [
                (a, b) for a, b in find_true_runs(own) if b - a >= _LEAST_S * LOUDNESS_STEPS_PER_S
            ]:
                found.append(
                    (
                        (first + long[0][0]) / LOUDNESS_STEPS_PER_S,
                        (first + long[-1][1]) / LOUDNESS_STEPS_PER_S,
                    )
                )
    return tuple(found)


def unnamed_sounds(transcript: Transcript) -> Iterator[tuple[int, Span]]:
    """Each on the words' clock, with the number of words before it."""
    words, clock = transcript.words, word_clock(transcript)
    removed = spans_of_kind(edits_on_words(transcript), CUT, MUTE)
    for heard in transcript.sounds if transcript.timed else ():
        start, end = map(clock.of_heard, heard)
        count = bisect_right(words, (start + end) / 2, key=lambda word: word.start or 0.0)
        is_named = any(word.role == SOUND for word in words[max(count - 1, 0) : count + 1])
        if not (is_named or interval_at(removed, (start + end) / 2)):
            yield count, (start, end)


def with_sound_settled(transcript: Transcript, sound: Span, named: range) -> Transcript:
    """`named` are the words that were put there. They get its time, and a subtitle."""
    words, clock = list(transcript.words), word_clock(transcript)
    left = tuple(own for own in transcript.sounds if clock.of_heard(own[0]) != sound[0])
    own = words[named.start : named.stop]
    if own and own[0].text[0] in "[(♪" and own[-1].text[-1] in "])♪":
        start = max(sound[0], (words[named.start - 1].end or 0.0) if named.start else sound[0])
        end = min(sound[1], start + _LONGEST_CAPTION_S)
        end = min(end, *(word.start or 0.0 for word in words[named.stop : named.stop + 1]), end)
        edges = np.linspace(min(start, end), end, len(own) + 1).round(3).tolist()
        for index, (first, last) in zip(named, pairwise(edges), strict=True):
            words[index] = words[index]._replace(start=first, end=last, role=SOUND, spelled=True)
        for index in (named.start - 1, named[-1]):
            if 0 <= index < len(words) - 1:
                words[index] = words[index]._replace(cue_break=NEW_CUE)
    return replace(transcript, words=tuple(words), sounds=left)
