"""Finding what deserves the user's eye: low-confidence words, and gaps with an uncertain mark."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.transcript.model import Transcript, Word
from core.transcript.prose import ends_paragraph

MAX_SHARE = 0.03  # of all gaps, that the usual review asks about
_MIN_ERROR_PROBABILITY = 0.05  # a safer gap is never asked about
_LOW_CONFIDENCE = 0.35  # a word at or below it is always flagged
_UNREACHABLE_PROBABILITY = 2.0  # as a threshold, it flags no gap
# The kinds of review item, in the order in which they come up at one word.
SPEAKER, WORDS, GAP, NOISE = range(4)
_SECONDS_TO_ANSWER = {SPEAKER: 8, WORDS: 7, GAP: 5, NOISE: 6}  # listening included


class Thoroughness(NamedTuple):
    """A level of review. The shares are the most that it flags of all gaps and of all words."""

    title: str
    share_of_gaps: float
    share_of_words: float
    confidence: float  # a more confident word is never asked about
    least_worth: float = 0.0  # the expected harm below which an item is skipped; see `harm`


THOROUGHNESS = {
    "quick": Thoroughness(
        "Quick", share_of_gaps=0.012, share_of_words=0.02, confidence=0.6, least_worth=0.45
    ),
    "usual": Thoroughness(
        "Usual", share_of_gaps=MAX_SHARE, share_of_words=0.08, confidence=0.9, least_worth=0.2
    ),
    "thorough": Thoroughness("Thorough", share_of_gaps=0.06, share_of_words=0.12, confidence=0.96),
}


class ReviewItem(NamedTuple):
    """One thing to check, at the words from `start` up to `stop`. Items sort in the text's order.

    A GAP lies after the word at `start`, and a NOISE before the word at `stop`.
    """

    start: int
    kind: int  # SPEAKER, WORDS, GAP or NOISE
    stop: int


class ReviewThresholds(NamedTuple):
    """The thresholds at which one transcript's words and gaps are flagged.

    They are computed once and then kept, so that settling one item brings up no other.
    """

    cutoff: float = 0.5  # the probability above which a gap ends a sentence
    chance_of_error: float = 1.0  # a gap with this probability of error, or more, is flagged
    confidence: float = -1.0  # a word with this confidence, or less, is flagged
    least_worth: float = 0.0  # the expected harm below which the review skips a flagged item

    def error_probability(self, word: Word) -> float:
        """Return the probability that the sentence end after a word was decided wrongly."""
        end_probability = word.probability or 0.0
        return 1 - end_probability if end_probability > self.cutoff else end_probability

    def doubts_gap(self, word: Word) -> bool:
        """Tell whether the gap after a word is flagged. So is one where recognition failed."""
        if word.decided:
            return False
        return word.suspect or self.error_probability(word) >= self.chance_of_error

    def doubts_word(self, word: Word) -> bool:
        """Tell whether a word is flagged. One that the user has spelled never is."""
        return (
            not word.spelled and word.confidence is not None and word.confidence <= self.confidence
        )


def confidence_of(word: Word) -> float:
    """Return a word's confidence. One that has none, as in an imported text, counts as certain."""
    return 1.0 if word.confidence is None else word.confidence


def _bounded_quantile(values: np.ndarray, share: float, bound: float) -> float:
    """Return the greatest of the lowest `share` of the values, of those under `bound`."""
    lowest = np.sort(values[values < bound])[: int(share * len(values))]
    return float(lowest[-1]) if len(lowest) else -np.inf


def compute_thresholds(
    transcript: Transcript, level: Thoroughness = THOROUGHNESS["usual"]
) -> ReviewThresholds:
    """Compute the thresholds that flag the level's share of this transcript's gaps and words."""
    words = transcript.words
    cutoff = transcript.cutoff
    end_probabilities = np.array([word.probability or 0.0 for word in words[:-1]])
    errors = np.where(end_probabilities > cutoff, 1 - end_probabilities, end_probabilities)
    confidences = np.array([confidence_of(word) for word in words])
    # Negated, since the highest probabilities of error are wanted.
    gap_threshold = -_bounded_quantile(-errors, level.share_of_gaps, -_MIN_ERROR_PROBABILITY)
    word_threshold = _bounded_quantile(confidences, level.share_of_words, level.confidence)
    return ReviewThresholds(
        cutoff=cutoff,
        chance_of_error=min(gap_threshold, _UNREACHABLE_PROBABILITY),
        confidence=max(word_threshold, _LOW_CONFIDENCE),
        least_worth=level.least_worth,
    )


def stored_thresholds(transcript: Transcript) -> dict[str, ReviewThresholds]:
    """Return the thresholds that were saved in the document, by the name of their thoroughness."""
    return {
        name: ReviewThresholds(
            cutoff, error_probability, confidence, THOROUGHNESS[name].least_worth
        )
        for name, cutoff, error_probability, confidence in transcript.doubt_limits
        if name in THOROUGHNESS
    }


def find_uncertain_gaps(transcript: Transcript) -> list[int]:
    """Return the indices of the words whose following gap the usual review flags, in order."""
    items = find_review_items(transcript.words, compute_thresholds(transcript))
    return [item.start for item in items if item.kind == GAP]


def has_low_confidence(word: Word) -> bool:
    """Tell whether a word's confidence is so low that every review flags it."""
    return not word.spelled and word.confidence is not None and word.confidence < _LOW_CONFIDENCE


def n_best_span_at(words: Sequence[Word], index: int) -> range:
    """Return the span of words, within one paragraph, that share this word's n-best list.

    An alternative replaces that whole span, so its words are asked about together.
    """
    start = index
    stop = index + 1
    if not words[index].alternatives:
        return range(start, stop)

    def are_joined(left: Word, right: Word) -> bool:
        return left.alternatives == right.alternatives and not ends_paragraph(left, right)

    while start and are_joined(words[start - 1], words[start]):
        start -= 1
    while stop < len(words) and are_joined(words[stop - 1], words[stop]):
        stop += 1
    return range(start, stop)


def find_review_items(
    words: Sequence[Word], limits: ReviewThresholds, span: range | None = None
) -> list[ReviewItem]:
    """Return the flagged speakers, words and gaps in order, of `span` or of all words."""
    items: set[ReviewItem] = set()
    last_index = len(words) - 1
    for index in range(len(words)) if span is None else span:
        word = words[index]
        if word.speaker_unsure:
            items.add(ReviewItem(index, SPEAKER, index + 1))
        if limits.doubts_word(word):
            n_best_span = n_best_span_at(words, index)
            items.add(ReviewItem(n_best_span.start, WORDS, n_best_span.stop))
        if limits.doubts_gap(word) and (index < last_index or word.suspect):
            items.add(ReviewItem(index, GAP, index + 1))
    return sorted(items)


def estimate_review_minutes(found: Sequence[ReviewItem]) -> float:
    """Estimate the minutes that it takes to listen to these items and answer them."""
    return sum(_SECONDS_TO_ANSWER[item.kind] for item in found) / 60
