"""A list of changed places in one or more talks, each of which can be played and rejected."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

from core.redaction.clocks import media_edits
from core.review.differences import Difference, quote
from core.session.playback import Playback, source_of
from core.session.talk import Talk
from core.transcript.model import Transcript

_CONTEXT_WORDS = 4  # on each side
_LEAD_IN_S = 1.5
_LEAD_OUT_S = 1.0


class Comparison(NamedTuple):
    """Two states of a talk, and the differences between them that are worth listing."""

    old: Transcript
    new: Transcript
    differences: list[Difference]


class ChangeRow(NamedTuple):
    """One changed place, as it is listed."""

    talk: Talk
    times: tuple[float, float] | None
    words_before: str
    old_text: str
    new_text: str
    words_after: str
    word_index: int


class Verdicts(NamedTuple):
    """The differences of a comparison, by what the user made of them."""

    kept: list[Difference]
    rejected: list[Difference]
    unlisted: list[Difference]  # they arose while the list was open


class Wording(NamedTuple):
    """What the dialog says about one kind of list."""

    title: str
    help: str
    old_heading: str
    new_heading: str
    accept: str
    nothing_to_list: str = "There are no changes to see"


class ChangeList(ABC):
    """Holds the rows and which of them are rejected. No talk changes until `conclude`."""

    wording: Wording

    def __init__(self, transcripts: Mapping[Talk, Transcript], playback: Playback) -> None:
        self._transcripts = transcripts
        self._playback = playback
        self._playback_before = (playback.source, playback.edits, playback.position)
        self._has_played = False
        self.rows: list[ChangeRow] = []
        self._rejected_rows: set[int] = set()
        for talk, transcript in transcripts.items():
            comparison = self._compare(transcript)
            self.rows += [_row_for(talk, comparison, found) for found in comparison.differences]

    @abstractmethod
    def _compare(self, transcript: Transcript) -> Comparison:
        """Return what there is to list for a talk whose words are now these."""

    @abstractmethod
    def conclude(self) -> None:
        """Carry out what the user has chosen."""

    @property
    def talks(self) -> list[Talk]:
        """The talks that have a row, in order."""
        return list(dict.fromkeys(row.talk for row in self.rows))

    @property
    def names_talks(self) -> bool:
        """Whether a row must say which talk it is in."""
        return len(self._transcripts) > 1

    @property
    def rejected_count(self) -> int:
        return len(self._rejected_rows)

    def set_rejected(self, row_number: int, is_rejected: bool) -> None:
        if is_rejected:
            self._rejected_rows.add(row_number)
        else:
            self._rejected_rows.discard(row_number)

    def can_play(self, row_number: int) -> bool:
        row = self.rows[row_number]
        has_recording = source_of(self._transcripts[row.talk]).path is not None
        return row.times is not None and has_recording and self._playback.has_player

    def play(self, row_number: int) -> None:
        """Play a row's place from its own talk's recording, without what is cut or muted."""
        row = self.rows[row_number]
        if row.times is None or not self.can_play(row_number):
            self._playback.pause()
            return
        transcript = self._transcripts[row.talk]
        start, end = row.times
        self._has_played = True
        self._playback.set_source(source_of(transcript))
        self._playback.edits = media_edits(transcript)
        self._playback.play(start - _LEAD_IN_S, end + _LEAD_OUT_S)

    def stop_playing(self) -> None:
        """Give the playback back as it was. This must come before `conclude`."""
        if not self._has_played:
            return
        self._has_played = False
        source, edits, position = self._playback_before
        self._playback.pause()
        self._playback.set_source(source)
        self._playback.edits = edits
        self._playback.seek(position)

    def _verdicts(self, talk: Talk, comparison: Comparison) -> Verdicts:
        """Match the rows with a fresh comparison, since a recogniser may have gone on meanwhile."""
        row_numbers = {
            _identity_of(row): number for number, row in enumerate(self.rows) if row.talk is talk
        }
        verdicts = Verdicts(kept=[], rejected=[], unlisted=[])
        for difference in comparison.differences:
            number = row_numbers.get(_identity_of(_row_for(talk, comparison, difference)))
            if number is None:
                verdicts.unlisted.append(difference)
            elif number in self._rejected_rows:
                verdicts.rejected.append(difference)
            else:
                verdicts.kept.append(difference)
        return verdicts


def _identity_of(row: ChangeRow) -> tuple[object, ...]:
    return row.times or row.word_index, row.old_text, row.new_text


def _row_for(talk: Talk, comparison: Comparison, difference: Difference) -> ChangeRow:
    words = comparison.new.words
    span = difference.new
    start = words[span.start].start if span else None
    end = words[span[-1]].end if span else None
    before = range(max(span.start - _CONTEXT_WORDS, 0), span.start)
    after = range(span.stop, min(span.stop + _CONTEXT_WORDS, len(words)))
    return ChangeRow(
        talk=talk,
        times=None if start is None or end is None else (start, end),
        words_before=quote(comparison.new, before),
        old_text=quote(comparison.old, difference.old),
        new_text=quote(comparison.new, span),
        words_after=quote(comparison.new, after),
        word_index=span.start,
    )
