"""base and small as users get them."""

import pytest

from tests.helpers import SAMPLE, SAMPLE_TEXT, pausemark, word_errors
from tests.sounds import OPENING_TEXT, opening, write


@pytest.mark.usefixtures("default_models", "real_voices")
def test_the_command_transcribes_the_sample_and_finds_one_voice():
    out, err = pausemark("transcribe", SAMPLE, "--speakers", "auto")
    assert word_errors(SAMPLE_TEXT, out) < 0.04
    assert ("Speaker" in out, err) == (False, "")


@pytest.mark.usefixtures("default_models")
def test_the_opening_is_heard_without_shortcuts(tmp_path):
    path = write(tmp_path / "a.wav", opening())
    out, _ = pausemark("transcribe", path, "--unhurried", "--language", "en")
    assert word_errors(OPENING_TEXT, out) == 0
