"""What the encoder leaves out: far keys for the heads that look nearby, and idle neurons."""

import numpy as np
import pytest

from audio.engine import encoder, pruning, pruning_analysis
from audio.engine.graph import Graph
from audio.engine.near_attention import blocks_of
from audio.signal import RATE
from audio.whisper_folder import weights_in
from tests import real_models
from tests.sounds import opening, talk


@pytest.mark.parametrize("seed", range(30))
def test_each_block_sees_its_own_frames_and_its_keys_stand_for_the_whole_chunk(seed):
    chance = np.random.default_rng(seed)
    count = int(chance.integers(60, [200, 1500][seed % 2]))
    frames = chance.normal(size=(count, 8)).astype(np.float32)
    frames[sink := chance.integers(count)] *= 100
    sizes = chance.integers(1, 17, count).astype(np.float32)
    blocks = blocks_of(frames, sizes)
    assert blocks.queries.ravel()[:count].tolist() == list(range(count))
    for queries, keys, weights in zip(*blocks, strict=True):
        stands_for = np.bincount(keys, np.exp(weights), count)
        assert stands_for.sum() == pytest.approx(sizes.sum(), rel=1e-4)
        assert stands_for[sink] == pytest.approx(sizes[sink], rel=1e-4)
        assert (stands_for[queries] >= sizes[queries] * 0.999).all()


def test_base_has_its_masks_and_another_model_has_none():
    base, *others = (
        sum(len(layer.near_heads) for layer in pruning.masks_for(weights_in(folder)))
        for folder in (real_models.base(), real_models.tiny(), real_models.tiny_files())
    )
    assert (base > 0, others) == (True, [0, 0])


def test_the_masks_that_are_found_change_the_frames_far_less_than_arbitrary_ones(
    monkeypatch, tmp_path
):
    model = weights_in(real_models.tiny())
    monkeypatch.setattr(pruning_analysis, "_MIN_PRUNED_NEURONS", 0)
    monkeypatch.setattr(pruning_analysis, "_PRUNED_NEURON_MULTIPLE", 8)
    frames, sizes, _ = encoder.Stem(model, 1, exact=False)(talk()[-20 * RATE :])
    found = pruning_analysis.masks_from([pruning_analysis.observe(model, frames, sizes)])
    assert any(len(one.near_heads) for one in found)
    assert any(len(one.idle_neurons) for one in found)

    def encoded(layers):
        np.savez(
            file := tmp_path / "a.npz", **pruning.as_arrays({pruning.fingerprint(model): layers})
        )
        monkeypatch.setattr(pruning, "FILE", file)
        return encoder.Encoder(model, 1, (), exact=False)(opening()).frames.astype(np.float32)

    whole = encoded([pruning.Masks()] * len(found))
    shifted = [one._replace(idle_neurons=np.arange(len(one.idle_neurons))) for one in found]
    analysed, arbitrary = (
        np.median(np.linalg.norm(encoded(layers) - whole, axis=1) / np.linalg.norm(whole, axis=1))
        for layers in (found, shifted)
    )
    assert analysed < arbitrary / 2, (analysed, arbitrary)


@pytest.mark.parametrize("near", [[1, 4], range(6)])
def test_near_heads_change_nothing_where_all_frames_are_near(near):
    model = weights_in(real_models.tiny())
    frames = encoder.Stem(model, 1, exact=True)(opening())[0][:100]
    sizes = np.random.default_rng(0).integers(1, 4, 100).astype(np.float32)
    whole, in_blocks = (
        encoder._Layer(Graph(model, 1, exact=True), 0, 6, own, False).run(frames, sizes)
        for own in (pruning.Masks(), pruning.Masks(np.array(near)))
    )
    np.testing.assert_allclose(in_blocks, whole, atol=1e-3)
