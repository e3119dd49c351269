import os
import shutil
import zipfile

import pytest

from audio.errors import AudioError
from audio.store.local_install import install_model
from core.asr import model_registry
from core.base import folders
from tests import real_models, toy_models
from tests.helpers import KOREAN, VOSK_MODEL, link, pausemark
from tests.model_server import VOSK_NAME, ZIP_PATH, faster_whisper_pages
from tests.sounds import opening, write


def installed():
    return [
        model.name
        for model in model_registry.known_models()
        if not model_registry.is_default(model)
    ]


def test_the_online_list_leaves_out_what_is_obsolete_unsafe_or_no_recogniser(server):
    rows = [
        line.split()[:3]
        for line in pausemark("models", "list", "--online", "--language", "ko")[0].splitlines()
    ]
    assert [row for row in rows if row[1] == "Vosk"] == [[VOSK_NAME, "Vosk", "ko"]]
    assert ["faster-whisper-small", "Whisper", "any"] in rows


@pytest.mark.parametrize("resumes", [True, False])
def test_a_download_goes_on_after_a_dropped_connection_and_a_429(server, resumes):
    server.troubles, server.resumes = [1_000_000, "429"], resumes
    pausemark("models", "download", VOSK_NAME)
    assert server.requests[1:] == [(ZIP_PATH, 0), *[(ZIP_PATH, 1_000_000 * resumes)] * 2]
    assert installed() == [VOSK_NAME]


def test_a_download_that_has_to_stop_is_not_installed_and_goes_on_later(server):
    server.troubles = [1_000_000, "404"]
    assert "404" in pausemark("models", "download", VOSK_NAME, status=1)[1]
    assert installed() == []
    pausemark("models", "download", VOSK_NAME)
    assert server.requests[-1] == (ZIP_PATH, 1_000_000)
    assert installed() == [VOSK_NAME]


def test_a_corrupt_download_is_discarded(server, no_models):
    server.pages[ZIP_PATH] = b"X" + server.pages[ZIP_PATH][1:]
    assert "wrong checksum" in pausemark("models", "download", VOSK_NAME, status=1)[1]
    assert not [
        path for path in folders.models().rglob("*") if path.is_file() and path.stat().st_size
    ]


def test_a_downloaded_whisper_model_is_used_and_can_be_removed(server, tmp_path):
    server.pages |= faster_whisper_pages("faster-whisper-base.en", real_models.tiny_en())
    pausemark("models", "download", "base.en")
    assert model_registry.model_for("en").name == "faster-whisper-base.en"
    assert "Good morning" in pausemark("transcribe", write(tmp_path / "a.wav", opening()))[0]
    pausemark("models", "remove", "base.en")
    assert model_registry.model_for("en").name == "parakeet"
    assert "no such model is installed" in pausemark("models", "remove", "tiny.en", status=1)[1]
    assert model_registry.model_for("en").folder.exists()


def test_the_systems_proxy_is_used(server):
    pausemark(
        "models",
        "list",
        "--online",
        env=os.environ | {"http_proxy": server.address, "no_proxy": ""},
    )
    assert server.requests == [(f"{server.address}/model-list.json", 0)]


def test_offline_it_says_how_to_add_a_model_by_hand():
    assert "pausemark models add" in pausemark("models", "download", "medium", status=1)[1]


def test_an_added_folder_serves_its_language_which_is_asked_for_if_unknown(tmp_path):
    link(tmp_path / "mine", toy_models.vosk())
    assert "--language" in pausemark("models", "add", tmp_path / "mine", status=1)[1]
    pausemark("models", "add", tmp_path / "mine", "--language", "Korean")
    assert "하세요" in pausemark("transcribe", KOREAN, "--language", "ko")[0]
    assert ["mine", "Vosk", "ko", "ko"] in [
        line.split()[:4] for line in pausemark("models", "list")[0].splitlines()
    ]


def test_models_in_vosks_own_folder_are_found(own_home):
    (own_home / ".cache/vosk").mkdir(parents=True)
    link(own_home / ".cache/vosk/vosk-model-small-cn-0.22", VOSK_MODEL)
    assert model_registry.model_for("zh").name == "vosk-model-small-cn-0.22"


@pytest.mark.parametrize(
    ("name", "size", "message"),
    [
        ("../../escaped", 1, "outside its folder"),
        ("..\\..\\escaped", 1, "outside its folder"),
        ("C:/escaped", 1, "outside its folder"),
        ("model/zeros", 50_000_000, "far more than any model"),
        ("notes.txt", 1, "holds no Vosk model"),
    ],
)
def test_a_harmful_or_useless_zip_leaves_nothing_behind(
    tmp_path, own_home, no_models, name, size, message
):
    with zipfile.ZipFile(tmp_path / "bad.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, bytes(size))
    assert message in pausemark("models", "add", tmp_path / "bad.zip", status=1)[1]
    assert not [path for path in own_home.rglob("*") if path.is_file()]


def test_a_model_that_would_fill_the_disk_is_refused(monkeypatch):
    usage = shutil.disk_usage(VOSK_MODEL)._replace(free=300 * 10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(AudioError, match="too little room"):
        install_model(VOSK_MODEL, folders.models(), None, lambda *_: None)
