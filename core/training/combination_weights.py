"""The weights of system combination are fitted here, for the fewest expected word errors."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein
from scipy.optimize import minimize

from core.asr.decoding.combination import compute_candidate_features
from core.asr.decoding.confusion_network import join_without_final_mark
from core.asr.decoding.weights import Features
from core.base.errors import InputError
from core.training.hypotheses import RecordingHypotheses
from core.training.word_errors import count_errors, normalise_text
from models.arrays import Floats

TOO_EASY = "the development sets need both right and misheard words; add more recordings"
_INSERTION_COST = 0.25  # against 1 for a missed word, since captioners leave out false starts
_MAX_COST = 8  # in missed words; one failed chunk must not decide the fit
_LIKELIHOOD_WEIGHT = 0.3  # in the loss, against 1 for the expected cost
_LIKELIHOOD_SMOOTHING = 0.01
_L2_PENALTY = 0.5


class LabelledSlot(NamedTuple):
    """This has each of a slot's candidates' features, and what choosing it costs in errors."""

    features: list[Features]
    costs: Floats  # the best candidate's is 0


def _split_reference(recording: RecordingHypotheses) -> list[Sequence[str]]:
    """Return the reference's normalised tokens for each chunk, found by aligning the two."""
    reference = normalise_text(recording.reference, recording.language)
    chunk_tokens = [
        normalise_text(join_without_final_mark(network.words), recording.language)
        for network in recording.networks
    ]
    tokens = [token for chunk in chunk_tokens for token in chunk]
    reference_indices = np.full(len(tokens) + 1, len(reference))  # for each token, and the end
    for step in Levenshtein.opcodes(reference, tokens):
        indices = step.src_start + np.arange(step.dest_end - step.dest_start)
        reference_indices[step.dest_start : step.dest_end] = indices.clip(max=step.src_end)
    boundaries = reference_indices[np.cumsum([0, *map(len, chunk_tokens)])]
    return [reference[start:stop] for start, stop in pairwise(boundaries)]


def _compute_cost(reference: Sequence[str], hypothesis: Sequence[str]) -> float:
    counts = count_errors(reference, hypothesis)
    insertions = counts["wer"] - counts["missed"]
    return counts["missed"] + _INSERTION_COST * insertions


def label_slots(recording: RecordingHypotheses) -> Iterator[LabelledSlot]:
    """Yield those of a recording's slots in which the choice matters."""
    language = recording.language
    for network, reference in zip(recording.networks, _split_reference(recording), strict=True):
        for slot in network.contests:
            before = network.words[: slot.start]
            after = network.words[slot.stop :]
            texts = (
                join_without_final_mark([*before, *candidate.words, *after])
                for candidate in slot.readings
            )
            costs = np.array(
                [_compute_cost(reference, normalise_text(text, language)) for text in texts]
            )
            if costs.max() > costs.min():
                features = compute_candidate_features(network, slot, is_english=language == "en")
                yield LabelledSlot(features, (costs - costs.min()).clip(max=_MAX_COST))


def fit_combination(slots: Sequence[LabelledSlot]) -> Features:
    """Fit the weights that choose among a slot's candidates.

    The loss is the expected cost among the candidates that may win. Some log-likelihood of the
    best candidates is added, so that the posteriors stay honest.
    """
    if not slots:
        raise InputError(TOO_EASY)
    names = list(slots[0].features[0])
    shape = (len(slots), max(len(slot.costs) for slot in slots))  # padded to the fullest slot
    features = np.zeros((*shape, len(names)))
    costs = np.zeros(shape)
    exists = np.zeros(shape, bool)
    for index, slot in enumerate(slots):
        count = len(slot.costs)
        features[index, :count] = [[row[name] for name in names] for row in slot.features]
        costs[index, :count] = slot.costs
        exists[index, :count] = True
    is_best = exists & (costs == 0)
    may_win = features[..., [names.index("heard 0"), names.index("heard 1")]].any(axis=-1)

    def compute_posteriors(weights: Floats, competes: Any) -> Any:
        scores = np.where(competes, features @ weights, -np.inf)
        return np.exp(scores - np.logaddexp.reduce(scores, axis=1, keepdims=True))

    def compute_loss(weights: Floats) -> float:
        likelihoods = (compute_posteriors(weights, exists) * is_best).sum(axis=1)
        log_likelihood = np.log(likelihoods + _LIKELIHOOD_SMOOTHING).sum()
        expected_cost = (compute_posteriors(weights, may_win) * costs).sum()
        penalty = _L2_PENALTY * weights @ weights
        return float(expected_cost - _LIKELIHOOD_WEIGHT * log_likelihood + penalty)

    fitted = minimize(compute_loss, np.zeros(len(names))).x
    return dict(zip(names, fitted.round(3).tolist(), strict=True))
