"""What the encoder leaves out: far keys for the heads that look nearby, and idle neurons."""

import numpy as np
import pytest

from audio.recognisers.whisper import encoder, pruning, pruning_analysis
from audio.recognisers.whisper.graph_builder import GraphBuilder
from audio.recognisers.whisper.local_attention import make_attention_blocks
from audio.recognisers.whisper.model_folder import open_whisper_weights
from audio.samples import SAMPLE_RATE
from tests import real_models
from tests.sounds import opening, talk


@pytest.mark.parametrize("seed", range(30))
def test_each_block_sees_its_own_frames_and_its_keys_stand_for_the_whole_chunk(seed):
    chance = np.random.default_rng(seed)
    count = int(chance.integers(60, [200, 1500][seed % 2]))
    frames = chance.normal(size=(count, 8)).astype(np.float32)
    frames[sink := chance.integers(count)] *= 100
    sizes = chance.integers(1, 17, count).astype(np.float32)
    blocks = make_attention_blocks(frames, sizes)
    assert blocks.queries.ravel()[:count].tolist() == list(range(count))
    for queries, keys, weights in zip(*blocks, strict=True):
        stands_for = np.bincount(keys, np.exp(weights), count)
        assert stands_for.sum() == pytest.approx(sizes.sum(), rel=1e-4)
        assert stands_for[sink] == pytest.approx(sizes[sink], rel=1e-4)
        assert (stands_for[queries] >= sizes[queries] * 0.999).all()


def test_base_has_its_masks_and_another_model_has_none():
    base, *others = (
        sum(
            len(layer.near_heads)
            for layer in pruning.load_pruning_masks(open_whisper_weights(folder))
        )
        for folder in (real_models.base(), real_models.tiny(), real_models.tiny_files())
    )
    assert (base > 0, others) == (True, [0, 0])


def test_the_masks_that_are_found_change_the_frames_far_less_than_arbitrary_ones(
    monkeypatch, tmp_path
):
    model = open_whisper_weights(real_models.tiny())
    monkeypatch.setattr(pruning_analysis, "_MIN_PRUNED_NEURONS", 0)
    monkeypatch.setattr(pruning_analysis, "_PRUNED_NEURON_MULTIPLE", 8)
    frames, sizes, _ = encoder.EncoderStem(model, 1, exact=False)(talk()[-20 * SAMPLE_RATE :])
    found = pruning_analysis.choose_pruning_masks(
        [pruning_analysis.collect_layer_statistics(model, frames, sizes)]
    )
    assert any(len(one.near_heads) for one in found)
    assert any(len(one.idle_neurons) for one in found)

    def encoded(layers):
        np.savez(
            file := tmp_path / "a.npz",
            **pruning.flatten_masks({pruning.fingerprint(model): layers}),
        )
        monkeypatch.setattr(pruning, "FILE", file)
        return encoder.Encoder(model, 1, (), exact=False)(opening()).frames.astype(np.float32)

    whole = encoded([pruning.PruningMasks()] * len(found))
    shifted = [one._replace(idle_neurons=np.arange(len(one.idle_neurons))) for one in found]
    analysed, arbitrary = (
        np.median(np.linalg.norm(encoded(layers) - whole, axis=1) / np.linalg.norm(whole, axis=1))
        for layers in (found, shifted)
    )
    assert analysed < arbitrary / 2, (analysed, arbitrary)


@pytest.mark.parametrize("near", [[1, 4], range(6)])
def test_near_heads_change_nothing_where_all_frames_are_near(near):
    model = open_whisper_weights(real_models.tiny())
    frames = encoder.EncoderStem(model, 1, exact=True)(opening())[0][:100]
    sizes = np.random.default_rng(0).integers(1, 4, 100).astype(np.float32)
    whole, in_blocks = (
        encoder._Layer(GraphBuilder(model, 1, exact=True), 0, 6, own, False).run(frames, sizes)
        for own in (pruning.PruningMasks(), pruning.PruningMasks(np.array(near)))
    )
    np.testing.assert_allclose(in_blocks, whole, atol=1e-3)
