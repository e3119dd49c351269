"""Which places deserve the user's eye: gaps that may have the wrong mark, and misheard words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.transcript.model import Transcript, Word
from core.transcript.prose import ends_paragraph

MAX_SHARE = 0.03
_MIN_CHANCE_OF_ERROR = 0.05
_LOW_CONFIDENCE = 0.35  # a word so unsure is always doubted
_NO_GAP = 2.0  # a chance that no gap reaches
SPEAKER, WORDS, GAP, NOISE = range(4)  # in the order in which they come at one word
_SECONDS_EACH = {SPEAKER: 8, WORDS: 7, GAP: 5, NOISE: 6}  # to hear the place and answer


class Thoroughness(NamedTuple):
    title: str
    share_of_gaps: float
    share_of_words: float
    confidence: float  # a surer word is never asked about
    least_worth: float = 0.0  # see core.review.harm


THOROUGHNESS = {
    "quick": Thoroughness("Quick", 0.012, 0.02, 0.6, 0.45),
    "usual": Thoroughness("Usual", MAX_SHARE, 0.08, 0.9, 0.2),
    "thorough": Thoroughness("Thorough", 0.06, 0.12, 0.96),
}


class Doubt(NamedTuple):
    """They sort in the order of the text. A noise lies before the word at `stop`."""

    start: int
    kind: int
    stop: int


class Limits(NamedTuple):
    """What counts as doubtful in one transcript. Settling a place brings up no other."""

    cutoff: float = 0.5
    chance_of_error: float = 1.0
    confidence: float = -1.0
    least_worth: float = 0.0  # only the review heeds it

    def doubts_gap(self, word: Word) -> bool:
        chance = word.probability or 0.0
        wrong = 1 - chance if chance > self.cutoff else chance
        return not word.decided and (word.suspect or wrong >= self.chance_of_error)

    def doubts_word(self, word: Word) -> bool:
        return (
            not word.spelled and word.confidence is not None and word.confidence <= self.confidence
        )


def _last_within(values: np.ndarray, share: float, bound: float) -> float:
    """The greatest of the lowest `share` of the values that are under `bound`."""
    lowest = np.sort(values[values < bound])[: int(share * len(values))]
    return float(lowest[-1]) if len(lowest) else -np.inf


def limits_for(transcript: Transcript, level: Thoroughness = THOROUGHNESS["usual"]) -> Limits:
    words, cutoff = transcript.words, transcript.cutoff
    chances = np.array([word.probability or 0.0 for word in words[:-1]])
    wrong = np.where(chances > cutoff, 1 - chances, chances)
    sure = np.array([1.0 if word.confidence is None else word.confidence for word in words])
    return Limits(
        cutoff,
        min(-_last_within(-wrong, level.share_of_gaps, -_MIN_CHANCE_OF_ERROR), _NO_GAP),
        max(_last_within(sure, level.share_of_words, level.confidence), _LOW_CONFIDENCE),
        level.least_worth,
    )


def stored_limits(transcript: Transcript) -> dict[str, Limits]:
    """By thoroughness: what counted as doubtful when the document was saved."""
    return {
        name: Limits(cutoff, chance, confidence, THOROUGHNESS[name].least_worth)
        for name, cutoff, chance, confidence in transcript.doubt_limits
        if name in THOROUGHNESS
    }


def doubtful_gaps(transcript: Transcript) -> list[int]:
    """The undecided gaps likeliest to be wrong, and places where recognition failed, in order."""
    found = doubts(transcript.words, limits_for(transcript))
    return [doubt.start for doubt in found if doubt.kind == GAP]


def is_unsure(word: Word) -> bool:
    return not word.spelled and word.confidence is not None and word.confidence < _LOW_CONFIDENCE


def run_at(words: Sequence[Word], index: int) -> range:
    """Words that share their alternatives are asked about together, within their paragraph."""
    start, stop, offers = index, index + 1, words[index].alternatives

    def is_joined(at: int) -> bool:
        before, word = words[at - 1], words[at]
        return before.alternatives == word.alternatives and not ends_paragraph(before, word)

    while offers and start and is_joined(start):
        start -= 1
    while offers and stop < len(words) and is_joined(stop):
        stop += 1
    return range(start, stop)


def doubts(words: Sequence[Word], limits: Limits, span: range | None = None) -> list[Doubt]:
    found, last = set[Doubt](), len(words) - 1
    for index in range(len(words)) if span is None else span:
        word = words[index]
        if word.speaker_unsure:
            found.add(Doubt(index, SPEAKER, index + 1))
        if limits.doubts_word(word):
            run = run_at(words, index)
            found.add(Doubt(run.start, WORDS, run.stop))
        if limits.doubts_gap(word) and (index < last or word.suspect):
            found.add(Doubt(index, GAP, index + 1))
    return sorted(found)


def minutes_for(found: Sequence[Doubt]) -> float:
    return sum(_SECONDS_EACH[doubt.kind] for doubt in found) / 60
