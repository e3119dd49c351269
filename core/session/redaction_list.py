"""A talk's cuts, mutes and hidden pictures as the lecturer reads them: their times and words."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from core.redaction.clocks import edits_on_recording
from core.redaction.edit_list import words_by_edit
from core.redaction.redactions import Redactions
from core.transcript.model import CUT, HIDE, MUTE, RecordingEdit, Transcript
from core.transcript.prose import format_count, format_time, text_of

_LABELS = {CUT: "Cut", MUTE: "Muted", HIDE: "No picture"}
_EXCERPT_CHARACTERS = 56
_LONG_EXCERPT_CHARACTERS = 600


def shorten(text: str, length: int = _EXCERPT_CHARACTERS) -> str:
    """Return the start and the end of a long text, since those show where a cut's edges are."""
    if len(text) <= length:
        return text
    opening = textwrap.wrap(text, length // 2)[0]
    ending = textwrap.wrap(text[::-1], length // 2)[0][::-1]
    return f"{opening} … {ending}"


@dataclass(frozen=True)
class RedactionRow:
    """One cut, mute or hidden picture, as a row of the list shows it."""

    edit: RecordingEdit  # as the transcript stores it
    start: float  # on the recording's clock
    end: float
    text: str  # the words that were spoken in it

    @property
    def kind(self) -> str:
        return self.edit.kind

    @property
    def name(self) -> str:
        return _LABELS[self.kind]

    @property
    def times(self) -> str:
        start = format_time(self.start)
        end = format_time(self.end)
        return start if start == end else f"{start}–{end}"

    @property
    def excerpt(self) -> str:
        return shorten(self.text) or "(no words)"

    @property
    def long_excerpt(self) -> str:
        return shorten(self.text, _LONG_EXCERPT_CHARACTERS)


def text_at(transcript: Transcript, indexes: Sequence[int]) -> str:
    """Return the text from the first of these words to the last, on one line."""
    if not indexes:
        return ""
    return " ".join(text_of(transcript, range(indexes[0], indexes[-1] + 1)).split())


def list_redactions(transcript: Transcript) -> list[RedactionRow]:
    """Return a row for each of the transcript's edits, in their order."""
    indexes = words_by_edit(transcript)
    return [
        RedactionRow(
            edit=edit,
            start=band.start,
            end=band.end,
            text=text_at(transcript, indexes[edit]),
        )
        for edit, band in zip(transcript.edits, edits_on_recording(transcript), strict=True)
    ]


def summarise_counts(cuts: int, mutes: int, hidden: int, slides: int = 0) -> str:
    """Return a phrase such as "2 cuts, 1 mute", which is empty if there are none."""
    counts = {"cut": cuts, "mute": mutes, "hidden picture": hidden, "dropped slide": slides}
    return ", ".join(format_count(count, name) for name, count in counts.items() if count)


def summarise_kinds(kinds: Iterable[str]) -> str:
    """Return the phrase for edits of these kinds, each CUT, MUTE or HIDE."""
    counts = Counter(kinds)
    return summarise_counts(counts[CUT], counts[MUTE], counts[HIDE])


def summarise_spans(spans: Redactions) -> str:
    """Return the phrase for these removed stretches of time, and dropped slides."""
    return summarise_counts(
        *map(len, (spans.cuts, spans.mutes, spans.hidden, spans.dropped_slides))
    )
