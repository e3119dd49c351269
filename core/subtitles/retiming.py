"""Shifting and stretching all times, for a video that was trimmed or changed speed."""

from dataclasses import replace

from core.transcript.model import Transcript
from core.transcript.prose import format_time

MAX_SHIFT_S = 86_400.0  # the longest recording
MIN_STRETCH = 0.25
MAX_STRETCH = 4.0
_HOUR_S = 3600
_SLACK_S = 5.0  # by which a cue may lie outside its recording


def retime_transcript(transcript: Transcript, shift: float, stretch: float = 1.0) -> Transcript:
    """Make each time the source's, times `stretch`, plus `shift`. It may fall below zero.

    An earlier shift and stretch are replaced, and not added to.
    """
    if (shift, stretch) == (transcript.shift, transcript.stretch):
        return transcript
    factor = stretch / transcript.stretch

    def convert(time: float) -> float:
        return round((time - transcript.shift) * factor + shift, 3)

    def convert_if_known(time: float | None) -> float | None:
        return None if time is None else convert(time)

    words = (
        word._replace(
            start=convert_if_known(word.start),
            end=convert_if_known(word.end),
            spoken_at=tuple(map(convert, word.spoken_at)),
            cue_start=convert_if_known(word.cue_start),
            cue_stop=convert_if_known(word.cue_stop),
        )
        for word in transcript.words
    )
    return replace(
        transcript,
        words=tuple(words),
        shift=shift,
        stretch=stretch,
        heard_until=convert_if_known(transcript.heard_until),
    )


def fit_to_recording(transcript: Transcript, length: float) -> Transcript:
    """Bring imported times into a recording of this length, or add a notice that they lie outside.

    A video editor's timeline starts at 1:00:00, or at 10:00:00, and so do the captions from it.
    """
    if not (length and transcript.timed):  # a length of 0 is not known
        return transcript
    start = transcript.words[0].start or 0.0
    end = transcript.words[-1].start or 0.0
    if end <= length + _SLACK_S:
        return transcript
    offset = (start + _SLACK_S) // _HOUR_S * _HOUR_S
    if offset and end - offset <= length + _SLACK_S:
        transcript = retime_transcript(transcript, -offset, transcript.stretch)
        notice = (
            f"its times start at {format_time(offset)}, as an editor's timeline does, "
            "so they were shifted to the recording's start"
        )
    else:
        notice = (
            f"its words go on to {format_time(end)}, past the recording's end at "
            f"{format_time(length)}; check that they belong to it, or shift their times"
        )
    return replace(transcript, notices=tuple(dict.fromkeys((*transcript.notices, notice))))


def add_shift(transcript: Transcript, seconds: float) -> Transcript:
    """Shift the times further. A timeline's hours are not taken off again if they are gone."""
    is_fitted = transcript.shift < 0 and transcript.shift % _HOUR_S == 0
    repeats_fitting = is_fitted and seconds < transcript.shift / 2
    shift = seconds if repeats_fitting else transcript.shift + seconds
    return retime_transcript(transcript, shift, transcript.stretch)
