"""The places in a chunk where there is more than one reading, with each model's opinion of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from rapidfuzz.distance import Levenshtein

from audio.recogniser import HeardWord
from audio.terms import squashed
from core.transcript import shared_times

if TYPE_CHECKING:
    from audio.engine.ears import Ear

MARKS = ".,?!;:…"
_MAX_READINGS = 6


@dataclass
class Reading:
    words: list[HeardWord]
    heard_by: tuple[int, ...] = ()  # the hearings that gave it; none for a runner-up
    gains: list[float] = field(default_factory=list)  # over the first reading, by each model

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
    log_chances: list[list[list[float]]]  # by model, word and token


def _in_place_of(own: Sequence[HeardWord], others: Sequence[HeardWord]) -> list[HeardWord]:
    """With the same opening case and closing mark, so that only the words are compared."""
    words = [replace(word) for word in others]
    if own and words:
        mark = own[-1].text[len(own[-1].text.rstrip(MARKS)) :]
        words[-1].text, words[-1].end_odds = words[-1].text.rstrip(MARKS) + mark, own[-1].end_odds
        words[0].start, words[-1].end = own[0].start, max(own[-1].end, words[-1].start)
    return words


def _runners_up(words: Sequence[HeardWord]) -> Iterator[list[HeardWord]]:
    """The run with one word changed, the likeliest changes first."""
    changes = [
        (rank, i, t) for i, word in enumerate(words) for rank, t in enumerate(word.runners_up)
    ]
    for _, index, text in sorted(changes):
        word, parts = words[index], text.split()
        instead = [
            replace(word, text=part, start=start, end=end, confidence=0.0, runners_up=())
            for part, (start, end) in zip(
                parts, shared_times(parts, word.start, word.end), strict=True
            )
        ]
        yield [*words[:index], *_in_place_of([word], instead), *words[index + 1 :]]


def _contest(
    words: Sequence[HeardWord], start: int, stop: int, second: Sequence[HeardWord] | None
) -> Contest:
    own = list(words[start:stop])
    candidates = [(own, (0,))]
    if second is not None:
        candidates.append((_in_place_of(own, second), (1,)))
    by_hearing = [list(_runners_up(run)) for run, _ in candidates]
    ranked = sorted(
        (rank, -n, run) for n, runs in enumerate(by_hearing) for rank, run in enumerate(runs)
    )
    readings: dict[str, Reading] = {}
    for run, heard_by in (*candidates, *((run, ()) for _, _, run in ranked)):
        reading = Reading(run, heard_by)
        known = readings.setdefault(reading.key, reading)
        known.heard_by = tuple({*known.heard_by, *heard_by})
    return Contest(start, stop, list(readings.values())[:_MAX_READINGS])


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


def compared(ears: Sequence["Ear"], hearings: Sequence[list[HeardWord]]) -> Heard:
    """One or two hearings of an English chunk, and the ears that they came from."""
    from audio.engine.scoring import Branch, scores

    words = hearings[0]
    if len(hearings) > 1:
        twins, contests = _aligned(words, hearings[1])
    else:
        twins, contests = {}, [_contest(words, i, i + 1, None) for i in range(len(words))]
    contests = [contest for contest in contests if len(contest.readings) > 1]
    rivals = [(contest, reading) for contest in contests for reading in contest.readings[1:]]
    branches = [Branch(c.start, c.stop, [word.text for word in r.words]) for c, r in rivals]
    log_chances = []
    for ear in ears:
        own, gains = scores(ear, [word.text for word in words], branches)
        log_chances.append(own)
        for contest in contests:
            contest.readings[0].gains.append(0.0)
        for (_, reading), gain in zip(rivals, gains, strict=True):
            reading.gains.append(gain)
    return Heard(words, twins, contests, log_chances)
