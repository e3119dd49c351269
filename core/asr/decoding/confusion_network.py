"""A chunk's confusion network: each span's competing readings, with their evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from audio.recogniser import RecognisedWord
from core.asr.decoding.alignment import differences, spoken_key
from core.transcript.model import shared_times

MARKS = ".,?!;:…。，、？！；：।॥،؟۔\xa0"
_MAX_READINGS = 5  # at one place
_CHANCE_OF_NO_WORDS = 0.45  # stands in for the confidence of an empty reading


def spaced(words: Sequence[RecognisedWord]) -> str:
    """As Whisper writes them."""
    return "".join((" " if word.is_spaced else "") + word.text for word in words).strip()


def written(words: Sequence[RecognisedWord]) -> str:
    """Without the mark at the end."""
    return spaced(words).rstrip(MARKS)


@dataclass
class Reading:
    words: list[RecognisedWord]
    heard_by: tuple[int, ...]  # the hearings that gave it; none for a runner-up
    support: list[float]  # its chance in each hearing

    @property
    def key(self) -> str:
        return "".join(spoken_key(word.text) for word in self.words)

    @property
    def text(self) -> str:
        return written(self.words)


@dataclass
class Contest:
    start: int
    stop: int
    readings: list[Reading]  # the first is the first hearing's own


@dataclass
class Heard:
    """A chunk's first hearing, and all that speaks for or against its words."""

    words: list[RecognisedWord]
    twins: dict[
        int, RecognisedWord
    ]  # the same words in the second hearing, by their index in the first
    contests: list[Contest]


def _in_place_of(
    own: Sequence[RecognisedWord], others: Sequence[RecognisedWord]
) -> list[RecognisedWord]:
    """With the same times and closing mark, so that only the words are compared."""
    words = [replace(word) for word in others]
    if own and words:
        mark = own[-1].text[len(own[-1].text.rstrip(MARKS)) :]
        words[-1].text = words[-1].text.rstrip(MARKS) + mark
        words[-1].end_odds, words[-1].comma_odds = own[-1].end_odds, own[-1].comma_odds
        words[0].is_spaced = own[0].is_spaced
        words[0].start, words[-1].end = own[0].start, max(own[-1].end, words[-1].start)
    return words


def _variants(words: Sequence[RecognisedWord]) -> Iterator[tuple[list[RecognisedWord], float]]:
    """The run, and then the run with one word changed, each with its chance."""
    yield list(words), fmean(word.confidence for word in words) if words else _CHANCE_OF_NO_WORDS
    for index, word in enumerate(words):
        for text, chance in zip(word.runners_up, word.runner_chances, strict=False):
            parts = text.split()
            instead = [
                RecognisedWord(part, start, end, chance)
                for part, (start, end) in zip(
                    parts, shared_times(parts, word.start, word.end), strict=True
                )
            ]
            yield [*words[:index], *_in_place_of([word], instead), *words[index + 1 :]], chance


def _contest(
    words: Sequence[RecognisedWord], start: int, stop: int, second: Sequence[RecognisedWord]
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


def _aligned(
    first: Sequence[RecognisedWord], second: Sequence[RecognisedWord]
) -> tuple[dict[int, RecognisedWord], list[Contest]]:
    own, other = ([spoken_key(word.text) for word in words] for words in (first, second))
    twins: dict[int, RecognisedWord] = {}
    contests, a, b = [], 0, 0
    ending = range(len(first), len(first)), range(len(second), len(second))
    for mine, theirs in (*differences(own, other), ending):
        for index, twin in zip(range(a, mine.start), second[b : theirs.start], strict=True):
            twins[index] = twin
            contests.append(_contest(first, index, index + 1, [twin]))
        a, b = mine.stop, theirs.stop
        if mine or theirs:
            contests.append(_contest(first, mine.start, a, second[theirs.start : b]))
        if mine and theirs and len(contests[-1].readings[0].heard_by) == 2:  # only spaced otherwise
            least = min(word.confidence for word in second[theirs.start : b])
            twins |= {index: replace(first[index], confidence=least) for index in mine}
    return twins, contests


def compared(first: list[RecognisedWord], second: list[RecognisedWord]) -> Heard:
    twins, contests = _aligned(first, second)
    return Heard(first, twins, [contest for contest in contests if len(contest.readings) > 1])
