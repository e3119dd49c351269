"""Shifting and stretching all times, for a video that was trimmed or changed speed."""

from dataclasses import replace

from core.transcript.model import Transcript

MAX_SHIFT_S = 86_400.0  # the longest recording
MIN_STRETCH = 0.25
MAX_STRETCH = 4.0


def retimed(transcript: Transcript, shift: float, stretch: float = 1.0) -> Transcript:
    """Times become those first heard, times `stretch`, plus `shift`. They may fall below zero."""
    if (shift, stretch) == (transcript.shift, transcript.stretch):
        return transcript
    factor = stretch / transcript.stretch

    def moved(time: float) -> float:
        return round((time - transcript.shift) * factor + shift, 3)

    def optional(time: float | None) -> float | None:
        return None if time is None else moved(time)

    words = (
        word._replace(
            spoken_at=tuple(map(moved, word.spoken_at)),
            start=optional(word.start),
            end=optional(word.end),
            cue_start=optional(word.cue_start),
            cue_stop=optional(word.cue_stop),
        )
        for word in transcript.words
    )
    horizon = optional(transcript.heard_until)
    return replace(
        transcript, words=tuple(words), shift=shift, stretch=stretch, heard_until=horizon
    )
