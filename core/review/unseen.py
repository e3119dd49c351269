"""Changes that the user did not type and has not looked at, which the words themselves note.

The note is `Word.change`, on the first word of each changed place. So it is saved with the talk,
and comes and goes with Undo. It holds only while its words still stand: typing over them ends it.
"""

from collections.abc import Iterable
from dataclasses import replace

from core.redaction.edit_list import Removals
from core.review.differences import (
    Difference,
    changes_words,
    find_differences,
    gap_reading,
    written,
)
from core.transcript.editing.rewriting import with_gap_of
from core.transcript.model import Transcript, UnseenChange, Word, without_change_notes
from core.transcript.prose import format_count


def _words_before(change: UnseenChange, present: tuple[Word, ...]) -> list[Word] | None:
    """Return what these words were, with the user's later marks. It is None after retyping."""
    present_texts = [written(word).lower() for word in present]
    if present_texts != [written(word).lower() for word in change.new]:
        return None
    words = list(change.old)
    if gap_reading(present[-1]) != gap_reading(change.new[-1]):
        words[-1] = with_gap_of(words[-1], present[-1])
    if present[0].heading != change.new[0].heading:
        words[0] = words[0]._replace(heading=present[0].heading)
    shift_s = (present[0].start or 0.0) - (change.new[0].start or 0.0)
    return [_shifted(word, shift_s) for word in words]


def _shifted(word: Word, seconds: float) -> Word:
    if word.start is None or word.end is None or not seconds:
        return word
    return word._replace(start=word.start + seconds, end=word.end + seconds, spoken_at=())


def as_last_seen(transcript: Transcript) -> Transcript:
    """Return the transcript without its unseen changes. It is only to compare with.

    Its words' times may overlap, and their cuts may be outdated; `differences.reject` mends both.
    """
    words: list[Word] = []
    copied_until = 0
    for index, word in enumerate(transcript.words):
        if not word.change or index < copied_until:
            continue
        stop = index + len(word.change.new)
        if words_before := _words_before(word.change, transcript.words[index:stop]):
            words += [*transcript.words[copied_until:index], *words_before]
            copied_until = stop
    if not copied_until:
        return transcript
    cleared = replace(transcript, words=(*words, *transcript.words[copied_until:]))
    return without_change_notes(cleared)


def with_notes(old: Transcript, new: Transcript, differences: Iterable[Difference]) -> Transcript:
    """Return `new` with a note of each of these differences from `old`, and with no other."""
    old_words = without_change_notes(old).words
    new_words = without_change_notes(new).words
    noted = list(new_words)
    for old_span, new_span in differences:
        if old_span and new_span:
            change = UnseenChange(
                old=old_words[old_span.start : old_span.stop],
                new=new_words[new_span.start : new_span.stop],
            )
            noted[new_span.start] = new_words[new_span.start]._replace(change=change)
    noted_words = tuple(noted)
    return new if noted_words == new.words else replace(new, words=noted_words)


def note_changes(before: Transcript, after: Transcript) -> Transcript:
    """Return `after` with a note wherever it differs from what the user last saw of `before`."""
    if after.words == before.words:
        return after
    last_seen = as_last_seen(before)
    return with_notes(last_seen, after, find_differences(last_seen, after))


def find_unseen(transcript: Transcript) -> tuple[Transcript, list[Difference]]:
    """Return the transcript as it was last seen, and the places at which it now differs.

    Those that lie wholly inside a cut or a mute are left out, since no reader gets them.
    """
    last_seen = as_last_seen(transcript)
    if last_seen is transcript:
        return transcript, []
    removals = Removals(transcript)
    return last_seen, [
        difference
        for difference in find_differences(last_seen, transcript)
        if not (
            all(removals.at(transcript.words[index]) for index in difference.new)
            and all(removals.at(last_seen.words[index]) for index in difference.old)
        )
    ]


def count_unseen(transcript: Transcript) -> int:
    _, differences = find_unseen(transcript)
    return len(differences)


def describe_unseen(transcript: Transcript) -> str:
    """Return a phrase such as "words changed in 5 places, and marks in 10"."""
    last_seen, differences = find_unseen(transcript)
    of_words = [found for found in differences if changes_words(last_seen, transcript, found)]
    mark_count = len(differences) - len(of_words)
    if not of_words:
        return (
            f"marks changed in {format_count(mark_count, 'place')}"
            if mark_count
            else "nothing changed"
        )
    phrase = f"words changed in {format_count(len(of_words), 'place')}"
    return f"{phrase}, and marks in {mark_count:,}" if mark_count else phrase


def with_changes_seen(transcript: Transcript, span: range) -> Transcript:
    """Return the transcript without the notes of the changes that lie within a span."""
    words = list(transcript.words)
    for index in span:
        change = words[index].change
        if change and index + len(change.new) <= span.stop:
            words[index] = words[index]._replace(change=None)
    return replace(transcript, words=tuple(words))
