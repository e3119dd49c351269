"""base and small as users get them, with their pruning masks."""

import re

import numpy as np
import pytest

from audio.engine import encoder, pruning
from audio.signal import RATE
from audio.whisper_folder import weights_in
from tests.helpers import DEV, SAMPLE, SAMPLE_TEXT, needs_dev, pausemark, word_errors
from tests.real_models import SMALL
from tests.sounds import decoded, opening, talk_around, write

pytestmark = pytest.mark.usefixtures("default_models")


@pytest.mark.parametrize("options", [[], ["--unhurried"]])
def test_the_sample_is_heard_with_and_without_shortcuts(options):
    assert word_errors(SAMPLE_TEXT, pausemark("transcribe", SAMPLE, *options)[0]) < 0.04


def test_smalls_masks_prune_it_and_hardly_change_its_frames(monkeypatch):
    model = weights_in(SMALL)
    masks = pruning.masks_for(model)
    assert any(len(layer.near_heads) for layer in masks)
    assert any(len(layer.idle_neurons) for layer in masks)

    def encoded():
        return encoder.Encoder(model, 1, (), exact=False)(opening()).frames.astype(np.float32)

    pruned = encoded()
    monkeypatch.setattr(pruning, "fingerprint", lambda _: "another model")
    whole = encoded()
    change = np.median(np.linalg.norm(pruned - whole, axis=1) / np.linalg.norm(whole, axis=1))
    assert 0 < change < 0.25


@needs_dev
def test_a_korean_passage_is_written_in_korean(tmp_path):
    """With real speech. Whisper spells the robot's Korean of tests/data in English letters."""
    korean = decoded(DEV / "other-languages/ko_lecture.mp3")[2 * RATE : 14 * RATE]
    out, err = pausemark("transcribe", write(tmp_path / "a.wav", talk_around(korean)))
    assert len(re.findall("[가-힣]", out)) > 15
    assert all(text in out for text in ("Good morning", "sentence"))
    assert re.search(r"from 0:\d\d to 0:\d\d is in Korean", err)
