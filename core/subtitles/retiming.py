"""Shifting and stretching all times, for a video that was trimmed or changed speed."""

from dataclasses import replace

from core.transcript.model import Transcript

MAX_SHIFT_S = 86_400.0  # the longest recording
MIN_STRETCH = 0.25
MAX_STRETCH = 4.0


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
