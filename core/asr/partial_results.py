"""The recogniser's partial results are merged here into a transcript that the user is editing.

Words arrive a chunk at a time, perhaps twice: as a draft, and then final. Each arrival is
punctuated, and becomes a `Revision` of its stretch of time. Applying one aligns its words with the
present ones. Better words replace those that the user has not touched. Where the user is working
right now, on the `held` words, nothing may move, so the better words are withheld until later.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from operator import is_
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from audio.recognisers.hotwords import spelling_key
from core.asr.results import join_chunks
from core.redaction.inheriting import inherit_marks
from core.subtitles.retiming import retime_transcript
from core.transcript.model import Transcript, Word, put_in_time_order
from core.transcript.prose import paragraph_spans
from core.transcript.speakers import copy_speakers_by_time
from models.text import join_words

_CONTEXT_WORDS = 35  # that the punctuation sees around new words
_BOUNDARY_WORDS = 12  # before new words; these are punctuated again


class Revision(NamedTuple):
    """A revision has the best words so far for a stretch of time, punctuated."""

    heard: Transcript  # its words are those of the stretch alone
    start: float
    end: float
    sets_paragraphs: bool  # else the present paragraph breaks stay


class WithheldWords(NamedTuple):
    """These better words were kept out only because the user was on those that they replace."""

    present: tuple[Word, ...]
    better: tuple[Word, ...]

    @property
    def start(self) -> float:
        """This is the time of the first word concerned."""
        return (self.present or self.better)[0].start or 0.0


def _index_at(words: Sequence[Word], time: float) -> int:
    """Return the index of the first word that starts at this time or later."""
    return bisect_left(words, time, key=lambda word: word.start or 0.0)


class IncrementalPunctuator:
    """This punctuates each chunk's words with a little context, so that the cost does not grow."""

    def __init__(self) -> None:
        self._words: list[Word] = []  # all so far, not punctuated
        self._draft_until = 0.0
        self._final_until = 0.0
        self._last_paragraph_start = 0.0

    def add(
        self,
        words: Sequence[Word],
        until: float,
        is_draft: bool,
        blank: Transcript,
        vote: Callable[[Transcript], Transcript],
    ) -> Revision:
        """Take the words up to a time, since the last of their kind, and return their revision.

        `blank` is the talk's transcript with no words, and `vote` punctuates one.
        """
        extends_talk = until > max(self._draft_until, self._final_until)
        first_new = _index_at(self._words, self._draft_until if is_draft else self._final_until)
        self._words[first_new : _index_at(self._words, until)] = words
        if is_draft:
            self._draft_until = until
        else:
            self._final_until = until

        first_revised = max(first_new - _BOUNDARY_WORDS, 0)
        if extends_talk:  # the last paragraph is still open, and is laid out again
            first_revised = min(first_revised, _index_at(self._words, self._last_paragraph_start))
        context_start = first_revised if extends_talk else max(first_revised - _CONTEXT_WORDS, 0)
        context = self._words[context_start : first_new + len(words) + _CONTEXT_WORDS]
        punctuated = vote(replace(blank, words=tuple(join_chunks(context, blank.language))))

        start = (self._words[first_revised].start or 0.0) if first_revised else 0.0
        if extends_talk:
            start = max(start, self._last_paragraph_start)
        stretch = slice(_index_at(punctuated.words, start), _index_at(punctuated.words, until))
        new_words = punctuated.words[stretch]
        if extends_talk and new_words:
            last_paragraph = paragraph_spans(new_words)[-1]
            self._last_paragraph_start = new_words[last_paragraph.start].start or 0.0
        horizon = max(self._draft_until, self._final_until)
        heard = replace(punctuated, words=new_words, heard_until=horizon)
        return Revision(heard, start, until, sets_paragraphs=extends_talk)


def _is_touched(word: Word) -> bool:
    """Tell whether the user has decided anything about a word, or about the gap after it."""
    has_cue_times = word.cue_start is not None or word.cue_stop is not None
    is_laid_out = word.heading or word.cue_break or has_cue_times or word.paragraph_decided
    return bool(word.spelled or word.decided or is_laid_out)


def _affected_by(replaced: range, word_count: int) -> range:
    """Return the replaced words and the one before; for an insertion, also the one after.

    Deleting a word settles the gap before it, so a touched neighbour counts too.
    """
    stop = replaced.stop if replaced else replaced.stop + 1
    return range(max(replaced.start - 1, 0), min(stop, word_count))


def _visible_parts(word: Word) -> tuple[object, ...]:
    return word.form or word.text, word.mark, word.tail, word.paragraph


class _Merge:
    """This merges a revision's words with the `present` ones, and adds to `withheld`."""

    def __init__(
        self,
        present: Sequence[Word],
        held: Collection[int],
        sets_paragraphs: bool,
        withheld: list[WithheldWords],
    ) -> None:
        self._present = present
        self._held = held
        self._sets_paragraphs = sets_paragraphs
        self._withheld = withheld

    def merge(self, span: range, new_words: Sequence[Word]) -> Iterator[Word]:
        """Yield the words that are to stand in place of a span of the present ones."""
        present_keys = [spelling_key(word.text) for word in self._present[span.start : span.stop]]
        new_keys = [spelling_key(word.text) for word in new_words]
        present_index = span.start
        new_index = 0
        for match in Levenshtein.opcodes(present_keys, new_keys).as_matching_blocks():
            match_start = span.start + match.a
            differing = range(present_index, match_start)
            yield from self._choose_words(differing, new_words[new_index : match.b])
            for offset in range(match.size):
                yield self._refresh_word(match_start + offset, new_words[match.b + offset])
            present_index = match_start + match.size
            new_index = match.b + match.size

    def _choose_words(self, differing: range, new_words: Sequence[Word]) -> Sequence[Word]:
        """Choose between some present words and the new ones that differ from them."""
        kept = tuple(self._present[differing.start : differing.stop])
        affected = _affected_by(differing, len(self._present))
        if not self._present or any(_is_touched(self._present[index]) for index in affected):
            return kept
        speaker = self._present[affected[-1]].speaker if affected else ""
        better = self._fit_in(new_words, kept, speaker)
        is_held = any(index in self._held for index in differing or affected)
        if is_held and (kept or better):
            self._withheld.append(WithheldWords(kept, better))
            offer = join_words(word.text for word in better)
            return [word._replace(alternatives=(offer,)) for word in kept]
        return better

    def _fit_in(
        self, new_words: Sequence[Word], replaced: Sequence[Word], speaker: str
    ) -> tuple[Word, ...]:
        """Give new words the speaker of their place, and its paragraph break if those stay."""
        words = [word._replace(speaker=speaker or word.speaker) for word in new_words]
        if words and not self._sets_paragraphs:
            words = [word._replace(paragraph=False) for word in words]
            words[-1] = words[-1]._replace(paragraph=bool(replaced) and replaced[-1].paragraph)
        return tuple(words)

    def _refresh_word(self, index: int, new_word: Word) -> Word:
        """Return a present word with the newer evidence for the same word."""
        word = self._present[index]
        if _is_touched(word):
            return word
        refreshed = new_word._replace(
            paragraph=new_word.paragraph if self._sets_paragraphs else word.paragraph,
            speaker=word.speaker or new_word.speaker,
            cut=word.cut,
            muted=word.muted,
        )
        if index in self._held and _visible_parts(refreshed) != _visible_parts(word):
            self._withheld.append(WithheldWords((word,), (refreshed,)))
            return word
        return word if refreshed == word else refreshed


def apply_withheld(
    transcript: Transcript, withheld: Sequence[WithheldWords], held: Collection[int]
) -> tuple[Transcript, list[WithheldWords]]:
    """Put in the withheld words where the user has moved on. Also return those that must wait."""
    words = list(transcript.words)
    still_withheld = []
    for change in sorted(withheld, key=lambda change: -change.start):
        start = _index_at(words, change.start)
        stop = start + len(change.present)
        affected = _affected_by(range(start, stop), len(words))
        texts_now = [word.text for word in words[start:stop]]
        is_outdated = texts_now != [word.text for word in change.present]
        if is_outdated or any(_is_touched(words[index]) for index in affected):
            continue
        if any(index in held for index in affected):
            still_withheld.append(change)
            continue
        speaker = words[affected[-1]].speaker if affected else ""
        words[start:stop] = [word._replace(speaker=speaker) for word in change.better]
        put_in_time_order(words, range(start, start + len(change.better)))
    if len(words) == len(transcript.words) and all(map(is_, words, transcript.words)):
        return transcript, still_withheld
    return inherit_marks(transcript, replace(transcript, words=tuple(words))), still_withheld


def merge_retranscription(transcript: Transcript, better: Transcript) -> Transcript:
    """Return a finished talk with a better recognition's words, except where the user has been."""
    better = retime_transcript(better, transcript.shift, transcript.stretch)
    whole = Revision(better, -math.inf, math.inf, sets_paragraphs=False)
    words = apply_revision(replace(transcript, heard_until=math.inf), whole).words
    return replace(transcript, words=words, notices=better.notices, threshold=better.threshold)


def _complete(transcript: Transcript, final: Transcript, words: Sequence[Word]) -> Transcript:
    """Return the recognition's final transcript with the merged words, and the user's choices."""
    if any(word.speaker for word in final.words):
        words = copy_speakers_by_time(words, final.words)
    return replace(
        final,
        words=tuple(words),
        tuning=transcript.tuning,
        opening=transcript.opening,
        terms=tuple(dict.fromkeys((*transcript.terms, *final.terms))),
        edits=transcript.edits,
        edit_basis=transcript.edit_basis,
        translations=transcript.translations,
        answer_count=transcript.answer_count,
    )


def apply_revision(
    transcript: Transcript,
    revision: Revision,
    held: Collection[int] = (),
    withheld: list[WithheldWords] | None = None,
) -> Transcript:
    """Return an unfinished transcript with a revision applied. A finished one stays as it is.

    At the `held` words, by index, the better ones are only offered, and are added to `withheld`.
    What that list had for the revision's stretch is dropped.
    """
    if withheld is None:
        withheld = []
    withheld[:] = [
        change for change in withheld if not revision.start <= change.start < revision.end
    ]
    present = transcript.words
    horizon = transcript.heard_until
    if horizon is None or (present and not transcript.timed):
        return transcript

    new = revision.heard
    start = _index_at(present, revision.start)
    stop = len(present) if revision.end > horizon else _index_at(present, revision.end)
    first_beyond_horizon = _index_at(new.words, horizon)
    merge = _Merge(present, held, revision.sets_paragraphs, withheld)
    merged = list(merge.merge(range(start, stop), new.words[:first_beyond_horizon]))
    words_before = merged or present[:start]
    speaker = words_before[-1].speaker if words_before else ""
    for word in new.words[first_beyond_horizon:]:
        merged.append(word._replace(speaker=word.speaker or speaker))
    words = [*present[:start], *merged, *present[stop:]]
    put_in_time_order(words, range(start, start + len(merged) if new.heard_until else len(words)))

    if new.heard_until is None:
        return inherit_marks(transcript, _complete(transcript, new, words))
    unfinished = replace(
        transcript,
        words=tuple(words),
        threshold=new.threshold,
        heard_until=max(horizon, new.heard_until),
    )
    return inherit_marks(transcript, unfinished)
