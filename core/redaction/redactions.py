"""A talk's redactions as a value, which outlives its document in a course's record and its site."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from core.base.intervals import Intervals, merge_intervals
from core.redaction.clocks import (
    edits_on_recording,
    recording_of_edits,
    spans_of_kind,
    stray_words,
    tie_to_recording,
)
from core.redaction.edit_list import mark_overlapping_words
from core.redaction.recording_id import RecordingId
from core.redaction.time_map import TimeMap
from core.transcript.model import CUT, HIDE, MUTE, RecordingEdit, Transcript, merge_edits

_SLIVER_S = 0.02  # rounding between clocks leaves less, and it holds no sound or frame


@dataclass(frozen=True)
class Redactions:
    """These spans of a recording are removed. They hold no words, so they may be published."""

    recording: RecordingId = field(default_factory=RecordingId)
    cuts: Intervals = ()
    mutes: Intervals = ()
    hidden: Intervals = ()
    dropped_slides: tuple[float, ...] = ()  # in order; each is known by its `SlideChoice.start`

    def __bool__(self) -> bool:
        return self.count > 0

    @property
    def count(self) -> int:
        return len(self.cuts) + len(self.mutes) + len(self.hidden) + len(self.dropped_slides)

    @property
    def edits(self) -> tuple[RecordingEdit, ...]:
        by_kind = {CUT: self.cuts, MUTE: self.mutes, HIDE: self.hidden}
        return merge_edits(
            RecordingEdit(kind, *span) for kind, spans in by_kind.items() for span in spans
        )

    def to_json(self) -> dict[str, Any]:
        stored = {
            "digest": self.recording.digest,
            "seconds": self.recording.seconds,
            "cuts": [list(span) for span in self.cuts],
            "mutes": [list(span) for span in self.mutes],
            "hidden": [list(span) for span in self.hidden],
        }
        if self.dropped_slides:
            stored["dropped_slides"] = list(self.dropped_slides)
        return stored

    @classmethod
    def from_json(cls, stored: Any) -> "Redactions":
        """Read what `to_json` gave. Anything else raises ValueError."""
        try:
            if not isinstance(stored["digest"], str):
                raise TypeError(stored["digest"])
            return cls(
                recording=RecordingId(stored["digest"], _read_seconds(stored["seconds"])),
                cuts=_read_spans(stored["cuts"]),
                mutes=_read_spans(stored["mutes"]),
                hidden=_read_spans(stored["hidden"]),
                dropped_slides=tuple(map(_read_seconds, stored.get("dropped_slides", []))),
            )
        except (TypeError, KeyError, ValueError, OverflowError) as error:
            raise ValueError("the cuts and mutes cannot be read") from error


def _read_seconds(value: Any) -> float:
    if type(value) not in (int, float) or not 0 <= value < math.inf:
        raise ValueError(value)
    return float(value)


def _read_spans(rows: Any) -> Intervals:
    if not isinstance(rows, list):
        raise TypeError(rows)
    spans = [(_read_seconds(start), _read_seconds(end)) for start, end in rows]
    if any(start >= end for start, end in spans):
        raise ValueError(rows)
    return merge_intervals(spans, within=0.0)


def _dropped_slides(transcript: Transcript) -> tuple[float, ...]:
    starts = {max(choice.start, 0.0) for choice in transcript.slide_choices if choice.is_dropped}
    return tuple(sorted(starts))


def redactions_of(transcript: Transcript) -> Redactions:
    """Return what the talk's outputs lack. Words with no times vouch for nothing."""
    if not transcript.edits or (transcript.words and not transcript.timed):
        return Redactions(dropped_slides=_dropped_slides(transcript))
    edits = edits_on_recording(transcript)
    return Redactions(
        recording=recording_of_edits(transcript),
        cuts=spans_of_kind(edits, CUT),
        mutes=merge_intervals([*spans_of_kind(edits, MUTE), *stray_words(transcript)], within=0.0),
        hidden=spans_of_kind(edits, HIDE),
        dropped_slides=_dropped_slides(transcript),
    )


def exposed(before: Redactions, after: Redactions) -> Redactions:
    """Return the parts of `before` whose sound or picture `after` would let out.

    Spans of recordings with different lengths cannot be compared. The new one may be a trimmed
    copy that still has it all, so then everything counts as exposed.
    """
    slides = tuple(start for start in before.dropped_slides if start not in after.dropped_slides)
    if not before.recording.shares_clock_with(after.recording):
        return replace(before, dropped_slides=slides)
    silent = merge_intervals([*after.cuts, *after.mutes], within=0.0)
    blank = merge_intervals([*after.cuts, *after.hidden], within=0.0)
    cut_but_let_out = [*_outside(before.cuts, silent), *_outside(before.cuts, blank)]
    return Redactions(
        recording=before.recording,
        cuts=merge_intervals(cut_but_let_out, within=0.0),
        mutes=_outside(before.mutes, silent),
        hidden=_outside(before.hidden, blank),
        dropped_slides=slides,
    )


def removes_more(before: Transcript, after: Transcript) -> bool:
    """Tell whether an edit may have removed or dropped something that `before` still has."""
    if not set(after.edits) <= set(before.edits):
        return True
    if not set(_dropped_slides(after)) <= set(_dropped_slides(before)):
        return True
    if after.words is before.words:
        return False
    return _count_removed_words(after) > _count_removed_words(before)


def _count_removed_words(transcript: Transcript) -> int:
    return sum(1 for word in transcript.words if word.is_removed)


def _outside(spans: Intervals, covered: Intervals) -> Intervals:
    uncovered = TimeMap(covered)
    parts = [part for span in spans for part in uncovered.kept_within(*span)]
    return tuple((start, end) for start, end in parts if end - start > _SLIVER_S)


def with_redactions(transcript: Transcript, stored: Redactions) -> Transcript:
    """Put back what the transcript lacks of stored redactions, and mark the words under it.

    They have no place on a recording of another length, or among words with no times. Such a
    transcript is returned as it is, and `exposed` goes on reporting them.
    """
    if transcript.words and not transcript.timed:
        return transcript
    if not stored.recording.shares_clock_with(recording_of_edits(transcript)):
        return transcript
    lacking = exposed(stored, redactions_of(transcript)).edits
    if not lacking:
        return transcript
    tied = tie_to_recording(transcript)
    marked = mark_overlapping_words(replace(tied, edits=lacking))
    return replace(marked, edits=merge_edits((*tied.edits, *lacking)))
