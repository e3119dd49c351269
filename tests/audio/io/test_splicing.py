import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from audio.io.splicing import splice_spans
from audio.samples import SAMPLE_RATE

LENGTH = 3000
EDGES = st.lists(st.integers(0, LENGTH + 500), min_size=2, max_size=6).map(sorted)


@given(st.lists(EDGES, max_size=5).map(sorted), st.integers(1, 9))
def test_just_the_spans_are_heard_however_the_blocks_fall(edge_lists, block_count):
    groups = [list(zip(edges[::2], edges[1::2], strict=False)) for edges in edge_lists]
    in_seconds = [np.divide(spans, SAMPLE_RATE).tolist() for spans in groups]

    def splice(samples):
        return list(splice_spans(np.array_split(samples, block_count), in_seconds))

    numbers = np.arange(LENGTH, dtype=np.float32)
    for spans, sound, gains in zip(groups, splice(numbers), splice(numbers * 0 + 1), strict=True):
        expected = np.concatenate([numbers[start:end] for start, end in spans])
        np.testing.assert_allclose(sound, expected * gains, rtol=1e-6)
        assert np.count_nonzero(gains < 1) <= len(spans) * SAMPLE_RATE // 100
