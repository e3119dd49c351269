"""A transcript's cuts and mutes, and the words that they remove."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace

from core.intervals import joined
from core.redaction.clocks import word_clock
from core.transcript import CUT, MUTE, Edit, Transcript, Word


def spoken(word: Word) -> tuple[float, float]:
    start, end = word.spoken_at or (word.start or 0.0, word.end or 0.0)
    return start, end


def middle(word: Word) -> float:
    return sum(spoken(word)) / 2


def in_order(edits: Iterable[Edit]) -> tuple[Edit, ...]:
    """Those of one kind that touch are one."""
    own = list(edits)
    merged = (
        Edit(kind, start, end)
        for kind in (CUT, MUTE)
        for start, end in joined([edit[1:] for edit in own if edit.kind == kind], within=0.0)
        if start < end
    )
    return tuple(sorted(merged, key=lambda edit: edit.start))


def with_edit(transcript: Transcript, edit: Edit) -> Transcript:
    return replace(transcript, edits=in_order((*transcript.edits, edit)))


def without_edits(transcript: Transcript, edits: Iterable[Edit]) -> Transcript:
    gone = set(edits)
    return replace(transcript, edits=tuple(own for own in transcript.edits if own not in gone))


class Removals:
    """A word is removed if its middle is."""

    def __init__(self, transcript: Transcript) -> None:
        self._clock = word_clock(transcript)
        own = transcript.edits if transcript.timed else ()
        self._edits = [[edit for edit in own if edit.kind == kind] for kind in (CUT, MUTE)]
        self._starts = [
            [self._clock.of_heard(edit.start) for edit in edits] for edits in self._edits
        ]

    def at(self, word: Word) -> Edit | None:
        """A cut, before a mute."""
        time = middle(word)
        for edits, starts in zip(self._edits, self._starts, strict=True):
            count = bisect_right(starts, time)
            if count and time <= self._clock.of_heard(edits[count - 1].end):
                return edits[count - 1]
        return None
