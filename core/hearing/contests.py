"""The places in a chunk where there is more than one reading, with what speaks for each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from rapidfuzz.distance import Levenshtein

from audio.recogniser import HeardWord
from audio.terms import squashed
from core.transcript import shared_times

MARKS = ".,?!;:…"
_MAX_READINGS, _CHANCE_OF_NO_WORDS = 5, 0.45


@dataclass
class Reading:
    words: list[HeardWord]
    heard_by: tuple[int, ...]  # the hearings that gave it; none for a runner-up
    support: list[float]  # its chance in each hearing

    @property
    def key(self) -> str:
        return "".join(squashed(word.text) for word in self.words)

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words).rstrip(MARKS)


@dataclass
class Contest:
    start: int
    stop: int
    readings: list[Reading]  # the first is the first hearing's own


@dataclass
class Heard:
    """A chunk's first hearing, and all that speaks for or against its words."""

    words: list[HeardWord]
    twins: dict[int, HeardWord]  # the same words in the second hearing, by their index in the first
    contests: list[Contest]


def _in_place_of(own: Sequence[HeardWord], others: Sequence[HeardWord]) -> list[HeardWord]:
    """With the same opening case and closing mark, so that only the words are compared."""
    words = [replace(word) for word in others]
    if own and words:
        mark = own[-1].text[len(own[-1].text.rstrip(MARKS)) :]
        words[-1].text = words[-1].text.rstrip(MARKS) + mark
        words[-1].end_odds, words[-1].comma_odds = own[-1].end_odds, own[-1].comma_odds
        words[0].start, words[-1].end = own[0].start, max(own[-1].end, words[-1].start)
    return words


def _variants(words: Sequence[HeardWord]) -> Iterator[tuple[list[HeardWord], float]]:
    """The run, and then the run with one word changed, each with its chance."""
    yield list(words), fmean(word.confidence for word in words) if words else _CHANCE_OF_NO_WORDS
    for index, word in enumerate(words):
        for text, chance in zip(word.runners_up, word.runner_chances, strict=False):
            parts = text.split()
            instead = [
                HeardWord(part, start, end, chance)
                for part, (start, end) in zip(
                    parts, shared_times(parts, word.start, word.end), strict=True
                )
            ]
            yield [*words[:index], *_in_place_of([word], instead), *words[index + 1 :]], chance


def _contest(
    words: Sequence[HeardWord], start: int, stop: int, second: Sequence[HeardWord]
) -> Contest:
    own = list(words[start:stop])
    hearings = [own, _in_place_of(own, second)]
    readings: dict[str, Reading] = {}
    for number, run in enumerate(hearings):
        for rank, (variant, chance) in enumerate(_variants(run)):
            new = Reading(variant, (), [0.0] * len(hearings))
            reading = readings.setdefault(new.key, new)
            reading.support[number] = max(reading.support[number], chance)
            if not rank:
                reading.words = reading.words if reading.heard_by else variant
                reading.heard_by += (number,)
    first, *others = readings.values()
    others.sort(key=lambda reading: (not reading.heard_by, -sum(reading.support)))
    return Contest(start, stop, [first, *others][:_MAX_READINGS])


def _matches(
    first: Sequence[HeardWord], second: Sequence[HeardWord]
) -> Iterator[tuple[int, int, int]]:
    """A lone shared word between two shifts may be chance, and deciding them apart loses words."""
    keys = [[squashed(word.text) for word in words] for words in (first, second)]
    blocks = [(m.a, m.b, m.size) for m in Levenshtein.opcodes(*keys).as_matching_blocks()]
    offsets = [0, *(a - b for a, b, _ in blocks)]
    for number, (a, b, size) in enumerate(blocks):
        if size != 1 or offsets[number + 1] in (offsets[number], offsets[number + 2]):
            yield a, b, size


def _aligned(
    first: Sequence[HeardWord], second: Sequence[HeardWord]
) -> tuple[dict[int, HeardWord], list[Contest]]:
    twins: dict[int, HeardWord] = {}
    contests, a, b = [], 0, 0
    for start, other_start, size in _matches(first, second):
        if (a, b) != (start, other_start):
            contests.append(_contest(first, a, start, second[b:other_start]))
        a, b = start + size, other_start + size
        for index, twin in enumerate(second[other_start:b], start):
            twins[index] = twin
            contests.append(_contest(first, index, index + 1, [twin]))
    return twins, contests


def compared(first: list[HeardWord], second: list[HeardWord]) -> Heard:
    twins, contests = _aligned(first, second)
    return Heard(first, twins, [contest for contest in contests if len(contest.readings) > 1])
