import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.transcript.languages import find_pack
from models.arrays import read_arrays, write_arrays
from models.training.kneser_ney import estimate_discounts, estimate_trigram
from models.vocabulary import BOUNDARY

A, B = 1, 2
STREAMS = st.lists(
    st.lists(st.integers(1, 4), min_size=1, max_size=5), min_size=1, max_size=12
).map(
    lambda sentences: np.array([token for sentence in sentences for token in (*sentence, BOUNDARY)])
)


def test_probabilities_worked_out_by_hand():
    model = estimate_trigram(np.array([A, B, BOUNDARY, A, B, BOUNDARY, B, BOUNDARY]), 3)
    # Discounts are 0.5 and 1. Distinct words before <s>, a and b: 1, 1 and 2.
    unigram_b = (2 - 1) / 4 + (0.5 + 0.5 + 1) / 4 / 3
    b_after_a = (1 - 0.5) / 1 + 0.5 * unigram_b
    assert math.exp(model.score((BOUNDARY, A), B)[0]) == pytest.approx(
        (2 - 1) / 2 + 0.5 * b_after_a
    )
    assert math.exp(model.score((B, A), B)[0]) == pytest.approx(b_after_a)
    assert math.exp(model.score(model.start, B)[0]) == pytest.approx(0.5 / 3 + 1.5 / 3 * unigram_b)


def test_discounts_follow_chen_and_goodman():
    counts = np.repeat([1, 2, 3, 4], [8, 4, 2, 1])
    assert np.unique(estimate_discounts(counts)).tolist() == [0.5, 1.25, 2.0]


@given(STREAMS, st.integers(0, 4), st.integers(0, 4), st.integers(1, 2))
def test_every_context_sums_to_one_with_or_without_pruning(stream, older, newer, min_count):
    model = estimate_trigram(stream, 5, min_count)
    single = [model.score((older, newer), token)[0] for token in range(5)]
    together = model.log_probabilities(np.full(5, older), np.full(5, newer), np.arange(5))
    assert np.exp(single).sum() == pytest.approx(1, abs=1e-6)
    assert together == pytest.approx(single)


def test_a_boundary_cuts_off_the_history():
    model = find_pack("en").ngram
    assert model.score((7, 9), BOUNDARY)[1] == model.start


def test_arrays_come_back_as_stored(tmp_path):
    arrays = {
        "some_keys": np.array([3, 2**40]),
        "table": np.ones((2, 3), np.float16),
        "none": np.zeros(0, np.uint8),
    }
    write_arrays(tmp_path / "part.npz", arrays)
    loaded = read_arrays(tmp_path / "part.npz")
    assert {n: a.tolist() for n, a in loaded.items()} == {n: a.tolist() for n, a in arrays.items()}
