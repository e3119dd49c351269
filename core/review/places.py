"""The stops of a review, and the alternatives that it offers at each.

Flagged words are merged into low-confidence spans, items that are not worth a stop are dropped, and
the n-best alternatives are rewritten to read well where they would stand.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import ne

from core.asr.non_speech import find_unnamed_sounds
from core.redaction.edit_list import Removals
from core.review.doubts import (
    NOISE,
    WORDS,
    ReviewItem,
    ReviewThresholds,
    find_review_items,
    has_low_confidence,
    n_best_span_at,
)
from core.review.harm import can_be_a_term, expected_harm
from core.review.non_words import has_non_word
from core.review.notation import is_same_number
from core.review.terms import UncertainTerm, find_uncertain_terms
from core.transcript import prose
from core.transcript.casing import capitalise
from core.transcript.changes import count_common_ends
from core.transcript.disfluencies.detection import is_disfluent
from core.transcript.editing import word_edits
from core.transcript.editing.replacing import recase_alternative
from core.transcript.model import Transcript, Word
from core.transcript.term_matching import make_key
from models.text import join_words, split_units, tokens_of

_MAX_ALTERNATIVES = 4  # more are slower to read than to type
_MAX_MERGED_WORDS = 8  # in one item
_NEIGHBOUR_WORDS = 4  # that are searched on each side of a word
_MAX_INDEX_GUESSES = 3


def _can_merge(first: ReviewItem, second: ReviewItem, words: Sequence[Word]) -> bool:
    """Tell whether two spans touch, with no mark or break between them, and are short together."""
    if first.stop != second.start or second.stop - first.start > _MAX_MERGED_WORDS:
        return False
    last_word = words[first.stop - 1]
    return not (last_word.mark or prose.ends_paragraph(last_word, words[second.start]))


def find_merged_items(
    words: Sequence[Word], limits: ReviewThresholds, span: range | None = None
) -> list[ReviewItem]:
    """Return the flagged items, with adjacent words as one: recognition errors come in runs.

    Fillers and stutters are no items, since no reader gets them.
    """
    items: list[ReviewItem] = []
    last_span_index = None  # in `items`, of the latest one of kind WORDS
    for item in find_review_items(words, limits, span):
        if item.kind == WORDS:
            if all(is_disfluent(words, index) for index in range(item.start, item.stop)):
                continue
            if last_span_index is not None and _can_merge(items[last_span_index], item, words):
                items[last_span_index] = items[last_span_index]._replace(stop=item.stop)
                continue
            last_span_index = len(items)
        items.append(item)
    return items


def _doubts_only_notation(transcript: Transcript, item: ReviewItem) -> bool:
    """Tell whether the recogniser only wavered in how to write a number, as "1" or "one"."""
    words = transcript.words
    item_words = words[item.start : item.stop]
    if item.kind != WORDS or not any(word.alternatives for word in item_words):
        return False
    for index, word in enumerate(item_words, item.start):
        span = n_best_span_at(words, index)
        language = word.language or transcript.language
        if has_low_confidence(word) and not word.alternatives:
            return False
        if not all(is_same_number(text, words, span, language) for text in word.alternatives):
            return False
    return True


def find_open_items(
    transcript: Transcript, limits: ReviewThresholds, span: range | None = None
) -> list[ReviewItem]:
    """Return the items that are worth a stop, and unnamed sounds. Cut or muted words are not."""
    words = transcript.words
    items = find_merged_items(words, limits, span)
    items = [item for item in items if not _doubts_only_notation(transcript, item)]
    if limits.least_worth:
        items = [
            item
            for item in items
            if expected_harm(item, words, transcript.language, limits) >= limits.least_worth
        ]
    if transcript.edits:
        removals = Removals(transcript)
        items = [item for item in items if not all(map(removals.at, words[item.start : item.stop]))]
    noises = [noise_before(next_word) for next_word, _ in find_unnamed_sounds(transcript)]
    noises = [noise for noise in noises if span is None or noise.start in span]
    return sorted([*items, *noises]) if noises else items


def find_review_stops(
    transcript: Transcript, limits: ReviewThresholds
) -> tuple[list[UncertainTerm], list[ReviewItem]]:
    """Return the terms, which the review asks about first, and the items that those leave."""
    terms = find_uncertain_terms(transcript)
    term_indices = {index for term in terms for index in term.word_indices}
    other_items = [
        item
        for item in find_open_items(transcript, limits)
        if item.kind != WORDS or not term_indices.issuperset(range(item.start, item.stop))
    ]
    return terms, other_items


def count_stops(transcript: Transcript, limits: ReviewThresholds) -> int:
    """Return how many questions a review would ask."""
    terms, other_items = find_review_stops(transcript, limits)
    return len(terms) + len(other_items)


def noise_before(word_index: int) -> ReviewItem:
    """Return the item for an unnamed sound that lies before that word."""
    return ReviewItem(max(word_index - 1, 0), NOISE, word_index)


def _comparison_keys(texts: Sequence[str]) -> list[str]:
    return ["".join(tokens_of(text)) for text in texts]


def _strip_repeated_neighbours(alternative: str, words: Sequence[Word], span: range) -> str:
    """Drop from an alternative the words that already stand beside `span`, or they would double."""

    def keys_between(start: int, stop: int) -> list[str]:
        return _comparison_keys([word.text for word in words[max(start, 0) : stop]])

    parts = alternative.split()
    span_keys = keys_between(span.start, span.stop)
    for size in range(min(len(parts), _NEIGHBOUR_WORDS), 0, -1):
        keys_after = keys_between(span.stop, span.stop + size)
        if _comparison_keys(parts[-size:]) == keys_after != span_keys[-size:]:
            return " ".join(parts[:-size])
        keys_before = keys_between(span.start - size, span.start)
        if _comparison_keys(parts[:size]) == keys_before != span_keys[:size]:
            return " ".join(parts[size:])
    return alternative


def _ranked_alternatives(transcript: Transcript, span: range) -> Iterator[tuple[int, str]]:
    """Yield the span's whole text with one n-best alternative put in, after that one's rank."""
    words = transcript.words
    written = prose.render_words(transcript, span.start, span.stop)
    written[-1] = word_edits.editable_text(transcript, span.stop - 1, span.stop)
    for alternatives, group in groupby(span, lambda index: words[index].alternatives):
        indices = list(group)
        run = range(indices[0], indices[-1] + 1)
        if run != n_best_span_at(
            words, run.start
        ):  # its alternatives also replace words outside the span
            continue
        texts_before = written[: run.start - span.start]
        texts_after = written[run.stop - span.start :]
        last_word = words[run[-1]]
        mark = written[run[-1] - span.start][len(last_word.form or last_word.text) :]
        for rank, alternative in enumerate(alternatives):
            stripped = _strip_repeated_neighbours(alternative, words, run)
            replacement = recase_alternative(transcript, run.start, stripped)
            texts = [*texts_before, replacement + mark if replacement else "", *texts_after]
            yield rank, join_words(text for text in texts if text)


def _respells_as_term(current_text: str, text: str, language: str) -> bool:
    """Tell whether an alternative has the same letters in a term's capitals, as WHO for "who"."""
    if make_key(text) != make_key(current_text):
        return False
    changed = strip_common_words(current_text, text)[1]
    return changed != changed.lower() and (
        not changed.istitle() or can_be_a_term(changed, language)
    )


def list_alternatives(transcript: Transcript, span: range) -> list[str]:
    """Return what could replace those words, best first, as it would read. "" deletes them."""
    opens_sentence = prose.opens_sentence(transcript.words, span.start)
    current_text = word_edits.editable_text(transcript, span.start, span.stop)
    seen = {current_text.lower()}
    alternatives = []
    for rank, text in sorted(_ranked_alternatives(transcript, span), key=lambda ranked: ranked[0]):
        is_term = rank == 0 and _respells_as_term(current_text, text, transcript.language)
        if not is_term and (text.lower() in seen or has_non_word(text, current_text, transcript)):
            continue
        seen.add(text.lower())
        needs_capital = opens_sentence and text
        alternatives.append(capitalise(text, transcript.language) if needs_capital else text)
    return alternatives[:_MAX_ALTERNATIVES]


def with_gaps_settled(transcript: Transcript, span: range) -> Transcript:
    """Return a copy in which the marks after those words are confirmed as they stand."""
    words = list(transcript.words)
    for index in span:
        words[index] = words[index]._replace(decided=True, suspect=False)
    return replace(transcript, words=tuple(words))


def strip_common_words(old: str, new: str) -> tuple[str, str]:
    """Return both texts without the words that they both begin or end with."""
    old_words = split_units(old)
    new_words = split_units(new)
    head, tail = count_common_ends(old_words, new_words, ne)
    old_part = join_words(old_words[head : len(old_words) - tail])
    new_part = join_words(new_words[head : len(new_words) - tail])
    return old_part, new_part


def _indices_nearest_in_time(words: Sequence[Word], seconds: float) -> list[int]:
    middle = bisect_left(words, seconds, key=lambda word: word.start or 0.0)
    nearby = range(max(middle - _NEIGHBOUR_WORDS, 0), min(middle + _NEIGHBOUR_WORDS, len(words)))
    return sorted(nearby, key=lambda index: abs((words[index].start or 0.0) - seconds))


def map_word_indices(old: Sequence[Word], new: Sequence[Word]) -> Callable[[int], int]:
    """Return a map from a word's index before an edit to that of it, or its replacement, after."""
    head, tail = count_common_ends(old, new)
    growth = len(new) - len(old)

    def new_index(old_index: int) -> int:
        if old_index < head:
            return old_index
        if old_index >= len(old) - tail:
            return old_index + growth
        word = old[old_index]
        if word.start is None:
            guesses = [old_index, old_index + growth]
        else:
            guesses = _indices_nearest_in_time(new, word.start)
        guesses = [min(max(guess, 0), len(new) - 1) for guess in guesses[:_MAX_INDEX_GUESSES]]
        return next((guess for guess in guesses if new[guess].text == word.text), guesses[0])

    return new_index
