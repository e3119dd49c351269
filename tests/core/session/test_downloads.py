"""The consent for downloads, against the tests' own server and with no window."""

import threading

import pytest

from audio.store.model_specs import PARAKEET, SPEAKER_MODEL, WHISPER_BASE, WHISPER_SMALL
from core.session.talk import State
from core.settings.store import get_settings
from tests import toy_models
from tests.helpers import KOREAN


@pytest.mark.usefixtures("no_models")
def test_nothing_is_fetched_before_consent_and_not_now_is_respected(desk, toy_hub, server):
    toy_hub(WHISPER_BASE)
    toy_hub(PARAKEET)
    downloads = desk.session.downloads
    downloads.request([WHISPER_BASE, PARAKEET])
    question = downloads.question
    assert "Whisper base and NVIDIA’s Parakeet: a download of" in question.text
    assert "MB from 127.0.0.1" in question.text
    downloads.request([SPEAKER_MODEL])
    assert downloads.question is question
    downloads.decline()
    downloads.request([WHISPER_BASE])
    assert downloads.question is None
    downloads.request([WHISPER_BASE], is_essential=True)
    assert downloads.question
    assert not server.requests


@pytest.mark.usefixtures("no_models")
def test_consent_to_one_model_is_none_to_another(desk, toy_hub, server):
    toy_hub(WHISPER_BASE)
    toy_hub(WHISPER_SMALL)
    downloads = desk.session.downloads
    downloads.request([WHISPER_BASE])
    downloads.agree()
    downloads.request([WHISPER_SMALL])
    desk.wait(lambda: downloads.question)
    assert WHISPER_BASE.is_installed
    assert "Whisper small" in downloads.question.text
    assert not [path for path, _ in server.requests if "small" in path]
    assert get_settings().agreed_downloads == []


@pytest.mark.usefixtures("no_models")
def test_an_earlier_releases_consent_does_not_cover_parakeet(desk, toy_hub, server):
    toy_hub(WHISPER_BASE)
    toy_hub(PARAKEET)
    get_settings().update(may_fetch=True)
    desk.session.downloads.request([WHISPER_BASE, PARAKEET])
    desk.wait(lambda: desk.session.downloads.question)
    assert WHISPER_BASE.is_installed
    assert not [path for path, _ in server.requests if "parakeet" in path]


@pytest.mark.usefixtures("no_models")
def test_a_download_that_was_cut_off_goes_on_in_the_next_run(new_desk, toy_hub, server):
    toy_hub(WHISPER_BASE)
    gate = threading.Event()
    server.troubles = [gate]
    downloads = new_desk().session.downloads
    downloads.request([WHISPER_BASE])
    downloads.agree()
    downloads.transfer.cancel()
    gate.set()
    downloads.transfer.close(finish=True)
    assert not WHISPER_BASE.is_installed
    desk = new_desk()
    desk.session.downloads.resume()
    assert desk.session.downloads.question is None
    desk.wait(lambda: not desk.session.downloads.transfer.is_busy)
    assert WHISPER_BASE.is_installed


def test_someone_who_upgrades_is_offered_parakeet_once(new_desk, server):
    toy_models.uninstall(PARAKEET)
    first_run = new_desk().session
    first_run.queue.prepare()
    assert "Parakeet" in first_run.downloads.question.text
    assert "2,509 MB" in first_run.downloads.question.text
    second_run = new_desk().session
    second_run.queue.prepare()
    assert second_run.downloads.question is None
    assert not server.requests


@pytest.mark.parametrize("agrees", [True, False])
def test_small_is_asked_for_only_when_its_language_is_met(desk, toy_hub, server, agrees):
    toy_models.uninstall(WHISPER_SMALL)
    toy_hub(WHISPER_SMALL)
    downloads = desk.session.downloads
    desk.session.opening.open([KOREAN])
    talk = desk.talks[0]
    assert downloads.question is None
    desk.wait(lambda: talk.state == State.LACKS_MODEL or not talk.is_working)
    assert talk.is_partial
    assert "in this language, Pausemark needs OpenAI’s Whisper small" in downloads.question.text
    assert not server.requests
    if agrees:
        downloads.agree()
    else:
        downloads.decline()
    desk.settle()
    assert talk.state == State.READY
    assert not talk.is_partial
    assert WHISPER_SMALL.is_installed == agrees
