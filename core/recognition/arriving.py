"""A transcript that the user works on while its words still arrive, and then get better."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from audio.terms import squashed
from core.prose import paragraph_spans
from core.recognition.results import heard_words
from core.speakers.naming import with_speakers_by_time
from core.transcript import Transcript, Word

_CONTEXT_WORDS, _SEAM_WORDS = 50, 12


class Revision(NamedTuple):
    """The best words for a stretch of time, voted on."""

    heard: Transcript  # its words are those of the stretch alone
    start: float
    end: float
    sets_paragraphs: bool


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
    fresh = new._replace(paragraph=paragraph, speaker=own.speaker or new.speaker)
    return own if fresh == own else fresh


def _merged(
    own: Sequence[Word],
    new: Sequence[Word],
    span: range,
    held: Collection[int],
    sets_paragraphs: bool,
) -> Iterator[Word]:
    keys = [[squashed(word.text) for word in side] for side in (own[span.start : span.stop], new)]
    a, b = span.start, 0
    for match in Levenshtein.opcodes(*keys).as_matching_blocks():
        old, better = range(a, span.start + match.a), list(new[b : match.b])
        # Deleting a word settles the gap before it, so a touched neighbour counts too.
        near = range(max(old.start - 1, 0), min(old.stop + (not old), len(own)))
        if not own or any(
            _is_touched(own[i]) or (i in held and (i in old or not old)) for i in near
        ):
            yield from own[old.start : old.stop]
        elif better:
            last = better[-1]
            ends = last.paragraph if sets_paragraphs else bool(old) and own[old[-1]].paragraph
            for word in (
                *(w._replace(paragraph=w.paragraph and sets_paragraphs) for w in better[:-1]),
                last._replace(paragraph=ends),
            ):
                yield word._replace(speaker=own[near[-1]].speaker or word.speaker) if near else word
        a, b = span.start + match.a + match.size, match.b + match.size
        for index, word in enumerate(new[match.b : b], span.start + match.a):
            is_respelled = index in held and (word.form or word.text) != (
                own[index].form or own[index].text
            )
            yield own[index] if is_respelled else _refreshed(own[index], word, sets_paragraphs)


def _in_order(words: list[Word], span: range) -> None:
    for index in range(max(span.start, 1), min(span.stop + 1, len(words))):
        before, word = words[index - 1], words[index]
        if (word.start or 0.0) < (before.end or 0.0):
            start = max(word.start or 0.0, before.start or 0.0)
            words[index - 1] = before._replace(end=start)
            words[index] = word._replace(start=start, end=max(word.end or 0.0, start))


def revised(transcript: Transcript, revision: Revision, held: Collection[int] = ()) -> Transcript:
    """Better words replace those that the user has not touched, and is not on (`held`)."""
    heard, own, horizon = revision.heard, transcript.words, transcript.heard_until
    if horizon is None or (own and not transcript.timed):
        return transcript
    span = range(_first_from(own, revision.start), _first_from(own, revision.end))
    span = range(span.start, len(own)) if revision.end > horizon else span
    known = _first_from(heard.words, horizon)
    fresh = [*_merged(own, heard.words[:known], span, held, revision.sets_paragraphs)]
    speaker = (fresh or own[: span.start] or [Word("")])[-1].speaker
    fresh += (word._replace(speaker=word.speaker or speaker) for word in heard.words[known:])
    words = [*own[: span.start], *fresh, *own[span.stop :]]
    _in_order(
        words, range(span.start, span.start + len(fresh) if heard.heard_until else len(words))
    )
    if heard.heard_until is not None:
        return replace(
            transcript,
            words=tuple(words),
            threshold=heard.threshold,
            heard_until=max(horizon, heard.heard_until),
        )
    if any(word.speaker for word in heard.words):
        words = with_speakers_by_time(words, heard.words)
    terms = tuple(dict.fromkeys((*transcript.terms, *heard.terms)))
    return replace(
        heard, words=tuple(words), tuning=transcript.tuning, opening=transcript.opening, terms=terms
    )
