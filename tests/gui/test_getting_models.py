import threading

import pytest

from audio.store import model_specs
from core.session.talk import State
from core.settings.store import get_settings
from tests import toy_models
from tests.gui.conftest import press
from tests.model_server import path_of
from tests.sounds import opening, write


@pytest.fixture
def recording(tmp_path):
    return write(tmp_path / "a.wav", opening())


def test_it_asks_once_and_drafts_while_the_larger_model_arrives(
    no_models, toy_hub, server, user, recording
):
    toy_hub(model_specs.WHISPER_BASE)
    toy_hub(model_specs.PARAKEET)
    server.troubles, bar = [None, gate := threading.Event()], user.window.models
    user.drop(recording)
    user.wait(bar.isVisible)
    talk = user.window.talk
    assert talk.state == State.LACKS_MODEL
    assert "base and NVIDIA’s Parakeet: a download of 2 MB from 127.0.0.1" in bar.message.text()
    assert not server.requests
    assert "download" in user.window.welcome.presets.currentText()
    press(bar, "Download")
    user.wait(lambda: "morning" in user.shown and talk.state == State.LACKS_MODEL)
    assert talk.is_partial
    user.select("morning")
    user.type("evening")
    gate.set()
    user.wait(lambda: talk.state == State.READY)
    assert user.shown.startswith("Good evening")
    assert not user.told
    begun = [path for path, offset in server.requests if offset == 0]
    assert [path for path in begun if path.endswith(".safetensors")] == [
        path_of(model, "model.safetensors")
        for model in (model_specs.WHISPER_BASE, model_specs.PARAKEET)
    ]
    assert not get_settings().agreed_downloads
    assert "download" not in user.window.welcome.presets.currentText()


def test_with_no_network_it_says_so_and_takes_a_copy(no_models, user, recording, tmp_path):
    bar = user.window.models
    user.drop(recording)
    user.wait(bar.isVisible)
    press(bar, "Download")
    user.wait(lambda: "huggingface.co" in bar.message.text())

    def close_when_done(dialog):
        user.wait(lambda: not dialog.transfer.is_busy)
        dialog.accept()

    user.will_answer(toy_models.whisper(), close_when_done)
    press(bar, "I Have a Copy…")
    user.wait(lambda: user.window.talk.state == State.READY)
    assert user.shown.startswith("Good morning")
    assert "larger speech model is missing" in user.told


def test_not_now_leaves_the_talk_to_be_tried_again(no_models, user, recording):
    user.drop(recording)
    user.wait(user.window.models.isVisible)
    press(user.window.models, "Not Now")
    assert user.window.talk.state == State.FAILED
    press(user.window.progress, "Try Again")
    assert user.window.models.isVisible()


def test_the_speaker_model_is_offered_in_one_line(server, voices_hub, user, recording):
    (model_specs.SPEAKER_MODEL.folder / "converted.json").unlink()
    assert user.open(recording).state == State.READY
    assert "tell speakers apart" in user.window.models.message.text()
    assert not server.requests
    press(user.window.models, "Download")
    user.wait(lambda: "Speakers are told apart" in user.told)
    assert model_specs.SPEAKER_MODEL.is_installed
