"""A confusion network lines up the wordings that compete for each span of a chunk.

It is built from two hypotheses. The *primary* one gives the network its word order, times and
marks. Wherever the secondary one differs, or either has n-best alternatives to a word, the network
has a slot with several candidates. The recognisers are numbered 0 (primary) and 1 (secondary).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from audio.recogniser import RecognisedWord
from core.asr.decoding.alignment import Difference, find_differences, spoken_key
from core.transcript.model import share_time

TRAILING_MARKS = ".,?!;:…。，、？！；：।॥،؟۔\xa0"
_MAX_CANDIDATES = 5  # in one slot
_EMPTY_RUN_CONFIDENCE = 0.45  # stands in where a recogniser has no words, and so no confidence


def join_words(words: Sequence[RecognisedWord]) -> str:
    """Return the words as one text, spaced as their recogniser wrote them."""
    return "".join(f" {word.text}" if word.is_spaced else word.text for word in words).strip()


def join_without_final_mark(words: Sequence[RecognisedWord]) -> str:
    """Return the words as one text, without any punctuation after the last."""
    return join_words(words).rstrip(TRAILING_MARKS)


def mean_confidence(words: Sequence[RecognisedWord]) -> float:
    """Return the mean confidence of a run of words, which may be empty."""
    return fmean(word.confidence for word in words) if words else _EMPTY_RUN_CONFIDENCE


@dataclass
class Candidate:
    """A candidate is one wording of a slot. It may have no words."""

    words: list[RecognisedWord]
    # The recognisers whose first-best hypothesis it is. An n-best alternative has none.
    heard_by: tuple[int, ...]
    support: list[float]  # the probability that each recogniser gives it

    @property
    def key(self) -> str:
        """This is the same for candidates that differ only in case, marks or spacing."""
        return "".join(spoken_key(word.text) for word in self.words)

    @property
    def text(self) -> str:
        """This is the candidate as the user is offered it."""
        return join_without_final_mark(self.words)

    @property
    def is_first_best(self) -> bool:
        """This tells whether a recogniser decoded the candidate, not merely considered it."""
        return bool(self.heard_by)


@dataclass
class Slot:
    """A slot is a span of the primary hypothesis's words. An empty one lies between two words."""

    start: int
    stop: int
    readings: list[Candidate]  # the candidates, of which the first is the primary hypothesis's


@dataclass
class ConfusionNetwork:
    """This is a chunk's primary hypothesis, with all that speaks for or against its words."""

    words: list[RecognisedWord]
    # The aligned words: those of the secondary hypothesis that agree, by their index in `words`.
    twins: dict[int, RecognisedWord]
    contests: list[Slot]  # the slots that have more than one candidate, in order


def _fit_into_place(
    replaced: Sequence[RecognisedWord], replacement: Sequence[RecognisedWord]
) -> list[RecognisedWord]:
    """Return copies of the replacement with the times and the final mark of the replaced words."""
    words = [replace(word) for word in replacement]
    if not (replaced and words):
        return words
    words[0].is_spaced = replaced[0].is_spaced
    last_replaced = replaced[-1]
    mark = last_replaced.text[len(last_replaced.text.rstrip(TRAILING_MARKS)) :]
    words[-1].text = words[-1].text.rstrip(TRAILING_MARKS) + mark
    words[-1].end_odds = last_replaced.end_odds
    words[-1].comma_odds = last_replaced.comma_odds
    words[-1].end = max(last_replaced.end, words[-1].start)
    words[0].start = replaced[0].start
    return words


def _substitute_alternatives(
    words: Sequence[RecognisedWord],
) -> Iterator[tuple[list[RecognisedWord], float]]:
    """Yield the run with one word replaced by an n-best alternative, and that one's probability."""
    for index, word in enumerate(words):
        for text, probability in zip(word.runners_up, word.runner_chances, strict=False):
            parts = text.split()
            times = share_time(parts, word.start, word.end)
            alternative = [
                RecognisedWord(part, start, end, probability)
                for part, (start, end) in zip(parts, times, strict=True)
            ]
            fitted = _fit_into_place([word], alternative)
            yield [*words[:index], *fitted, *words[index + 1 :]], probability


def _build_slot(
    primary: Sequence[RecognisedWord], span: range, secondary_run: Sequence[RecognisedWord]
) -> Slot:
    """Gather the candidates for a span of the primary hypothesis, the best supported first."""
    primary_run = list(primary[span.start : span.stop])
    runs = [primary_run, _fit_into_place(primary_run, secondary_run)]
    candidates: dict[str, Candidate] = {}

    def add_support(words: list[RecognisedWord], recogniser: int, probability: float) -> Candidate:
        fresh = Candidate(words, heard_by=(), support=[0.0] * len(runs))
        candidate = candidates.setdefault(fresh.key, fresh)
        candidate.support[recogniser] = max(candidate.support[recogniser], probability)
        return candidate

    for recogniser, run in enumerate(runs):
        first_best = add_support(run, recogniser, mean_confidence(run))
        if not first_best.is_first_best:
            first_best.words = run
        first_best.heard_by += (recogniser,)
        for words, probability in _substitute_alternatives(run):
            add_support(words, recogniser, probability)

    primary_candidate, *rivals = candidates.values()
    rivals.sort(key=lambda rival: (not rival.is_first_best, -sum(rival.support)))
    return Slot(span.start, span.stop, [primary_candidate, *rivals][:_MAX_CANDIDATES])


def build_confusion_network(
    first: list[RecognisedWord], second: list[RecognisedWord]
) -> ConfusionNetwork:
    """Align two hypotheses of one chunk. The `first` is the primary one."""
    differences = find_differences(
        [spoken_key(word.text) for word in first], [spoken_key(word.text) for word in second]
    )
    at_the_end = Difference(range(len(first), len(first)), range(len(second), len(second)))
    aligned_words: dict[int, RecognisedWord] = {}
    slots = []
    first_index = 0
    second_index = 0
    for first_span, second_span in (*differences, at_the_end):
        for index, agreeing in enumerate(second[second_index : second_span.start], first_index):
            aligned_words[index] = agreeing
            slots.append(_build_slot(first, range(index, index + 1), [agreeing]))
        first_index = first_span.stop
        second_index = second_span.stop
        if not (first_span or second_span):
            continue
        second_run = second[second_span.start : second_span.stop]
        slot = _build_slot(first, first_span, second_run)
        slots.append(slot)
        differs_only_in_spacing = len(slot.readings[0].heard_by) == 2
        if second_run and differs_only_in_spacing:
            least_confidence = min(word.confidence for word in second_run)
            for index in first_span:
                aligned_words[index] = replace(first[index], confidence=least_confidence)
    return ConfusionNetwork(
        words=first,
        twins=aligned_words,
        contests=[slot for slot in slots if len(slot.readings) > 1],
    )
