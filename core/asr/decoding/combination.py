"""System combination makes one hypothesis of two, by choosing a candidate in each slot.

A log-linear model gives each candidate of a confusion network's slot a posterior probability. The
names of its features are stored with their weights, and N is a recogniser's number:

- "heard N": whether the candidate is that recogniser's first-best.
- "support N" and "log support N": the probability that the recogniser gives it.
- "sureness" and "length": a first-best candidate's mean confidence, and its size.
- "phrase" and "unknown": in English, the trigram's score in context, and its unknown tokens.

Each winning word also gets these features, for the calibration of its confidence:

- "share": the log-odds of its candidate's posterior.
- "changed": whether it is not the primary hypothesis's word.
- "agreed" and "twin": whether the secondary hypothesis has it too, and with what log-odds.
- "least": the lower of the two recognisers' log-odds.
- "beside dispute": whether the hypotheses differ in the word before or after.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from audio.recogniser import RecognisedWord
from audio.recognisers.hotwords import spelling_key
from core.asr.decoding.alignment import is_numeric, spoken_key
from core.asr.decoding.confidence import (
    MAX_ALTERNATIVES,
    WordEvidence,
    calibrate,
    compute_word_features,
)
from core.asr.decoding.confusion_network import (
    Candidate,
    ConfusionNetwork,
    Slot,
    join_without_final_mark,
    mean_confidence,
)
from core.asr.decoding.language_model import score_words
from core.asr.decoding.weights import (
    Features,
    Weights,
    apply_weights,
    clipped_log_odds,
    find_weight_group,
)
from models.arrays import Floats
from models.text import tokens_of

_HOTWORD_BONUS = 2.5  # in log-odds, for a candidate that has a glossary's term
_TRIGRAM_CONTEXT_WORDS = 2  # on each side of a slot
# Every word costs probability, so without this a candidate that skips some would win on that alone.
_WORD_INSERTION_BONUS = 5.0
_SUPPORT_SMOOTHING = 0.02  # gives no support at all a logarithm
_LENGTH_SMOOTHING = 8  # letters
_MIN_SKIPPED_WORDS = 3  # in a phrase that the primary hypothesis lacks, for it to be restored
_MIN_SKIPPED_CONFIDENCE = 0.7  # of each of them
_SECONDARY_MARK_SHARE = 0.25  # the secondary recogniser's share in the log-odds of a mark
_NO_SLOT = -1


def _compute_trigram_features(
    network: ConfusionNetwork, slot: Slot, candidate: Candidate
) -> Features:
    before = network.words[max(slot.start - _TRIGRAM_CONTEXT_WORDS, 0) : slot.start]
    after = network.words[slot.stop : slot.stop + _TRIGRAM_CONTEXT_WORDS]
    scores = list(score_words([*before, *candidate.words, *after]))
    log_probability = sum(score.log_probability for score in scores)
    token_count = sum(len(tokens_of(word.text)) for word in candidate.words)
    return {
        "phrase": log_probability + _WORD_INSERTION_BONUS * token_count,
        "unknown": sum(score.unknown_tokens for score in scores),
    }


def compute_candidate_features(
    heard: ConfusionNetwork, contest: Slot, is_english: bool = True
) -> list[Features]:
    """Compute the features of each candidate in a slot, `contest`, of the network `heard`."""
    rows = []
    for candidate in contest.readings:
        features = _compute_trigram_features(heard, contest, candidate) if is_english else {}
        for recogniser, support in enumerate(candidate.support):
            features[f"heard {recogniser}"] = float(recogniser in candidate.heard_by)
            features[f"support {recogniser}"] = support
            features[f"log support {recogniser}"] = math.log(support + _SUPPORT_SMOOTHING)
        features["sureness"] = 0.0
        features["length"] = 0.0
        if candidate.is_first_best:
            features["sureness"] = mean_confidence(candidate.words)
            # A recogniser skips words far more often than it invents them.
            features["length"] = math.log(len(candidate.key) + _LENGTH_SMOOTHING)
        rows.append(features)
    return rows


def _has_hotword(candidate: Candidate, hotword_keys: Collection[str]) -> bool:
    """Tell whether a recogniser really decoded a hotword, so that an unfitting one does no harm."""
    keys = (candidate.key, *(spelling_key(word.text) for word in candidate.words))
    return candidate.is_first_best and any(key in hotword_keys for key in keys)


def _choose_winner(slot: Slot, posteriors: Floats) -> int:
    """Return the index of the winning candidate.

    Only a first-best candidate may win, since an n-best alternative is one token's guess.
    """
    first_bests = {
        index: candidate for index, candidate in enumerate(slot.readings) if candidate.is_first_best
    }
    keys = [candidate.key for candidate in first_bests.values()]
    if all(keys) and len({is_numeric(key) for key in keys}) > 1:
        return 0  # digits against words are mostly one number, written in two ways
    if len({key.replace("+", "") for key in keys}) == 1 and "+" in keys[0]:
        return 0  # Parakeet has no token for that sign, and writes "C" for "C++"
    if not slot.readings[0].words:
        # The weights were fitted on few skipped phrases, and each costs many words.
        for index, candidate in first_bests.items():
            is_sure = all(word.confidence > _MIN_SKIPPED_CONFIDENCE for word in candidate.words)
            if is_sure and len(candidate.words) >= _MIN_SKIPPED_WORDS:
                return index
    return max(first_bests, key=lambda index: posteriors[index])


def _blend_mark_odds(primary: float | None, secondary: float | None) -> float | None:
    if primary is None or secondary is None:
        return primary
    return primary + _SECONDARY_MARK_SHARE * (secondary - primary)


def _offer_dropped_words(
    run_before: list[WordEvidence], slot: Slot, posteriors: Floats, run: int
) -> list[WordEvidence]:
    """Return the run before a slot that was left empty, with the dropped words on offer after it.

    Those have no place of their own in the transcript.
    """
    dropped_index, dropped = next(
        (index, candidate)
        for index, candidate in enumerate(slot.readings)
        if candidate.is_first_best and candidate.words
    )
    longer = join_without_final_mark([*(evidence.word for evidence in run_before), *dropped.words])
    alternatives = (longer, *run_before[0].alternatives)[:MAX_ALTERNATIVES]
    odds_of_dropping = clipped_log_odds(1 - posteriors[dropped_index])
    return [
        WordEvidence(
            word=word,
            features=features | {"share": min(features["share"], odds_of_dropping)},
            run=run,
            alternatives=alternatives,
        )
        for word, features, *_ in run_before
    ]


class _NetworkDecoder:
    """This walks through one confusion network, and gathers the winning words."""

    def __init__(
        self, network: ConfusionNetwork, weights: Weights, hotword_keys: Collection[str]
    ) -> None:
        self._network = network
        self._weights = weights
        self._hotword_keys = hotword_keys
        self._is_english = "phrase" in weights  # only English has a trigram

    def decode(self) -> Iterator[WordEvidence]:
        runs: list[list[WordEvidence]] = []
        index = 0
        for run, slot in enumerate(self._network.contests):
            runs += self._keep_unrivalled(range(index, slot.start))
            index = slot.stop
            posteriors = self._compute_posteriors(slot)
            winners = self._decide_slot(slot, posteriors, run)
            if winners:
                runs.append(winners)
            elif runs:
                runs[-1] = _offer_dropped_words(runs[-1], slot, posteriors, run)
        runs += self._keep_unrivalled(range(index, len(self._network.words)))
        return (evidence for run_of_words in runs for evidence in run_of_words)

    def _keep_unrivalled(self, span: range) -> list[list[WordEvidence]]:
        """Return each word of a span that lies in no slot, as a run of its own."""
        words = self._network.words
        return [[self._describe(words[index], index, 1.0, _NO_SLOT)] for index in span]

    def _compute_posteriors(self, slot: Slot) -> Floats:
        rows = compute_candidate_features(self._network, slot, self._is_english)
        scores = np.array([apply_weights(features, self._weights) for features in rows])
        for index, candidate in enumerate(slot.readings):
            if _has_hotword(candidate, self._hotword_keys):
                scores[index] += _HOTWORD_BONUS
        return np.asarray(np.exp(scores - np.logaddexp.reduce(scores)))

    def _decide_slot(self, slot: Slot, posteriors: Floats, run: int) -> list[WordEvidence]:
        """Return the winning candidate's words, each with the losing candidates as alternatives."""
        winner = _choose_winner(slot, posteriors)
        candidates = slot.readings
        losers = [index for index in range(len(candidates)) if index != winner]
        losers.sort(key=lambda index: (not candidates[index].is_first_best, -posteriors[index]))
        alternatives = tuple(candidates[index].text for index in losers[:MAX_ALTERNATIVES])
        winners = []
        for index, word in enumerate(candidates[winner].words, slot.start):
            is_primary_word = index < slot.stop and (
                spoken_key(word.text) == spoken_key(self._network.words[index].text)
            )
            primary_index = index if is_primary_word else None
            evidence = self._describe(word, primary_index, posteriors[winner], run)
            winners.append(evidence._replace(alternatives=alternatives))
        return winners

    def _describe(
        self, word: RecognisedWord, primary_index: int | None, posterior: float, run: int
    ) -> WordEvidence:
        """Return a winning word's evidence. It has an index if the primary hypothesis has it."""
        aligned_word = None if primary_index is None else self._network.twins.get(primary_index)
        features = compute_word_features(word, self._is_english)
        features["share"] = clipped_log_odds(posterior)
        features["changed"] = float(primary_index is None)
        features["agreed"] = float(aligned_word is not None)
        features["twin"] = clipped_log_odds(aligned_word.confidence) if aligned_word else 0.0
        features["least"] = min(features["own"], features["twin"])
        features["beside dispute"] = float(
            primary_index is not None and self._is_beside_dispute(primary_index)
        )
        if aligned_word:
            word = replace(
                word,
                end_odds=_blend_mark_odds(word.end_odds, aligned_word.end_odds),
                comma_odds=_blend_mark_odds(word.comma_odds, aligned_word.comma_odds),
            )
        return WordEvidence(word, features, run)

    def _is_beside_dispute(self, index: int) -> bool:
        return any(
            0 <= neighbour < len(self._network.words) and neighbour not in self._network.twins
            for neighbour in (index - 1, index + 1)
        )


def choose_words(
    heard: ConfusionNetwork, weights: Weights, terms: Collection[str] = ()
) -> Iterator[WordEvidence]:
    """Yield the winning words of the network `heard`, each with the evidence that it is right.

    `terms` are the spelling keys of the hotwords.
    """
    return _NetworkDecoder(heard, weights, terms).decode()


def combine(
    network: ConfusionNetwork, language: str, hotword_keys: Collection[str] = (), model: str = ""
) -> list[RecognisedWord]:
    """Return a network's winning words, calibrated. `model` names the second pass's model."""
    group = find_weight_group(language, model)
    winners = list(choose_words(network, group["readings"], hotword_keys))
    return calibrate(winners, group["confidence"]["twice"])
