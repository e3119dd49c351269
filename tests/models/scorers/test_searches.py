"""Every search against enumeration of all segmentations."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.arrays import shifted
from models.scorers import bidirectional, hmm, voting
from models.training.kneser_ney import estimate_trigram
from models.vocabulary import BOUNDARY
from tests.models.scorers.test_ngram import STREAMS

TALKS = st.lists(st.tuples(st.integers(1, 4), st.booleans()), min_size=2, max_size=7)
FAVOURS = st.sampled_from([0.0, 0.71, -1.3])


def path_probability(model, ids, ends):
    state, total = model.start, 0.0
    for token, end in zip(ids, ends, strict=True):
        for event in (token, BOUNDARY)[: 1 + end]:
            log_probability, state = model.score(state, event)
            total += log_probability
    return math.exp(total)


def enumerated(model, ids, candidates, favour, combine):
    choices = [(False, True) if candidate else (False,) for candidate in candidates[:-1]]
    paths = {
        e: path_probability(model, ids, (*e, True)) * math.exp(favour * sum(e))
        for e in product(*choices)
    }
    return {
        gap: math.log(
            combine(p for e, p in paths.items() if e[gap])
            / combine(p for e, p in paths.items() if not e[gap])
        )
        for gap, candidate in enumerate(candidates[:-1])
        if candidate
    }


def voted_by_enumeration(model, ids, candidates, favour, size):
    """At the next candidate: P1 + P2 through a boundary against P3 + P4 through none."""
    places = [gap for gap, candidate in enumerate(candidates[:-1]) if candidate]
    ends, odds = [False] * len(ids), {}
    for gap, following in zip(places, [*places[1:], len(ids) - 1], strict=False):
        sums = []
        for ends[gap] in (True, False):
            upto, marks = ids[: following + 1], ends[:following]
            total = path_probability(model, upto, [*marks, True])
            if following < len(ids) - 1:
                total += sum(
                    path_probability(model, [*upto, t], [*marks, False, False])
                    for t in range(1, size)
                )
            sums.append(total)
        odds[gap] = math.log(sums[0] / sums[1]) + favour
        ends[gap] = odds[gap] > 1e-9
    return odds


@given(STREAMS, TALKS, st.sampled_from([0.013, 0.71, -1.3]))
def test_voting(stream, talk, favour):
    model, (ids, candidates) = estimate_trigram(stream, 5), map(list, zip(*talk, strict=True))
    got = voting.search_by_voting(model, ids, candidates, favour)
    expected = voted_by_enumeration(model, ids, candidates, favour, 5)
    assert got[:-1] == pytest.approx(
        [expected.get(gap, hmm.NO_BOUNDARY_ODDS) for gap in range(len(ids) - 1)]
    )


@pytest.mark.parametrize(("search", "combine"), [(hmm.forward_backward, sum), (hmm.viterbi, max)])
@given(STREAMS, TALKS, FAVOURS)
def test_chain_searches(search, combine, stream, talk, favour):
    model, (ids, candidates) = estimate_trigram(stream, 5), zip(*talk, strict=True)
    got = search(model.steps(np.array(ids)).transitions(np.array(candidates), favour))
    expected = enumerated(model, ids, candidates, favour, combine)
    assert got[:-1] == pytest.approx(
        [expected.get(gap, hmm.NO_BOUNDARY_ODDS) for gap in range(len(ids) - 1)], abs=1e-6
    )


@given(STREAMS, st.lists(st.integers(1, 4), min_size=2, max_size=6))
def test_liu_and_zongs_recursions_look_one_word_past_the_gap(stream, ids):
    def one_word_past(model, tokens, gap):
        sums = [
            sum(
                path_probability(model, tokens[: gap + 2], (*e, end, False))
                for e in product((0, 1), repeat=gap)
            )
            for end in (True, False)
        ]
        return math.log(sums[0] / sums[1])

    normal, reverse = estimate_trigram(stream, 5), estimate_trigram(shifted(stream[::-1], 1), 5)
    gaps, everywhere = range(len(ids) - 1), np.ones(len(ids), bool)
    assert bidirectional.score_left_to_right(normal, np.array(ids), everywhere)[
        :-1
    ] == pytest.approx([one_word_past(normal, ids, gap) for gap in gaps], abs=1e-6)
    assert bidirectional.score_right_to_left(reverse, np.array(ids), everywhere)[
        :-1
    ] == pytest.approx(
        [one_word_past(reverse, ids[::-1], len(ids) - 2 - gap) for gap in gaps], abs=1e-6
    )


def test_interpolation_mixes_each_probability():
    low, high = (hmm.StepProbabilities(*np.log(np.full((3, 1), p))) for p in (0.1, 0.6))
    assert np.exp(low.mixed(high, 0.4).close) == pytest.approx([0.6 * 0.1 + 0.4 * 0.6])
