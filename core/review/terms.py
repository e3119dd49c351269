"""A talk's uncertain terms: recurring words that have low confidence, or several spellings.

The review asks about each term once, and the answer corrects all its mentions. Low-confidence spans
that resemble a confirmed term can then be decoded again, with the terms as hotwords.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

from rapidfuzz import fuzz, process

from audio.recognisers.hotwords import are_forms_of_one_word, spelling_key
from core.asr.spellings import is_rare, phonetic_key
from core.base.intervals import Intervals, merge_intervals
from core.redaction.edit_list import Removals
from core.review.doubts import confidence_of
from core.review.harm import can_be_a_term
from core.review.non_words import has_non_word, is_in_vocabulary
from core.review.sound_alikes import with_alternative
from core.transcript.disfluencies.detection import is_disfluent
from core.transcript.editing import word_edits
from core.transcript.editing.replacing import accept_words
from core.transcript.model import Transcript, Word, crosses_removal_edge
from models.text import split_words

_MIN_LETTERS = 3
_LOW_CONFIDENCE = 0.8  # one such mention makes a rare word a question
_HIGH_CONFIDENCE = 0.95  # such an ordinary word is left as it is
_VARIANT_SIMILARITY = 85  # percent, between the phonetic keys of two spellings of a term
_MISRECOGNITION_SIMILARITY = 60  # percent, between a term and what was recognised for it
_MIN_RARE_MENTIONS = 2
_MIN_ORDINARY_MENTIONS = 3
_MAX_TERMS = 40
_MAX_COMPARED_SPELLINGS = 400  # so that the comparison of all pairs stays quick
_MAX_SPAN_WORDS = 3  # as which a term may have been recognised
_MAX_OFFERED_SPELLINGS = 4
_INFLECTIONS = ("s", "es", "d", "ed", "ing", "n", "e", "en")

_phonetic_key = lru_cache(maxsize=50_000)(phonetic_key)


class UncertainTerm(NamedTuple):
    """A recurring word whose spelling the review asks about."""

    word_indices: tuple[int, ...]  # the indices of its mentions; the first is played as the example
    spellings: tuple[str, ...]  # as recognised, the most frequent first


class TermAnswer(NamedTuple):
    """How the user wants a term written. Only a correction may change other places."""

    spelling: str
    is_correction: bool  # else the example was confirmed as it stood


class Misrecognition(NamedTuple):
    """Some words of a transcript, for which a second decoding found a term."""

    span: range
    term: str
    confidence: float | None


@lru_cache(maxsize=50_000)
def _classify(text: str, language: str) -> tuple[str, bool]:
    """Return a word in lower case, or "" if it cannot be a term, and whether it is rare."""
    is_plain = text[:1].isalpha() and text[-1].isalnum() and "'" not in text
    spelling = text.lower() if is_plain and can_be_a_term(text, language) else ""
    if len(spelling) < _MIN_LETTERS:
        return "", False
    return spelling, is_rare(spelling, language)


def _are_distinct_forms(first: str, second: str) -> bool:
    """Tell whether two similar spellings may both be right, as a singular and its plural are."""
    shorter, longer = sorted((first, second), key=len)
    is_inflected = longer.removeprefix(shorter) in _INFLECTIONS
    is_code = not (first + second).replace("-", "").isalpha()  # main.o is not main
    return is_inflected or is_code or are_forms_of_one_word(first, second)


def _collect_mentions(transcript: Transcript) -> tuple[dict[str, list[int]], set[str]]:
    """Return the indices of the unsettled mentions of each spelling, and the rare spellings."""
    removals = Removals(transcript)
    mentions: dict[str, list[int]] = defaultdict(list)
    rare_spellings = set()
    for index, word in enumerate(transcript.words):
        spelling, is_rare_word = _classify(word.text, transcript.language)
        if not spelling or word.spelled or word.role or word.confidence is None:
            continue
        if is_disfluent(transcript.words, index):
            continue
        if (is_rare_word or word.confidence < _HIGH_CONFIDENCE) and not removals.at(word):
            mentions[spelling].append(index)
            if is_rare_word:
                rare_spellings.add(spelling)
    return mentions, rare_spellings


def _group_spellings(
    words: Sequence[Word], mentions: dict[str, list[int]], rare_spellings: set[str], language: str
) -> Iterator[list[str]]:
    """Yield each low-confidence spelling together with the rare ones that sound like it."""
    uncertain_spellings = [
        spelling
        for spelling, indices in mentions.items()
        if any(confidence_of(words[index]) < _LOW_CONFIDENCE for index in indices)
    ]
    uncertain_spellings.sort(key=lambda spelling: -len(mentions[spelling]))
    rare_keys = {
        spelling: _phonetic_key(spelling) for spelling in mentions if spelling in rare_spellings
    }
    grouped: set[str] = set()
    for spelling in uncertain_spellings[:_MAX_COMPARED_SPELLINGS]:
        if spelling in grouped:
            continue
        n_best = {
            text.lower() for index in mentions[spelling] for text in words[index].alternatives
        }
        matches = process.extract(
            _phonetic_key(spelling), rare_keys, scorer=fuzz.ratio, score_cutoff=_VARIANT_SIMILARITY
        )
        group = [spelling]
        for _, _, variant in matches:
            if variant in grouped or variant == spelling or _are_distinct_forms(spelling, variant):
                continue
            # Two real words are one term only if the recogniser itself wavered between them.
            are_both_words = all(is_in_vocabulary(text, language) for text in (spelling, variant))
            if variant in n_best or not are_both_words:
                group.append(variant)
        grouped.update(group)
        yield group


def _build_term(words: Sequence[Word], indices: Sequence[int]) -> UncertainTerm:
    """Return the term for these mentions, with the least confident one as its example."""
    example = min(indices, key=lambda index: confidence_of(words[index]))
    counts = Counter(words[index].form or words[index].text for index in indices)
    commonest_casing: dict[str, str] = {}
    for text, _ in counts.most_common():
        commonest_casing.setdefault(text.lower(), text)
    other_indices = (index for index in indices if index != example)
    return UncertainTerm((example, *other_indices), tuple(commonest_casing.values()))


def find_uncertain_terms(transcript: Transcript) -> list[UncertainTerm]:
    """Return the most frequent unsettled terms, in the order of their examples.

    A transcript that has no times, or is still being transcribed, has none.
    """
    if not transcript.timed or transcript.heard_until is not None:
        return []
    words = transcript.words
    mentions, rare_spellings = _collect_mentions(transcript)
    terms = []
    for group in _group_spellings(words, mentions, rare_spellings, transcript.language):
        indices = sorted(index for spelling in group for index in mentions[spelling])
        if rare_spellings.intersection(group):
            is_term = len(indices) >= _MIN_RARE_MENTIONS
        else:
            mean_confidence = fmean(confidence_of(words[index]) for index in indices)
            is_term = len(indices) >= _MIN_ORDINARY_MENTIONS and mean_confidence < _LOW_CONFIDENCE
        if is_term:
            terms.append(_build_term(words, indices))
    terms.sort(key=lambda term: -len(term.word_indices))
    return sorted(terms[:_MAX_TERMS])


def list_term_spellings(transcript: Transcript, term: UncertainTerm) -> list[str]:
    """Return a term's spellings, then the words in the n-best lists of several of its mentions."""
    counts = Counter(
        text for index in term.word_indices for text in transcript.words[index].alternatives
    )
    recurring_alternatives = [
        text
        for text, count in counts.most_common()
        if count > 1 and text.isalpha() and not has_non_word(text, term.spellings[0], transcript)
    ]
    return [*term.spellings, *recurring_alternatives][:_MAX_OFFERED_SPELLINGS]


def is_respelling(recognised: str, answer: str) -> bool:
    """Tell whether the user's answer sounds like the term's example.

    If it does not, the example was another word, and says nothing about the other mentions.
    """
    if not answer.strip():
        return False
    return fuzz.ratio(phonetic_key(recognised), phonetic_key(answer)) >= _MISRECOGNITION_SIMILARITY


def with_term(transcript: Transcript, indices: Sequence[int], answer: TermAnswer) -> Transcript:
    """Return a copy in which a term's mentions at those indices have the answer, and are settled.

    A confirmation changes no text. Mentions that are spelled otherwise only get it as an offer.
    """
    spans = [range(index, index + 1) for index in sorted(indices)]
    if answer.is_correction:
        return word_edits.replace_all(transcript, spans, answer.spelling)
    spelled_otherwise = []
    for span in spans:
        if transcript.words[span.start].text.lower() == answer.spelling.lower():
            transcript = accept_words(transcript, span)
        else:
            spelled_otherwise.append(span)
    return with_alternative(transcript, spelled_otherwise, answer.spelling)


def _low_confidence_spans(words: Sequence[Word]) -> Iterator[Sequence[Word]]:
    """Yield every short run of unsettled words in which one word's confidence is not high."""
    for start in range(len(words)):
        for stop in range(start + 1, min(start + _MAX_SPAN_WORDS, len(words)) + 1):
            if words[stop - 1].spelled or words[stop - 1].role:
                break
            if any(confidence_of(word) < _HIGH_CONFIDENCE for word in words[start:stop]):
                yield words[start:stop]


def _joint_spelling_key(words: Sequence[Word]) -> str:
    return spelling_key("".join(word.text for word in words))


def find_spans_to_redecode(transcript: Transcript, terms: Sequence[str]) -> Intervals:
    """Return the times of the low-confidence spans that resemble one of the terms."""
    term_keys = [spelling_key(term) for term in terms]
    times = []
    for words in _low_confidence_spans(transcript.words):
        key = _joint_spelling_key(words)
        closest_term = process.extractOne(
            key, term_keys, scorer=fuzz.ratio, score_cutoff=_MISRECOGNITION_SIMILARITY
        )
        if closest_term and key not in term_keys:
            times.append((words[0].start or 0.0, words[-1].end or 0.0))
    return merge_intervals(times)


def _may_be_replaced(words: Sequence[Word]) -> bool:
    """Tell whether merging the words into one would undo nothing that the user did."""
    return not (
        crosses_removal_edge(words)
        or any(word.spelled or word.role for word in words)
        or any(word.decided for word in words[:-1])
    )


def _is_misrecognition(words: Sequence[Word], term: str) -> bool:
    """Tell whether a few low-confidence words resemble a term, and are not it or its plural."""
    if len(words) > _MAX_SPAN_WORDS:
        return False
    if all(confidence_of(word) >= _HIGH_CONFIDENCE for word in words):
        return False
    key = _joint_spelling_key(words)
    term_key = spelling_key(term)
    # A word beside the term itself is no part of it, although the two together resemble it.
    if {key, *(spelling_key(word.text) for word in words)} & {term_key, f"{term_key}s"}:
        return False
    return fuzz.ratio(key, term_key) >= _MISRECOGNITION_SIMILARITY


def _without_neighbours(
    words: Sequence[Word], span: range, before: Sequence[Word], after: Sequence[Word]
) -> range:
    """Narrow a span by the words that the second decoding has beside the term, and not in it."""
    if span and before and _joint_spelling_key(before) == spelling_key(words[span[0]].text):
        span = span[1:]
    if span and after and _joint_spelling_key(after) == spelling_key(words[span[-1]].text):
        span = span[:-1]
    return span


def _find_misrecognitions(
    words: Sequence[Word], redecoded: Sequence[Word], terms: Sequence[str], held: Collection[int]
) -> Iterator[Misrecognition]:
    """Yield the places at which a second hypothesis has a term, and the words only resemble it."""
    term_by_key = {spelling_key(term): term for term in terms if len(split_words(term)) == 1}
    midpoints = [((word.start or 0.0) + (word.end or 0.0)) / 2 for word in words]
    found_until = 0
    for number, new_word in enumerate(redecoded):
        term = term_by_key.get(spelling_key(new_word.text))
        if not term:
            continue
        start = bisect_left(midpoints, new_word.start or 0.0, lo=found_until)
        span = _without_neighbours(
            words,
            range(start, bisect_right(midpoints, new_word.end or 0.0)),
            before=redecoded[max(number - 1, 0) : number],
            after=redecoded[number + 1 : number + 2],
        )
        old_words = words[span.start : span.stop]
        is_held = any(index in held for index in span)
        if not is_held and _may_be_replaced(old_words) and _is_misrecognition(old_words, term):
            found_until = span.stop
            yield Misrecognition(span, term, new_word.confidence)


def merge_redecoded_terms(
    transcript: Transcript,
    redecoded: Sequence[Word],
    answers: Sequence[TermAnswer],
    held: Collection[int] = (),
) -> tuple[Transcript, int]:
    """Take the terms from a second hypothesis wherever the transcript misrecognised them.

    A corrected term is written there, and the old text stays as an alternative. One that was only
    confirmed is offered. The words at the indices in `held` are left alone. Return the new
    transcript and the number of places.
    """
    terms = [answer.spelling for answer in answers]
    corrected_terms = {answer.spelling for answer in answers if answer.is_correction}
    found = list(_find_misrecognitions(transcript.words, redecoded, terms, held))
    for place in reversed(found):  # from the end, so that earlier indices stay valid
        if place.term in corrected_terms:
            transcript = _with_term_written(transcript, place)
        else:
            transcript = with_alternative(transcript, [place.span], place.term)
    return transcript, len(found)


def _with_term_written(transcript: Transcript, place: Misrecognition) -> Transcript:
    words = list(transcript.words)
    old_words = words[place.span.start : place.span.stop]
    old_text = " ".join(word.text for word in old_words)
    (retyped,) = word_edits.retype_words(old_words, place.term)
    words[place.span.start : place.span.stop] = [
        retyped._replace(spelled=False, confidence=place.confidence, alternatives=(old_text,))
    ]
    return replace(transcript, words=tuple(words))
