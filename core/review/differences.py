"""The places at which two states of a talk read differently, and taking some of them back.

What counts is what a reader sees: words, marks, paragraph breaks and headings. A capital that only
follows from a moved sentence end is no difference of its own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from core.redaction.clocks import spoken, word_clock
from core.redaction.edit_list import Removals, with_mark
from core.redaction.inheriting import inherit_marks
from core.transcript import prose
from core.transcript.model import CUT, MUTE, Transcript, Word, share_time
from models.text import ends_sentence, join_words

_PARAGRAPH_SIGN = "¶"
_NEAR_S = 0.5  # two recognitions time one word no further apart


class Difference(NamedTuple):
    """A span of the old transcript's words, and the span that stands for it in the new one.

    An insertion or a deletion takes in a neighbouring word. So a span is empty only if its
    transcript has no words.
    """

    old: range
    new: range


class GapReading(NamedTuple):
    """What a reader sees between one word and the next."""

    mark: str  # with any closing quote or bracket
    ends_paragraph: bool


def written(word: Word) -> str:
    """Return a word as it is written inside a sentence."""
    return word.form or word.text


def gap_reading(word: Word) -> GapReading:
    """Return what a reader sees after a word."""
    if word.space is not None and (word.paragraph_decided or "\n" in word.space):
        return GapReading(word.mark + word.tail, "\n" in word.space)
    return GapReading(word.mark + word.tail, word.paragraph and ends_sentence(word.mark))


def _is_written_alike(old: Transcript, old_index: int, new: Transcript, new_index: int) -> bool:
    """Tell whether two words are the same, apart from a capital that opens a sentence."""
    old_text = written(old.words[old_index])
    new_text = written(new.words[new_index])
    if old_text == new_text:
        return True
    if old_text.lower() != new_text.lower() or old_text[1:] != new_text[1:]:
        return False
    return prose.opens_sentence(old.words, old_index) or prose.opens_sentence(new.words, new_index)


def _reads_alike(old: Transcript, old_index: int, new: Transcript, new_index: int) -> bool:
    old_word = old.words[old_index]
    new_word = new.words[new_index]
    if old_word is new_word:
        return True
    is_last = old_index + 1 == len(old.words) and new_index + 1 == len(new.words)
    if is_last:  # the last paragraph ends in any case
        is_gap_alike = gap_reading(old_word).mark == gap_reading(new_word).mark
    else:
        is_gap_alike = gap_reading(old_word) == gap_reading(new_word)
    return (
        is_gap_alike
        and old_word.heading == new_word.heading
        and _is_written_alike(old, old_index, new, new_index)
    )


def _differing_spans(old: Transcript, new: Transcript) -> Iterator[Difference]:
    """Yield what lies between the words that read alike. One side of it may be empty."""
    old_keys = [written(word).lower() for word in old.words]
    new_keys = [written(word).lower() for word in new.words]
    # The hint makes the time grow with the number of differences, not with the length squared.
    opcodes = Levenshtein.opcodes(old_keys, new_keys, score_hint=1)
    old_start = 0
    new_start = 0
    for match in opcodes.as_matching_blocks():
        for offset in range(match.size):
            old_index = match.a + offset
            new_index = match.b + offset
            if not _reads_alike(old, old_index, new, new_index):
                continue
            if old_start < old_index or new_start < new_index:
                yield Difference(range(old_start, old_index), range(new_start, new_index))
            old_start = old_index + 1
            new_start = new_index + 1
    if old_start < len(old_keys) or new_start < len(new_keys):
        yield Difference(range(old_start, len(old_keys)), range(new_start, len(new_keys)))


def _with_neighbour(difference: Difference) -> Difference:
    """Take the word before into both spans or, at the start of the talk, the word after."""
    old, new = difference
    if old.start > 0:
        return Difference(range(old.start - 1, old.stop), range(new.start - 1, new.stop))
    return Difference(range(old.stop + 1), range(new.stop + 1))


def find_differences(old: Transcript, new: Transcript) -> list[Difference]:
    """Return the places at which the two read differently, in order."""
    if not (old.words and new.words):
        return list(_differing_spans(old, new))
    differences: list[Difference] = []
    for found in _differing_spans(old, new):
        difference = found if found.old and found.new else _with_neighbour(found)
        if differences and differences[-1].old.stop > difference.old.start:  # a shared neighbour
            previous = differences.pop()
            difference = Difference(
                old=range(previous.old.start, difference.old.stop),
                new=range(previous.new.start, difference.new.stop),
            )
        differences.append(difference)
    return differences


def changes_words(old: Transcript, new: Transcript, difference: Difference) -> bool:
    """Tell whether a difference is one of words or headings, and not of marks alone."""
    if len(difference.old) != len(difference.new):
        return True
    return not all(
        _is_written_alike(old, old_index, new, new_index)
        and old.words[old_index].heading == new.words[new_index].heading
        for old_index, new_index in zip(*difference, strict=True)
    )


def quote(transcript: Transcript, span: range) -> str:
    """Return some words on one line, with their headings in brackets and ¶ for a paragraph end."""
    parts = []
    shown = prose.render_words(transcript, span.start, span.stop)
    for index, text in zip(span, shown, strict=True):
        word = transcript.words[index]
        if word.heading:
            parts.append(f"[{word.heading}]")
        parts.append(text)
        if gap_reading(word).ends_paragraph and index + 1 < len(transcript.words):
            parts.append(_PARAGRAPH_SIGN)
    return join_words(parts)


def take_back(old: Transcript, new: Transcript, differences: Sequence[Difference]) -> Transcript:
    """Return `new` with the words of `old` at these differences.

    The cuts and mutes stay those of `new`, so a word that comes back inside one is removed.
    """
    if not differences:
        return new
    removals = Removals(new)
    words: list[Word] = []
    copied_until = 0
    for difference in differences:
        words += new.words[copied_until : difference.new.start]
        copied_until = difference.new.stop
        restored = [
            _with_present_removal(_on_clock_of(new, old, old.words[index]), removals, new)
            for index in difference.old
        ]
        words += _fit_in(restored, new, difference.new, previous=words[-1] if words else None)
    return inherit_marks(new, replace(new, words=(*words, *new.words[copied_until:])))


def reject(old: Transcript, new: Transcript, differences: Sequence[Difference]) -> Transcript:
    """Take these differences back for good: no glossary or recogniser is to make them again."""
    old_words = list(old.words)
    for difference in differences:
        if changes_words(old, new, difference):
            for index in difference.old:
                word = old_words[index]
                old_words[index] = word._replace(
                    text=written(word), form="", spelled=True, alternatives=()
                )
        pairs = list(zip(reversed(difference.old), reversed(difference.new), strict=False))
        is_word_for_word = len(difference.old) == len(difference.new)
        for old_index, new_index in pairs if is_word_for_word else pairs[:1]:
            old_words[old_index] = _with_gap_settled(old_words[old_index], new.words[new_index])
    return take_back(replace(old, words=tuple(old_words)), new, differences)


def _with_gap_settled(word: Word, rejected: Word) -> Word:
    """Settle whatever differs between the gap after a word and that after the rejected one."""
    kept_gap = gap_reading(word)
    rejected_gap = gap_reading(rejected)
    if kept_gap.mark != rejected_gap.mark:
        word = word._replace(decided=True)
    if kept_gap.ends_paragraph != rejected_gap.ends_paragraph:
        word = word._replace(paragraph_decided=True)
    return word


def _on_clock_of(new: Transcript, old: Transcript, word: Word) -> Word:
    if word.start is None or word.end is None or word_clock(old) == word_clock(new):
        return word
    start, end = (word_clock(old).convert(time, word_clock(new)) for time in (word.start, word.end))
    return word._replace(start=start, end=end, spoken_at=())


def _with_present_removal(word: Word, removals: Removals, transcript: Transcript) -> Word:
    """Mark a word by the transcript's cuts and mutes, before its times are fitted in.

    One that was removed stays so, unless the user has since restored all edits near it.
    """
    start, end = spoken(word)
    for kind, was_removed in ((CUT, word.cut), (MUTE, word.muted)):
        spans = (removals.on_words(edit) for edit in transcript.edits if edit.kind == kind)
        stays_removed = was_removed and any(
            word.start is None or (span.start < end + _NEAR_S and start - _NEAR_S < span.end)
            for span in spans
        )
        word = with_mark(word, kind, stays_removed or bool(removals.overlapping(word, kind)))
    return word


def _fit_in(
    restored: list[Word], transcript: Transcript, span: range, previous: Word | None
) -> list[Word]:
    """Give restored words the speaker and the subtitle edges of a span, and times that fit it."""
    if not (restored and span):
        return restored
    replaced = transcript.words[span.start : span.stop]
    following = transcript.words[span.stop] if span.stop < len(transcript.words) else None
    times = _fitting_times(restored, replaced, previous, following)
    words = []
    for word, (start, end) in zip(restored, times, strict=True):
        begun = [other for other in replaced if (other.start or 0.0) <= (start or 0.0)]
        speaker = begun[-1].speaker if begun else replaced[0].speaker
        words.append(word._replace(start=start, end=end, speaker=speaker))
    words[0] = words[0]._replace(cue_start=replaced[0].cue_start)
    words[-1] = words[-1]._replace(cue_break=replaced[-1].cue_break, cue_stop=replaced[-1].cue_stop)
    return words


def _fitting_times(
    restored: Sequence[Word],
    replaced: Sequence[Word],
    previous: Word | None,
    following: Word | None,
) -> Sequence[tuple[float | None, float | None]]:
    """Return the words' own times, kept between their neighbours, or else those of the span."""
    span_start = replaced[0].start
    span_end = replaced[-1].end
    if span_start is None or span_end is None:
        return [(None, None)] * len(restored)
    earliest = (previous.end or 0.0) if previous else min(span_start, 0.0)
    latest = (following.start or 0.0) if following else float("inf")
    own_start = restored[0].start
    own_end = restored[-1].end
    if own_start is None or own_end is None or own_end <= earliest or own_start >= latest:
        start = max(span_start, earliest)
        return share_time([word.text for word in restored], start, max(span_end, start))
    times = []
    for word in restored:
        start = min(max(word.start or 0.0, earliest), latest)
        earliest = min(max(word.end or 0.0, start), latest)
        times.append((start, earliest))
    return times
