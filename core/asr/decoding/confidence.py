"""Confidence calibration estimates the probability that each recognised word is right.

A recogniser's own probability is a poor guide: it is too sure, and blind to what lies around the
word. So a logistic regression weighs it with other evidence. The features' names are stored with
their weights:

- "own": the recogniser's log-odds for the word.
- "pace": how far the word's duration is from what its letters would take to say.
- "rarity": how rare the word is in English.
- "before", "after" and "around": the log-odds of its neighbours, since errors come in runs.

Parakeet's words have more:

- "certainty": the logarithm of how near its probability is to 1, far beyond where "own" is clipped.
- "entropy": the logarithm of the entropy at its least sure step.
- "runner-up": the logarithm of its best alternative's probability.
- "trigram": in English, the language model's log probability of it.
- "filler": whether it is an English sound of hesitation, which no one needs to check.

`combination` adds features for a word that came from two hypotheses.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from audio.recogniser import RecognisedWord
from audio.recognisers.hotwords import spelling_key
from core.asr.decoding.language_model import frequency_rank, score_words
from core.asr.decoding.weights import (
    MAX_LOG_ODDS,
    Features,
    Weights,
    apply_weights,
    clipped_log_odds,
)
from core.transcript.disfluencies.lexicon import FILLERS
from models.text import tokens_of

MAX_ALTERNATIVES = 3  # as many as a document stores for a word
_OFFER_BELOW_CONFIDENCE = 0.97  # a surer word gets no alternatives
_MIN_WORD_S = 0.02
_S_PER_LETTER = 0.06
_RANK_OUTSIDE_ENGLISH = 300  # stands in for every word's rank
_RANK_SMOOTHING = 10  # is added to a rank, so that the commonest words hardly differ
_USUAL_LOG_RANK = 6
_NEIGHBOURHOOD_WORDS = 6  # on each side
_TINY = 1e-6  # gives 0 a logarithm
_RUNNER_UP_SMOOTHING = 0.003  # stands in for an alternative that was too unlikely to be sought
_MIN_TRIGRAM_LOG_PROBABILITY = -20.0


class WordEvidence(NamedTuple):
    """This is a word of the final hypothesis, with the evidence that it is right."""

    word: RecognisedWord
    features: Features
    run: int  # a number that the words of one slot share, or -1 if the word had no rival
    alternatives: tuple[str, ...] = ()  # to that whole run of words


def compute_word_features(word: RecognisedWord, is_english: bool) -> Features:
    """Compute the features that any recogniser's word has."""
    letter_count = len("".join(tokens_of(word.text)))
    expected_s = _S_PER_LETTER * (letter_count + 1)
    duration_s = max(word.end - word.start, _MIN_WORD_S)
    rank = frequency_rank(word.text) if is_english else _RANK_OUTSIDE_ENGLISH
    return {
        "own": clipped_log_odds(word.confidence),
        "pace": abs(math.log(duration_s / expected_s)),
        "rarity": math.log(rank + _RANK_SMOOTHING) - _USUAL_LOG_RANK,
    }


def is_from_parakeet(words: Sequence[RecognisedWord]) -> bool:
    """Tell whether these are Parakeet's words. No other recogniser reports an entropy."""
    return any(word.entropy is not None for word in words)


def _compute_parakeet_features(words: Sequence[RecognisedWord], is_english: bool) -> list[Features]:
    rows = [
        {
            "certainty": -math.log(max(1 - word.confidence, _TINY)),
            "entropy": math.log((word.entropy or 0.0) + _TINY),
            "runner-up": math.log(max(word.runner_chances, default=0.0) + _RUNNER_UP_SMOOTHING),
        }
        for word in words
    ]
    if is_english:
        for features, word, score in zip(rows, words, score_words(words), strict=True):
            features["trigram"] = max(score.log_probability, _MIN_TRIGRAM_LOG_PROBABILITY)
            features["filler"] = float(spelling_key(word.text) in FILLERS["en"])
    return rows


def gather_evidence(words: Sequence[RecognisedWord], is_english: bool) -> list[WordEvidence]:
    """Return the evidence for the words of a hypothesis that was combined with no other."""
    rows = [compute_word_features(word, is_english) for word in words]
    if is_from_parakeet(words):
        for features, more in zip(rows, _compute_parakeet_features(words, is_english), strict=True):
            features |= more
    return [
        WordEvidence(
            word=word,
            features=rows[index],
            run=index,
            alternatives=word.runners_up[:MAX_ALTERNATIVES],
        )
        for index, word in enumerate(words)
    ]


def add_neighbour_features(words: Sequence[WordEvidence]) -> list[Features]:
    """Return each word's features, together with those that tell of its neighbours."""
    weakest_odds = [
        min(evidence.features.get(name, MAX_LOG_ODDS) for name in ("own", "share", "least"))
        for evidence in words
    ]
    padded = [MAX_LOG_ODDS, *weakest_odds, MAX_LOG_ODDS]
    rows = []
    for index, evidence in enumerate(words, 1):
        around = padded[max(index - _NEIGHBOURHOOD_WORDS, 0) : index + _NEIGHBOURHOOD_WORDS + 1]
        neighbours = {
            "before": padded[index - 1],
            "after": padded[index + 1],
            "around": fmean(around),
        }
        rows.append(evidence.features | neighbours)
    return rows


def calibrate(words: Sequence[WordEvidence], weights: Weights) -> list[RecognisedWord]:
    """Return copies of the words whose confidence is their probability of being right.

    Alternatives are kept only for a run of words in which some word is in doubt.
    """
    rows = add_neighbour_features(words)
    confidences = [1 / (1 + math.exp(-apply_weights(row, weights))) for row in rows]
    pairs = list(zip(words, confidences, strict=True))
    doubtful_runs = {
        evidence.run for evidence, confidence in pairs if confidence < _OFFER_BELOW_CONFIDENCE
    }
    return [
        replace(
            evidence.word,
            confidence=confidence,
            runners_up=evidence.alternatives if evidence.run in doubtful_runs else (),
        )
        for evidence, confidence in pairs
    ]
