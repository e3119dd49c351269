"""Merging the recogniser's partial results into a transcript that the user is editing."""

import math
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from operator import is_
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from audio.recognisers.hotwords import spelling_key
from core.asr.results import heard_words
from core.redaction.inheriting import inherit_marks
from core.subtitles.retiming import retimed
from core.transcript.model import Transcript, Word, put_in_time_order
from core.transcript.prose import paragraph_spans
from core.transcript.speakers import with_speakers_by_time
from models.text import join_words

_CONTEXT_WORDS = 35  # that the vote sees around new words
_SEAM_WORDS = 12  # before them, which are voted on again


class Revision(NamedTuple):
    """The best words for a stretch of time, voted on."""

    heard: Transcript  # its words are those of the stretch alone
    start: float
    end: float
    sets_paragraphs: bool


class Withheld(NamedTuple):
    """Better words that were kept out only because the user was on those that they replace."""

    own: tuple[Word, ...]
    better: tuple[Word, ...]

    @property
    def start(self) -> float:
        return (self.own or self.better)[0].start or 0.0


def _first_from(words: Sequence[Word], time: float) -> int:
    return bisect_left(words, time, key=lambda word: word.start or 0.0)


class Arrivals:
    """Votes on each new stretch with a little context, so that the cost does not grow."""

    def __init__(self) -> None:
        self._raw: list[Word] = []
        self._reached = {True: 0.0, False: 0.0}  # by the draft, and by the finished words
        self._open_paragraph = 0.0

    def add(
        self,
        words: Sequence[Word],
        until: float,
        is_draft: bool,
        blank: Transcript,
        vote: Callable[[Transcript], Transcript],
    ) -> Revision:
        since, is_new = self._reached[is_draft], until > max(self._reached.values())
        self._reached[is_draft] = until
        first = _first_from(self._raw, since)
        self._raw[first : _first_from(self._raw, until)] = words
        changed = _first_from(self._raw, self._open_paragraph) if is_new else first
        changed, stop = max(min(changed, first - _SEAM_WORDS), 0), first + len(words)
        around = self._raw[
            changed if is_new else max(changed - _CONTEXT_WORDS, 0) : stop + _CONTEXT_WORDS
        ]
        voted = vote(replace(blank, words=tuple(heard_words(around, blank.language))))
        start = (self._raw[changed].start or 0.0) if changed else 0.0
        start = max(start, self._open_paragraph) if is_new else start
        own = voted.words[_first_from(voted.words, start) : _first_from(voted.words, until)]
        if is_new and own:
            self._open_paragraph = own[paragraph_spans(own)[-1].start].start or 0.0
        horizon = max(self._reached.values())
        return Revision(replace(voted, words=own, heard_until=horizon), start, until, is_new)


def _is_touched(word: Word) -> bool:
    is_set = word.heading or word.cue_break or (word.cue_start, word.cue_stop) != (None, None)
    return bool(word.spelled or word.decided or word.paragraph_decided or is_set)


def _refreshed(own: Word, new: Word, sets_paragraphs: bool) -> Word:
    """The same word, with the newer evidence."""
    if _is_touched(own):
        return own
    paragraph = new.paragraph if sets_paragraphs else own.paragraph
    fresh = new._replace(
        paragraph=paragraph, speaker=own.speaker or new.speaker, cut=own.cut, muted=own.muted
    )
    return own if fresh == own else fresh


def _merged(
    own: Sequence[Word],
    new: Sequence[Word],
    span: range,
    held: Collection[int],
    sets_paragraphs: bool,
    withheld: list[Withheld],
) -> Iterator[Word]:
    keys = [
        [spelling_key(word.text) for word in side] for side in (own[span.start : span.stop], new)
    ]
    a, b = span.start, 0
    for match in Levenshtein.opcodes(*keys).as_matching_blocks():
        old, better = range(a, span.start + match.a), list(new[b : match.b])
        # Deleting a word settles the gap before it, so a touched neighbour counts too.
        near = range(max(old.start - 1, 0), min(old.stop + (not old), len(own)))
        kept = tuple(own[old.start : old.stop])
        if better and own:
            ends = better[-1].paragraph if sets_paragraphs else bool(old) and kept[-1].paragraph
            speaker = own[near[-1]].speaker if near else ""
            better = [
                word._replace(
                    paragraph=ends if word is better[-1] else word.paragraph and sets_paragraphs,
                    speaker=speaker or word.speaker,
                )
                for word in better
            ]
        if not own or any(_is_touched(own[i]) for i in near):
            yield from kept
        elif (kept or better) and any(i in held and (i in old or not old) for i in near):
            withheld.append(Withheld(kept, tuple(better)))
            offer = join_words(word.text for word in better)
            yield from (word._replace(alternatives=(offer,)) for word in kept)
        else:
            yield from better
        a, b = span.start + match.a + match.size, match.b + match.size
        for index, word in enumerate(new[match.b : b], span.start + match.a):
            fresh = _refreshed(own[index], word, sets_paragraphs)
            if index in held and _as_read(fresh) != _as_read(own[index]):
                withheld.append(Withheld((own[index],), (fresh,)))
                fresh = own[index]
            yield fresh


def _as_read(word: Word) -> tuple[object, ...]:
    return word.form or word.text, word.mark, word.tail, word.paragraph


def released(
    transcript: Transcript, withheld: Sequence[Withheld], held: Collection[int]
) -> tuple[Transcript, list[Withheld]]:
    """With the better words wherever the user has moved on, and those that must still wait."""
    words, waiting = list(transcript.words), list[Withheld]()
    for one in sorted(withheld, key=lambda one: -one.start):
        start = _first_from(words, one.start)
        stop = start + len(one.own)
        near = range(max(start - 1, 0), min(stop + (not one.own), len(words)))
        is_there = [word.text for word in words[start:stop]] == [word.text for word in one.own]
        if not is_there or any(_is_touched(words[index]) for index in near):
            continue
        if any(index in held for index in near):
            waiting.append(one)
            continue
        speaker = words[near[-1]].speaker if near else ""
        words[start:stop] = [word._replace(speaker=speaker) for word in one.better]
        put_in_time_order(words, range(start, start + len(one.better)))
    is_same = len(words) == len(transcript.words) and all(map(is_, words, transcript.words))
    if is_same:
        return transcript, waiting
    return inherit_marks(transcript, replace(transcript, words=tuple(words))), waiting


def heard_again(transcript: Transcript, heard: Transcript) -> Transcript:
    """A finished talk with a better recognition's words, except where the user has been."""
    heard = retimed(heard, transcript.shift, transcript.stretch)
    whole = Revision(heard, -math.inf, math.inf, sets_paragraphs=False)
    words = revised(replace(transcript, heard_until=math.inf), whole).words
    return replace(transcript, words=words, notices=heard.notices, threshold=heard.threshold)


def revised(
    transcript: Transcript,
    revision: Revision,
    held: Collection[int] = (),
    withheld: list[Withheld] | None = None,
) -> Transcript:
    """Better words replace those that the user has not touched, and is not on (`held`).

    At the latter they go on offer, and into `withheld`.
    """
    withheld = [] if withheld is None else withheld
    withheld[:] = [one for one in withheld if not revision.start <= one.start < revision.end]
    heard, own, horizon = revision.heard, transcript.words, transcript.heard_until
    if horizon is None or (own and not transcript.timed):
        return transcript
    span = range(_first_from(own, revision.start), _first_from(own, revision.end))
    span = range(span.start, len(own)) if revision.end > horizon else span
    known = _first_from(heard.words, horizon)
    fresh = [*_merged(own, heard.words[:known], span, held, revision.sets_paragraphs, withheld)]
    speaker = (fresh or own[: span.start] or [Word("")])[-1].speaker
    fresh += (word._replace(speaker=word.speaker or speaker) for word in heard.words[known:])
    words = [*own[: span.start], *fresh, *own[span.stop :]]
    put_in_time_order(
        words, range(span.start, span.start + len(fresh) if heard.heard_until else len(words))
    )
    if heard.heard_until is not None:
        partial = replace(
            transcript,
            words=tuple(words),
            threshold=heard.threshold,
            heard_until=max(horizon, heard.heard_until),
        )
        return inherit_marks(transcript, partial)
    if any(word.speaker for word in heard.words):
        words = with_speakers_by_time(words, heard.words)
    terms = tuple(dict.fromkeys((*transcript.terms, *heard.terms)))
    finished = replace(
        heard,
        words=tuple(words),
        tuning=transcript.tuning,
        opening=transcript.opening,
        terms=terms,
        edits=transcript.edits,
        edit_basis=transcript.edit_basis,
    )
    return inherit_marks(transcript, finished)
