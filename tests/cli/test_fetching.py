"""Getting the publishers' models, from a server of our own."""

import errno
import filecmp
import json
import os
import shutil
import subprocess
import sys
import threading
import time

import pytest

from audio.errors import AudioError
from audio.store import model_specs, speech_models
from audio.store.spec_install import install_from_spec
from core.asr import model_registry
from core.base import folders
from core.pipeline.jobs import build_job
from core.settings.store import get_settings
from resources import model_folders
from tests import real_models, toy_models
from tests.helpers import ROOT, pausemark, wait_until, word_errors
from tests.model_server import WEIGHTS_PATH, pages_of
from tests.sounds import OPENING_TEXT, opening, write

TINY = model_specs.WHISPER_TINY


@pytest.fixture
def talk(tmp_path):
    return write(tmp_path / "a.wav", opening())


def stored():
    """The files that take room."""
    home = folders.models()
    files = (path for path in home.rglob("*") if path.is_file() and path.stat().st_size)
    return sorted(path.relative_to(home).as_posix() for path in files)


def whole_tiny():
    return [f"{TINY.folder_name}/{path.name}" for path in sorted(toy_models.whisper().iterdir())]


def downloading(preparation=""):
    """Start the command that fetches tiny, for which the toy is published."""
    script = f"""
import sys, threading
import main
from audio.store.model_specs import WHISPER_TINY, PinnedFile
from resources import model_folders

vars(WHISPER_TINY)["files"] = {toy_models.pins()}
{preparation}
sys.exit(main.main())
"""
    command = [sys.executable, "-c", script, "models", "download", "tiny"]
    return subprocess.Popen(command, cwd=ROOT, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def test_the_first_run_says_what_it_fetches_and_later_runs_connect_nowhere(
    server, no_models, talk, monkeypatch
):
    """This one download is of a real model, to show that what is converted can transcribe."""
    server.pages |= pages_of(model_specs.WHISPER_TINY, real_models.tiny_files())
    monkeypatch.setenv("HF_TOKEN", "hf_secret")
    server.troubles = [9_000_000]
    out, err = pausemark("transcribe", talk, "--model", "tiny")
    assert word_errors(OPENING_TEXT, out) <= 0.11
    assert all(part in err.splitlines()[0] for part in ("whisper-tiny", "127.0.0.1", "154 MB"))
    assert "50%" in err
    assert server.requests[-2:] == [(WEIGHTS_PATH, 0), (WEIGHTS_PATH, 9_000_000)]
    sent = {name for headers in server.headers for name in headers}
    assert sent == {"Accept-Encoding", "Connection", "Host", "Range", "User-Agent"}
    assert stored() == whole_tiny()
    assert filecmp.cmp(TINY.folder / "model.bin", real_models.tiny() / "model.bin", shallow=False)
    server.requests.clear()
    assert pausemark("transcribe", talk, "--model", "tiny") == (out, "")
    assert not server.requests


@pytest.mark.parametrize("command", ["transcribe", "download"])
def test_with_no_network_one_message_names_the_site_and_the_way_round(no_models, talk, command):
    arguments = [command, talk] if command == "transcribe" else ["models", command]
    announcement, message = pausemark(*arguments, status=1)[1].splitlines()
    assert "openai/whisper-base" in announcement
    assert ("nvidia/parakeet" in announcement) == (command == "download")
    assert "huggingface.co/openai/whisper-base" in message
    assert "pausemark models add" in message
    assert not stored()


def test_a_mistyped_recording_fetches_nothing(server, toy_hub, no_models):
    assert pausemark("transcribe", "gone.mp4", status=1)[1] == "pausemark: gone.mp4: no such file\n"
    assert not server.requests


def test_a_wrong_hash_installs_nothing(server, toy_hub, no_models):
    server.pages[WEIGHTS_PATH] = server.pages[WEIGHTS_PATH][:-1] + b"X"
    assert "wrong checksum" in pausemark("models", "download", "tiny", status=1)[1]
    assert not [name for name in stored() if "safetensors" in name or not name.startswith(".")]


def test_a_disk_that_fills_while_converting_is_left_as_it_was(server, toy_hub, no_models):
    def convert(source, target, alive):
        (target / "model.bin").write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(AudioError, match="no space left"):
        install_from_spec(TINY, convert, lambda *_: None)
    assert not stored()


def test_a_disk_too_small_is_told_before_the_download(server, toy_hub, no_models, monkeypatch):
    usage = shutil.disk_usage(ROOT)._replace(free=TINY.installed_size)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(AudioError, match="too little room"):
        speech_models.load_recogniser(speech_models.model_from_spec(TINY))
    assert not server.requests


def test_a_kill_while_converting_leaves_no_model_and_the_download_is_kept(
    server, toy_hub, no_models
):
    with downloading(
        "model_folders.write_manifest = lambda *_: threading.Event().wait()"
    ) as process:
        wait_until(lambda: any(folders.models().glob(".converting-*/config.json")))
        process.kill()
    assert not model_registry.known_models()
    server.requests.clear()
    pausemark("models", "download", "tiny")
    assert not server.requests
    assert stored() == whole_tiny()


def test_two_processes_at_once_fetch_it_once(server, toy_hub, no_models):
    server.troubles = [gate := threading.Event()]
    with downloading() as first, downloading() as second:
        wait_until(lambda: (WEIGHTS_PATH, 0) in server.requests)
        gate.set()
    assert (first.returncode, second.returncode) == (0, 0)
    assert len(server.requests) == len(TINY.files)
    assert stored() == whole_tiny()


def test_the_hubs_rate_limit_is_waited_out(server, toy_hub, no_models, monkeypatch):
    server.troubles, server.asking_to_wait = ["429"], ("RateLimit", '"resolvers";r=0;t=200')
    clock = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(time, "sleep", lambda seconds: clock.append(clock.pop() + seconds))
    install_from_spec(TINY, lambda *_: None, lambda *_: None)
    assert clock[0] == pytest.approx(200, abs=1)


def test_the_publishers_files_are_added_from_a_folder_and_checked(toy_hub, no_models, tmp_path):
    shutil.copytree(toy_models.whisper_files(), copy := tmp_path / "stick/whisper")
    shutil.copy(real_models.voices_file(), tmp_path / "stick")
    pausemark("models", "add", tmp_path / "stick")
    assert TINY.is_installed
    assert model_specs.SPEAKER_MODEL.is_installed
    os.truncate(copy / "model.safetensors", 1000)
    assert (
        "model.safetensors has the wrong checksum" in pausemark("models", "add", copy, status=1)[1]
    )
    (tmp_path / "other.pt").write_bytes(b"PK")
    assert "wrong checksum" in pausemark("models", "add", tmp_path / "other.pt", status=1)[1]


def test_a_converted_model_can_be_copied_from_another_computer(no_models):
    pausemark("models", "add", toy_models.whisper())
    assert model_specs.WHISPER_BASE.is_installed


def test_a_shared_folder_serves_and_is_not_written_to(no_models, talk, tmp_path, monkeypatch):
    shared = toy_models.lay_out(tmp_path / "shared")
    before = sorted(shared.rglob("*"))
    monkeypatch.setenv("PAUSEMARK_MODELS", str(shared))
    assert pausemark("transcribe", talk, "--speakers", "auto")[1] == ""
    assert sorted(shared.rglob("*")) == before
    assert folders.models() == shared

    def refuse(*_):  # as a read-only folder does; the superuser may write anywhere
        raise PermissionError

    monkeypatch.setattr(type(shared), "mkdir", refuse)
    assert folders.models().name == "models"


def test_a_form_from_a_newer_release_is_left_alone(toy_hub):
    pausemark("models", "add", toy_models.whisper_files())
    record = TINY.folder / model_folders.MANIFEST_FILE
    record.write_text(json.dumps(json.loads(record.read_text()) | {"version": 2}))
    assert "newer Pausemark" in pausemark("models", "add", toy_models.whisper_files(), status=1)[1]
    assert json.loads(record.read_text())["version"] == 2


def test_the_speaker_model_is_fetched_on_first_use(voices_hub, talk):
    pausemark("models", "remove", "speakers")
    assert "fetching" not in pausemark("transcribe", talk, "--quick")[1]
    assert "the speaker model" in pausemark("transcribe", talk, "--quick", "--speakers", "auto")[1]
    assert model_specs.SPEAKER_MODEL.is_installed


def test_without_the_speaker_model_the_words_are_still_written(talk):
    pausemark("models", "remove", "speakers")
    out, err = pausemark("transcribe", talk, "--quick", "--speakers", "auto", status=1)
    assert "Good morning" in out
    assert "modelscope.cn" in err


def test_after_an_upgrade_with_no_network_the_old_weights_serve(no_models, talk, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(real_models.old_package()))
    monkeypatch.syspath_prepend(real_models.old_package())
    out, err = pausemark("transcribe", talk)
    assert word_errors(OPENING_TEXT, out) <= 0.11
    assert "Meanwhile, tiny.en serves" in err
    assert pausemark("transcribe", talk, "--model", "tiny.en") == (out, "")


def test_the_old_names_work_without_the_old_packages(talk):
    assert "Good morning" in pausemark("transcribe", talk, "--model", "tiny.en")[0]
    get_settings().update(models={"en": "tiny.en", "de": "base"})
    for language, names in (("en", ["parakeet"]), ("de", ["base", "small"])):
        job = build_job(0, talk, language=language)
        assert [model.name for model in job.plan.models] == names
