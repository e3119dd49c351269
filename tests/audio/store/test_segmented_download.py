"""Parakeet and Canary are converted as they arrive, here from toys on a server of our own."""

import pytest

from audio.errors import AudioError
from audio.store import speech_models
from audio.store.conversion import convert_speech_model
from audio.store.model_specs import CANARY, PARAKEET
from audio.store.spec_install import install_from_spec
from resources import model_folders
from tests import toy_models
from tests.helpers import pausemark
from tests.model_server import path_of

WEIGHTS_PATH = path_of(PARAKEET, "model.safetensors")


@pytest.fixture
def hub(server, toy_hub, no_models):
    toy_hub(PARAKEET)
    return server


def install(progress=lambda *_: None):
    install_from_spec(PARAKEET, convert_speech_model, progress)


def contents(folder):
    files = (path for path in folder.iterdir() if path.name != model_folders.MANIFEST_FILE)
    return {path.name: path.read_bytes() for path in files}


@pytest.mark.parametrize("model", [PARAKEET, CANARY])
def test_the_published_segments_cover_the_weights(model):
    weights = model.files[-1]
    assert sum(size for size, _ in weights.segments) == weights.size


def test_canary_is_announced_fetched_listed_and_removed(toy_hub):
    toy_hub(CANARY)
    _, told = pausemark("models", "download", "canary")
    assert "nvidia/canary-1b-v2" in told.splitlines()[0] and "--translate CODE" in told
    assert contents(CANARY.folder) == contents(toy_models.canary())
    assert "Translator" in pausemark("models", "list")[0]
    assert "only translates" in pausemark("models", "use", "canary", status=1)[1]
    pausemark("models", "remove", "canary")
    assert not CANARY.is_installed
    pausemark("models", "add", toy_models.canary_files())
    assert contents(CANARY.folder) == contents(toy_models.canary())


@pytest.mark.parametrize("resumes", [True, False])
def test_it_equals_a_converted_folder_and_only_one_segment_is_ever_on_disk(hub, resumes):
    hub.resumes = resumes
    segments_on_disk, shares = [], []

    def watch(done, total):
        home = model_folders.writable_models_folder()
        segments_on_disk.append(len(list(home.rglob("model.safetensors.[1-9]*"))))
        shares.append(done / total)

    install(watch)
    assert contents(PARAKEET.folder) == contents(toy_models.parakeet())
    assert max(segments_on_disk) == 1
    assert shares == sorted(shares) and shares[-1] == 1
    assert speech_models.find_model_in(PARAKEET.folder) == speech_models.model_from_spec(PARAKEET)


def test_a_stopped_download_goes_on_without_what_was_converted(hub):
    def stop_near_the_end(done, total):
        if done > 0.9 * total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        install(stop_near_the_end)
    assert not PARAKEET.is_installed
    hub.requests.clear()
    install()
    assert min(start for _, start in hub.requests) > 0.6 * PARAKEET.size
    assert contents(PARAKEET.folder) == contents(toy_models.parakeet())


def test_a_corrupt_segment_is_never_converted(hub):
    whole = hub.pages[WEIGHTS_PATH]
    middle = len(whole) // 2
    hub.pages[WEIGHTS_PATH] = whole[:middle] + b"damage" + whole[middle + 6 :]
    with pytest.raises(AudioError, match="wrong checksum"):
        install()
    assert not PARAKEET.is_installed
    hub.pages[WEIGHTS_PATH] = whole
    install()
    assert contents(PARAKEET.folder) == contents(toy_models.parakeet())
