import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from sklearn.tree import DecisionTreeClassifier

from audio.dsp.prosody import pitch_semitones
from core.transcript.languages import find_pack
from models.gaps import Gaps
from models.linear import LinearClassifier
from models.scorers.bidirectional import matching_strings, score_mebn
from models.scorers.maxent import maxent_features
from models.scorers.prosody import prosodic_evidence
from models.scoring import score_gaps
from models.training.classifiers import fit_forest, fit_iterative_scaling, fit_maxent
from models.training.word_classes import induce_word_classes

KEYS = np.array([[7]] * 40 + [[9]] * 40)
LABELS = np.array([True] * 30 + [False] * 10 + [True] * 8 + [False] * 32)


def test_iterative_scaling_reaches_the_observed_odds():
    weights = fit_iterative_scaling(KEYS, LABELS, min_count=1).arrays["weights"]
    assert weights == pytest.approx([math.log(30 / 10), math.log(8 / 32)], abs=0.04)


def test_maxent_reaches_the_optimum_under_its_gaussian_prior():
    optimum = brentq(lambda w: 30 - 40 / (1 + math.exp(-w)) - w / 0.1, -5, 5)
    assert fit_maxent(KEYS, LABELS, variance=0.1).arrays["weights"][0] == pytest.approx(
        optimum, abs=0.02
    )


def test_matching_strings_hold_the_boundaries_on_their_own_side():
    ids, ends = np.array([5, 6, 7, 8]), np.array([True, False, True, False])
    keys = matching_strings(ids, ends, ends)[1]
    unpacked = [[int(key) >> shift & 0xFFFF for shift in (48, 32, 16, 0)] for key in keys]
    assert unpacked == [
        [0, 0, 0, 6],
        [1, 0, 6, 0],
        [2, 6, 0, 5],
        [3, 0, 0, 7],
        [4, 0, 7, 0],
        [5, 7, 0, 8],
    ]


def test_mebn_multiplies_both_directions_by_their_contexts_weights():
    weights = LinearClassifier(
        {"keys": np.array([5, 3 << 48 | 6]), "weights": np.array([0.5, 0.25])}
    )
    odds = score_mebn(weights, np.array([5, 6]), np.array([1.0, 9]), np.array([-3.0, 9]))
    assert odds[0] == 1 - 3 + 0.5 + 0.25


def test_a_flattened_tree_answers_as_the_learner_does():
    rows = np.random.default_rng(1).normal(size=(600, 3))
    labels = rows[:, 0] + rows[:, 1] ** 2 > 1
    bag = np.random.default_rng(0).integers(600, size=600)
    learner = DecisionTreeClassifier(
        criterion="entropy", max_depth=10, min_samples_leaf=15, random_state=0
    )
    expected = learner.fit(rows[bag], labels[bag]).predict_proba(rows)[:, 1]
    assert fit_forest(rows, labels, trees=1).posteriors(rows) == pytest.approx(expected, abs=1e-6)


def test_posteriors_are_thresholded_cumulatively():
    same = np.zeros(3, np.int64)
    keys = maxent_features(
        same, same, None, same > 0, np.full(3, np.nan), np.log([0.4 / 0.6, 0.6 / 0.4, 0.8 / 0.2])
    )
    thresholds = keys[:, -9:-2]
    assert [(thresholds[0] != row).sum() for row in thresholds] == [0, 1, 2]


def test_words_used_alike_share_an_induced_class():
    stream = np.array([token for a in (3, 5) for b in (4, 6) for token in (a, b, 0)] * 10)
    classes = induce_word_classes(stream, 7, 5)
    assert classes[3] == classes[5] != classes[4] == classes[6]


def timed(pause):
    gaps = Gaps.of_text("we looked at the results today we will go on".split())
    pauses = np.zeros(10)
    pauses[4] = pause
    return replace(gaps, pauses=pauses, durations=np.full(10, 0.3))


@pytest.mark.parametrize("scorer", ["hmm", "maxent", "hmm-maxent", "neural"])
def test_a_pause_is_evidence_for_an_end(scorer):
    pack = find_pack("en")
    assert score_gaps(scorer, pack, timed(0.9))[4] > score_gaps(scorer, pack, timed(0))[4] + 1


def test_the_combination_averages_the_two_posteriors():
    pack = find_pack("en")
    hmm, maxent, both = (
        score_gaps(name, pack, timed(0.3))[4] for name in ("hmm", "maxent", "hmm-maxent")
    )
    mean = (1 / (1 + math.exp(-hmm)) + 1 / (1 + math.exp(-maxent))) / 2
    assert both == pytest.approx(math.log(mean / (1 - mean)) + pack.offsets["hmm-maxent"]["timed"])


def test_prosody_uses_whichever_measurements_there_are():
    forests, gaps = find_pack("en").forests, timed(0.9)
    with_sound = replace(gaps, prosody=np.random.default_rng(0).normal(0, 3, (10, 4)))
    assert np.isnan(prosodic_evidence(Gaps.of_text(gaps.tokens), *forests)).all()
    assert prosodic_evidence(with_sound, *forests)[4] != prosodic_evidence(gaps, *forests)[4] > 0


def test_pitch_of_a_tone():
    tone = np.sin(np.arange(8000) * 2 * np.pi * 200 / 16000).astype(np.float32)
    assert np.nanmedian(pitch_semitones(tone)) == pytest.approx(12)


@pytest.mark.parametrize("scorer", ["ngram", "ngram-viterbi", "ngram-tags", "hmm", "maxent"])
def test_a_change_of_speaker_is_evidence_for_an_end(scorer):
    gaps = Gaps.of_text("i think that is the plan we can start on monday".split())
    turned = replace(gaps, turns=np.arange(11) == 5)
    assert (
        score_gaps(scorer, find_pack("en"), turned)[5]
        > score_gaps(scorer, find_pack("en"), gaps)[5]
    )
