"""Doubts as the review asks about them: whole spans, with offers that fit where they stand."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from core.asr.non_speech import unnamed_sounds
from core.redaction.edit_list import Removals
from core.review.doubts import NOISE, WORDS, Doubt, Limits, doubts, run_at
from core.review.harm import worth_of
from core.review.non_words import has_non_word
from core.review.terms import Term, terms_in
from core.transcript import prose
from core.transcript.casing import capitalised
from core.transcript.changes import common_edges
from core.transcript.editing import word_edits
from core.transcript.editing.replacing import as_offered
from core.transcript.model import Transcript, Word
from models.text import join_words, split_units, tokens_of

_MAX_OFFERS = 4  # more are slower to read than to type
_MAX_JOINED_WORDS = 8  # in one place
_NEAR = 4  # words searched for a neighbour


def places(words: Sequence[Word], limits: Limits, span: range | None = None) -> list[Doubt]:
    """Doubtful words side by side are one place, since mishearing comes in runs."""
    found, last = list[Doubt](), None
    for doubt in doubts(words, limits, span):
        if doubt.kind == WORDS and last is not None:
            before, word = found[last], words[doubt.start - 1]
            is_apart = word.mark or prose.ends_paragraph(word, words[doubt.start])
            is_short = doubt.stop - before.start <= _MAX_JOINED_WORDS
            if before.stop == doubt.start and is_short and not is_apart:
                found[last] = before._replace(stop=doubt.stop)
                continue
        last = len(found) if doubt.kind == WORDS else last
        found.append(doubt)
    return found


def open_places(transcript: Transcript, limits: Limits, span: range | None = None) -> list[Doubt]:
    """Those that are worth a stop. No one need check what is cut or muted."""
    words, found = transcript.words, places(transcript.words, limits, span)
    if limits.least_worth:
        language = transcript.language
        found = [
            own for own in found if worth_of(own, words, language, limits) >= limits.least_worth
        ]
    if transcript.edits:
        removals = Removals(transcript)
        found = [own for own in found if not all(map(removals.at, words[own.start : own.stop]))]
    noises = [noise_before(count) for count, _ in unnamed_sounds(transcript)]
    noises = [own for own in noises if span is None or own.start in span]
    return sorted([*found, *noises]) if noises else found


def stops_in(transcript: Transcript, limits: Limits) -> tuple[list[Term], list[Doubt]]:
    """The review asks about the terms first, and then about the places that those leave."""
    terms = terms_in(transcript)
    covered = {index for term in terms for index in term.places}
    return terms, [
        own
        for own in open_places(transcript, limits)
        if own.kind != WORDS or not covered.issuperset(range(own.start, own.stop))
    ]


def count_stops(transcript: Transcript, limits: Limits) -> int:
    terms, others = stops_in(transcript, limits)
    return len(terms) + len(others)


def noise_before(word: int) -> Doubt:
    return Doubt(max(word - 1, 0), NOISE, word)


def _keys(texts: Sequence[str]) -> list[str]:
    return ["".join(tokens_of(text)) for text in texts]


def _without_echoes(offer: str, words: Sequence[Word], run: range) -> str:
    """An offer that repeats a neighbour would write it twice."""
    parts, own = offer.split(), _keys([word.text for word in words[run.start : run.stop]])
    for size in range(min(len(parts), _NEAR), 0, -1):
        after = _keys([word.text for word in words[run.stop : run.stop + size]])
        before = _keys([word.text for word in words[max(run.start - size, 0) : run.start]])
        if _keys(parts[-size:]) == after != own[-size:]:
            return " ".join(parts[:-size])
        if _keys(parts[:size]) == before != own[:size]:
            return " ".join(parts[size:])
    return offer


def _offers_by_run(transcript: Transcript, span: range) -> Iterator[tuple[int, str]]:
    words, at = transcript.words, span.start
    shown = prose.written(transcript, span.start, span.stop)
    shown[-1] = word_edits.editable_text(transcript, span.stop - 1, span.stop)
    for alternatives, group in groupby(words[span.start : span.stop], lambda w: w.alternatives):
        run = range(at, at := at + len(list(group)))
        before, after = shown[: run.start - span.start], shown[run.stop - span.start :]
        mark = shown[run[-1] - span.start][len(words[run[-1]].form or words[run[-1]].text) :]
        for rank, text in enumerate(alternatives if run == run_at(words, run.start) else ()):
            own = as_offered(transcript, run.start, _without_echoes(text, words, run))
            yield rank, join_words(filter(None, [*before, own and own + mark, *after]))


def offers_at(transcript: Transcript, span: range) -> list[str]:
    """What could stand in place of those words, as it would read there. "" is no words."""
    opens = prose.opens_sentence(transcript.words, span.start)
    own = word_edits.editable_text(transcript, span.start, span.stop)
    texts = {own.lower(): own}
    for _, text in sorted(_offers_by_run(transcript, span), key=lambda pair: pair[0]):
        if has_non_word(text, own, transcript):
            continue
        texts.setdefault(
            text.lower(), capitalised(text, transcript.language) if opens and text else text
        )
    return list(texts.values())[1 : _MAX_OFFERS + 1]


def with_gaps_settled(transcript: Transcript, span: range) -> Transcript:
    """The marks after those words are right as they stand."""
    words = list(transcript.words)
    for index in span:
        words[index] = words[index]._replace(decided=True, suspect=False)
    return replace(transcript, words=tuple(words))


def changed_part(old: str, new: str) -> tuple[str, str]:
    """Without the words that both begin or end with."""
    before, after = split_units(old), split_units(new)
    head, tail = common_edges(before, after, str.__ne__)
    return join_words(before[head : len(before) - tail]), join_words(
        after[head : len(after) - tail]
    )


def correspondence(old: Sequence[Word], new: Sequence[Word]) -> Callable[[int], int]:
    """From a word's index before a change to its index after, or that of what took its place."""
    (head, tail), growth = common_edges(old, new), len(new) - len(old)

    def moved(index: int) -> int:
        if index < head:
            return index
        if index >= len(old) - tail:
            return index + growth
        word, guesses = old[index], [index, index + growth]
        if word.start is not None:
            at = bisect_left(new, word.start, key=lambda other: other.start or 0.0)
            near = range(max(at - _NEAR, 0), min(at + _NEAR, len(new)))
            guesses = sorted(near, key=lambda i: abs((new[i].start or 0.0) - (word.start or 0.0)))
        guesses = [min(max(guess, 0), len(new) - 1) for guess in guesses]
        return next((i for i in guesses[:3] if new[i].text == word.text), guesses[0])

    return moved
