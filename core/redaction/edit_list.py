"""Adding and restoring a transcript's edits, and finding the words that each removes."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace

from core.redaction.clocks import edits_on_words, spoken, tie_to_recording
from core.transcript.editing.word_edits import find_phrase
from core.transcript.model import CUT, HIDE, MUTE, RecordingEdit, Transcript, Word, merge_edits

_REMOVING_KINDS = (CUT, MUTE)  # a cut comes before a mute
_LONGEST_SLIDE_REST_S = 2.0  # a second to the change, and a second of fading
_MOSTLY = 1 / 2
_SUBSTANTIALLY = 1 / 3  # a cut's edge may lie a sixth of the way into a kept word


def middle(word: Word) -> float:
    return sum(spoken(word)) / 2


def is_marked(word: Word, kind: str) -> bool:
    return word.cut if kind == CUT else word.muted


def with_mark(word: Word, kind: str, is_set: bool = True) -> Word:
    if is_marked(word, kind) == is_set:
        return word
    return word._replace(cut=is_set) if kind == CUT else word._replace(muted=is_set)


def _overlap(word: Word, span: RecordingEdit) -> float:
    """Return the seconds that they share or, as a negative number, those between them."""
    start, end = spoken(word)
    return min(end, span.end) - max(start, span.start)


def _covers(span: RecordingEdit, word: Word, share: float) -> bool:
    start, end = spoken(word)
    if start == end:
        return span.start < start < span.end
    return _overlap(word, span) >= share * (end - start)


class Removals:
    """This finds the edit that removes a word, as it is stored in `Transcript.edits`."""

    def __init__(self, transcript: Transcript) -> None:
        self._is_timed = transcript.timed
        placed = edits_on_words(transcript)
        self._stored = dict(zip(placed, transcript.edits, strict=True))
        self._placed = dict(zip(transcript.edits, placed, strict=True))
        self._spans = {
            kind: [span for span in placed if span.kind == kind] for kind in _REMOVING_KINDS
        }

    def at(self, word: Word) -> RecordingEdit | None:
        """Return the word's cut, or else its mute. A kept word has neither."""
        return self.of_kind(word, CUT) or self.of_kind(word, MUTE)

    def of_kind(self, word: Word, kind: str) -> RecordingEdit | None:
        """A marked word belongs to the nearest edit, and another to one that covers most of it."""
        spans = self._spans_near(word, kind)
        if is_marked(word, kind):
            if not spans:
                return RecordingEdit(kind, *spoken(word))
            return self._stored[max(spans, key=lambda span: _overlap(word, span))]
        for span in spans if self._is_timed else ():
            if _covers(span, word, _MOSTLY):
                return self._stored[span]
        return None

    def overlapping(self, word: Word, kind: str) -> RecordingEdit | None:
        """Return the edit that takes a word of which only the times are known.

        That is one which covers a good part of the word, or which lies mostly within it.
        """
        for span in self._spans_near(word, kind) if self._is_timed else ():
            is_within_word = _overlap(word, span) >= _MOSTLY * (span.end - span.start)
            if is_within_word or _covers(span, word, _SUBSTANTIALLY):
                return self._stored[span]
        return None

    def on_words(self, edit: RecordingEdit) -> RecordingEdit:
        """Return a stored edit on the words' clock."""
        return self._placed[edit]

    def _spans_near(self, word: Word, kind: str) -> Sequence[RecordingEdit]:
        """Return the spans that touch the word, and one more on each side."""
        spans = self._spans[kind]
        if not spans:
            return spans
        start, end = spoken(word)
        first = bisect_left(spans, start, key=lambda span: span.end)
        stop = bisect_right(spans, end, key=lambda span: span.start)
        return spans[max(first - 1, 0) : stop + 1]


def with_edit(transcript: Transcript, edit: RecordingEdit) -> Transcript:
    """Add an edit that is on the recording's clock, and mark the words that it mostly covers."""
    tied = tie_to_recording(transcript)
    edited = replace(tied, edits=merge_edits((*tied.edits, edit)))
    if edit.kind not in _REMOVING_KINDS or not transcript.timed:
        return edited
    (span,) = edits_on_words(replace(tied, edits=(edit,)))
    first = bisect_left(edited.words, span.start, key=lambda word: word.end or 0.0)
    stop = bisect_right(edited.words, span.end, key=lambda word: word.start or 0.0)
    covered = [index for index in range(first, stop) if _covers(span, edited.words[index], _MOSTLY)]
    return mark_words(edited, edit.kind, covered)


def mark_words(transcript: Transcript, kind: str, indexes: Iterable[int]) -> Transcript:
    words = list(transcript.words)
    for index in indexes:
        words[index] = with_mark(words[index], kind)
    return replace(transcript, words=tuple(words))


def mark_overlapping_words(transcript: Transcript) -> Transcript:
    """Mark words by their times alone, for edits that came without marks."""
    removals = Removals(transcript)
    for kind in _REMOVING_KINDS:
        words = enumerate(transcript.words)
        taken = [index for index, word in words if removals.overlapping(word, kind)]
        transcript = mark_words(transcript, kind, taken)
    return transcript


def without_edits(transcript: Transcript, edits: Iterable[RecordingEdit]) -> Transcript:
    """Restore some of `transcript.edits`, with their words."""
    restored = set(edits)
    restored |= {edit for edit in transcript.edits if _hides_rest_of_slide(edit, restored)}
    removals = Removals(transcript)
    words = list(transcript.words)
    for index, word in enumerate(transcript.words):
        for kind in _REMOVING_KINDS:
            if is_marked(word, kind) and removals.of_kind(word, kind) in restored:
                words[index] = with_mark(words[index], kind, is_set=False)
    left = tuple(edit for edit in transcript.edits if edit not in restored)
    basis = transcript.edit_basis if left else None
    return replace(transcript, words=tuple(words), edits=left, edit_basis=basis)


def _hides_rest_of_slide(edit: RecordingEdit, others: Iterable[RecordingEdit]) -> bool:
    """Tell whether it is a brief hidden span that `slide_edges` put beside one of the cuts."""
    if edit.kind != HIDE or edit.end - edit.start > _LONGEST_SLIDE_REST_S:
        return False
    cuts = (other for other in others if other.kind == CUT)
    return any(edit.end == cut.start or edit.start == cut.end for cut in cuts)


def words_of(transcript: Transcript, edit: RecordingEdit) -> list[int]:
    """Return the indexes of the words that an edit removes, or that are said while it hides."""
    words = enumerate(transcript.words)
    if edit.kind in _REMOVING_KINDS:
        removals = Removals(transcript)
        return [index for index, word in words if removals.of_kind(word, edit.kind) == edit]
    span = Removals(transcript).on_words(edit)
    return [index for index, word in words if _covers(span, word, _MOSTLY)]


def words_by_edit(transcript: Transcript) -> dict[RecordingEdit, list[int]]:
    """Return `words_of` for every edit. One pass serves all the cuts, which may be hundreds."""
    removals = Removals(transcript)
    indexes = {
        edit: [] if edit.kind in _REMOVING_KINDS else words_of(transcript, edit)
        for edit in transcript.edits
    }
    for index, word in enumerate(transcript.words):
        for kind in _REMOVING_KINDS:
            edit = removals.of_kind(word, kind)
            if edit and edit in indexes:
                indexes[edit].append(index)
    return indexes


def other_occurrences(transcript: Transcript, span: range) -> list[range]:
    """Return the other places where the same words are said, and are not yet removed."""
    words = transcript.words
    removals = Removals(transcript)
    phrase = " ".join(words[index].text for index in span)
    return [
        found
        for found in find_phrase(transcript, phrase)
        if found != span and not all(removals.at(words[index]) for index in found)
    ]
