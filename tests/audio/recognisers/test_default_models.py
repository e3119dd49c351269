"""base and small as users get them, with their pruning masks."""

import numpy as np
import pytest

from audio.recognisers.whisper import encoder, pruning
from audio.recognisers.whisper.model_folder import open_whisper_weights
from tests import real_models
from tests.helpers import SAMPLE, SAMPLE_TEXT, pausemark, word_errors
from tests.sounds import OPENING_TEXT, opening, write


@pytest.mark.usefixtures("default_models", "real_voices")
def test_the_command_transcribes_the_sample_and_finds_one_voice():
    out, err = pausemark("transcribe", SAMPLE, "--speakers", "auto")
    assert word_errors(SAMPLE_TEXT, out) < 0.04
    assert ("Speaker" in out, err) == (False, "")


@pytest.mark.usefixtures("default_models")
def test_the_opening_is_heard_without_shortcuts(tmp_path):
    out, _ = pausemark("transcribe", write(tmp_path / "a.wav", opening()), "--unhurried")
    assert word_errors(OPENING_TEXT, out) == 0


def test_smalls_masks_prune_it_and_hardly_change_its_frames(monkeypatch):
    model = open_whisper_weights(real_models.small())
    masks = pruning.load_pruning_masks(model)
    assert any(len(layer.near_heads) for layer in masks)
    assert any(len(layer.idle_neurons) for layer in masks)

    def encoded():
        return encoder.Encoder(model, 1, (), exact=False)(opening()).frames.astype(np.float32)

    pruned = encoded()
    monkeypatch.setattr(pruning, "fingerprint", lambda _: "another model")
    whole = encoded()
    change = np.median(np.linalg.norm(pruned - whole, axis=1) / np.linalg.norm(whole, axis=1))
    assert 0 < change < 0.25
