"""What every test starts with: a home of its own, toy models, and no way to the network."""

import os

# The tests already run side by side. This must be set before NumPy loads.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import gc
import shutil
import socket
import sys
import threading
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from py3langid.langid import LanguageIdentifier

from audio.store import model_specs
from core.base import folders
from core.settings.store import get_settings
from tests import real_models, toy_models
from tests.helpers import IS_WINE, child_processes
from tests.replay import fork_server
from tests.replay.recogniser import HOLD_FILE

pytest_plugins = ["tests.model_server", "tests.browser", "tests.warm_worker"]
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if sys.platform == "win32":  # off screen, Qt finds no fonts there by itself
    os.environ.setdefault("QT_QPA_FONTDIR", os.path.join(os.environ["WINDIR"], "Fonts"))
settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("long", settings.get_profile("quick"), max_examples=600)


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="give the random tests many more cases")


def pytest_configure(config):
    settings.load_profile("long" if config.option.long else "quick")


def pytest_generate_tests(metafunc):
    """Run a test that is marked `seeds(usual, long)` once for each `seed`."""
    if marker := metafunc.definition.get_closest_marker("seeds"):
        usual, long = marker.args
        metafunc.parametrize("seed", range(long if metafunc.config.option.long else usual))


def pytest_sessionstart():
    # The product loads this anew for each text, to save memory. That takes half a second.
    LanguageIdentifier.from_model_file = cache(LanguageIdentifier.from_model_file)


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk through all that was imported


@pytest.fixture(scope="session", autouse=True)
def replay_in_workers(tmp_path_factory):
    """Make workers replay for a toy model, and give the toys to fixtures wider than one test."""
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        if sys.platform == "linux":  # elsewhere, the system's libraries do not survive a fork
            patch.setenv(fork_server.ADDRESS_VARIABLE, stack.enter_context(fork_server.serving()))
        patch.setenv("PYTHONPATH", str(Path(__file__).parent / "replay/startup"), os.pathsep)
        patch.setenv("PAUSEMARK_MODELS", str(toy_models.lay_out(tmp_path_factory.mktemp("models"))))
        yield


@pytest.fixture
def no_models():
    """Start as on a new computer."""
    shutil.rmtree(folders.models())


@pytest.fixture
def without_parakeet():
    """Be someone who has base and small from an earlier release, and has declined Parakeet."""
    toy_models.uninstall(model_specs.PARAKEET)
    get_settings().update(offered_parakeet=True)


@pytest.fixture
def fresh_workers(monkeypatch):
    """Start each worker as the product does, without the fork server."""
    monkeypatch.delenv(fork_server.ADDRESS_VARIABLE, raising=False)


@pytest.fixture
def real_whisper(fresh_workers, without_parakeet):
    """Recognise for real. To be quick, tiny stands in for base, and base for small."""
    toy_models.install(model_specs.WHISPER_BASE, real_models.tiny())
    toy_models.install(model_specs.WHISPER_SMALL, real_models.base())


@pytest.fixture
def default_models(fresh_workers, without_parakeet):
    """Recognise with base and small, as users do where Parakeet does not serve."""
    toy_models.install(model_specs.WHISPER_BASE, real_models.base())
    toy_models.install(model_specs.WHISPER_SMALL, real_models.small())


@pytest.fixture
def real_voices():
    """Tell speakers apart for real."""
    toy_models.install(model_specs.SPEAKER_MODEL, real_models.voices())


@pytest.fixture
def toy_canary():
    """Translate through the real worker, with random weights."""
    toy_models.install(model_specs.CANARY, toy_models.canary())


@pytest.fixture
def long_paths(monkeypatch):
    """Wine cannot follow the links of a path of over 260 characters. These paths have none."""
    if IS_WINE:
        monkeypatch.setattr(os.path, "realpath", lambda path, strict=False: os.path.abspath(path))


@pytest.fixture
def hold(own_home):
    """Keep the replayer at the sample's second chunk, until this file is unlinked."""
    path = own_home / HOLD_FILE
    path.touch()
    return path


@pytest.fixture(autouse=True)
def own_home(tmp_path_factory, monkeypatch):
    """Each test has user folders of its own, and catalogues that point at a port that refuses."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("USERPROFILE", str(home))
    for kind in ("APPDATA", "LOCAL_APPDATA"):
        monkeypatch.setenv(f"WIN_PD_OVERRIDE_{kind}", str(home / "Données"))
    for kind in ("DATA", "CONFIG", "CACHE", "STATE"):
        monkeypatch.setenv(f"XDG_{kind}_HOME", str(home / kind.lower()))
    monkeypatch.delenv("VOSK_MODEL_PATH", raising=False)
    monkeypatch.delenv("PAUSEMARK_MODELS")
    toy_models.lay_out(folders.models())
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        monkeypatch.setenv("PAUSEMARK_VOSK_CATALOGUE", f"{address}/model-list.json")
        monkeypatch.setenv("HF_ENDPOINT", address)
        monkeypatch.setenv("MODELSCOPE_ENDPOINT", address)
        yield home


@pytest.fixture(autouse=True)
def nothing_left_running():
    yield
    ours = [thread for thread in threading.enumerate() if thread.name.startswith("pausemark")]
    for thread in ours:
        thread.join(5)
    assert not [thread for thread in ours if thread.is_alive()]
    assert not child_processes()
