"""The consent for downloads, against the tests' own server and with no window."""

import threading

import pytest

from audio.store.model_specs import PARAKEET, SPEAKER_MODEL, WHISPER_BASE, WHISPER_SMALL
from core.settings.store import get_settings

pytestmark = pytest.mark.usefixtures("no_models")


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


def test_an_earlier_releases_consent_does_not_cover_parakeet(desk, toy_hub, server):
    toy_hub(WHISPER_BASE)
    toy_hub(PARAKEET)
    get_settings().update(may_fetch=True)
    desk.session.downloads.request([WHISPER_BASE, PARAKEET])
    desk.wait(lambda: desk.session.downloads.question)
    assert WHISPER_BASE.is_installed
    assert not [path for path, _ in server.requests if "parakeet" in path]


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
