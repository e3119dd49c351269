"""Loud gaps between words are found here, so that captions can name their sounds (WCAG 1.2.2).

A transcript's `sounds` are those that the user has yet to settle, on the recording's clock.
"""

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
_MIN_SOUND_S = 1.5  # a cough or a door is shorter
_MAX_BELOW_SPEECH_DB = 10.0
_MIN_ABOVE_NOISE_DB = 10.0
_NOISE_PERCENTILE = 5
_MARGIN_S = 0.25  # beside words, whose times may be a little off and whose echo rings on
_MAX_LULL_STEPS = 5  # laughter and music dip for so long
_MAX_CAPTION_S = 5.0
_CAPTION_OPENERS = "[(♪"
_CAPTION_CLOSERS = "])♪"


def _mark_loud_steps(levels_db: np.ndarray, word_spans: Sequence[Span]) -> np.ndarray:
    """Tell for each step of the loudness whether it is near the speech's, and above the noise."""
    middles = np.array([sum(span) / 2 * LOUDNESS_STEPS_PER_S for span in word_spans], int)
    speech_db = np.median(levels_db[middles.clip(0, len(levels_db) - 1)])
    noise_db = np.percentile(levels_db, _NOISE_PERCENTILE)
    threshold_db = max(speech_db - _MAX_BELOW_SPEECH_DB, noise_db + _MIN_ABOVE_NOISE_DB)
    return np.asarray(levels_db > threshold_db)


def _find_sound_in_gap(is_loud: np.ndarray, start: float, end: float) -> Span | None:
    """Return the span from where a gap first gets loud for long to where it last is, if it does."""
    first_step = round((start + _MARGIN_S) * LOUDNESS_STEPS_PER_S)
    is_sound = is_loud[first_step : round((end - _MARGIN_S) * LOUDNESS_STEPS_PER_S)].copy()
    for lull_start, lull_stop in find_true_runs(~is_sound):
        is_inside = lull_start > 0 and lull_stop < len(is_sound)
        if is_inside and lull_stop - lull_start <= _MAX_LULL_STEPS:
            is_sound[lull_start:lull_stop] = True
    min_steps = _MIN_SOUND_S * LOUDNESS_STEPS_PER_S
    long_runs = [run for run in find_true_runs(is_sound) if run[1] - run[0] >= min_steps]
    if not long_runs:
        return None
    sound_start = first_step + long_runs[0][0]
    sound_stop = first_step + long_runs[-1][1]
    return sound_start / LOUDNESS_STEPS_PER_S, sound_stop / LOUDNESS_STEPS_PER_S


def find_loud_gaps(words: Sequence[Word], loudness: bytes) -> Intervals:
    """Find the sounds without words, at most one in each gap. See `audio.dsp.loudness`."""
    levels_db = unpack_loudness_db(loudness)
    word_spans = [(word.start or 0.0, word.end or 0.0) for word in words]
    if not (word_spans and len(levels_db)):
        return ()
    is_loud = _mark_loud_steps(levels_db, word_spans)
    # The recording's own ends need no margin.
    gap_starts = [-_MARGIN_S, *(end for _, end in word_spans)]
    recording_end = len(levels_db) / LOUDNESS_STEPS_PER_S
    gap_ends = [*(start for start, _ in word_spans), recording_end + _MARGIN_S]
    sounds = []
    for index, (start, end) in enumerate(zip(gap_starts, gap_ends, strict=True)):
        # Where words may be missing, the review asks for those instead.
        may_lack_words = index > 0 and words[index - 1].suspect
        if end - start > _MIN_SOUND_S and not may_lack_words:
            sounds.append(_find_sound_in_gap(is_loud, start, end))
    return tuple(filter(None, sounds))


def find_unnamed_sounds(transcript: Transcript) -> Iterator[tuple[int, Span]]:
    """Yield each sound that is neither named nor removed, after the number of words before it.

    Its span is on the words' clock.
    """
    if not transcript.timed:
        return
    words = transcript.words
    clock = word_clock(transcript)
    removed = spans_of_kind(edits_on_words(transcript), CUT, MUTE)
    for sound in transcript.sounds:
        start, end = map(clock.of_heard, sound)
        middle = (start + end) / 2
        words_before = bisect_right(words, middle, key=lambda word: word.start or 0.0)
        neighbours = words[max(words_before - 1, 0) : words_before + 1]
        is_named = any(word.role == SOUND for word in neighbours)
        if not (is_named or interval_at(removed, middle)):
            yield words_before, (start, end)


def _make_caption(words: list[Word], sound: Span, caption: range) -> None:
    """Give the caption's words the sound's time and a subtitle of their own, in place."""
    start = sound[0]
    if caption.start > 0:
        start = max(start, words[caption.start - 1].end or 0.0)
    end = min(sound[1], start + _MAX_CAPTION_S)
    if caption.stop < len(words):
        end = min(end, words[caption.stop].start or 0.0)
    edges = np.linspace(min(start, end), end, len(caption) + 1).round(3).tolist()
    for index, (word_start, word_end) in zip(caption, pairwise(edges), strict=True):
        words[index] = words[index]._replace(
            start=word_start, end=word_end, role=SOUND, spelled=True
        )
    for index in (caption.start - 1, caption[-1]):
        if 0 <= index < len(words) - 1:
            words[index] = words[index]._replace(cue_break=NEW_CUE)


def settle_sound(transcript: Transcript, sound: Span, named: range) -> Transcript:
    """Return the transcript with a sound taken off its list. `named` are the words put there.

    If they are in brackets or between notes, they become the sound's caption.
    """
    words = list(transcript.words)
    clock = word_clock(transcript)
    unsettled = tuple(span for span in transcript.sounds if clock.of_heard(span[0]) != sound[0])
    added = words[named.start : named.stop]
    if added and added[0].text[0] in _CAPTION_OPENERS and added[-1].text[-1] in _CAPTION_CLOSERS:
        _make_caption(words, sound, named)
    return replace(transcript, words=tuple(words), sounds=unsettled)
