import os
import shutil
import socket
import threading
from functools import cache

import psutil
import pytest
from hypothesis import HealthCheck, settings
from py3langid.langid import LanguageIdentifier

from core import folders
from tests import real_models

pytest_plugins = ["tests.model_server", "tests.browser"]
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_sessionstart():
    # The product loads this anew for each text, to save memory. That takes half a second.
    LanguageIdentifier.from_model_file = cache(LanguageIdentifier.from_model_file)
    real_models.fetch_once()


@pytest.fixture(scope="session", autouse=True)
def models_for_wider_fixtures(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            "PAUSEMARK_MODELS", str(real_models.lay_out(tmp_path_factory.mktemp("all") / "m"))
        )
        yield


@pytest.fixture
def no_models():
    """As on a new computer."""
    shutil.rmtree(folders.models())


@pytest.fixture
def default_models(monkeypatch):
    """base and small themselves, in place of their stand-ins."""
    monkeypatch.setenv("PAUSEMARK_MODELS", str(real_models.DEFAULTS))


@pytest.fixture(autouse=True)
def own_home(tmp_path_factory, monkeypatch):
    """Each test has user folders of its own, and catalogues that point at a port that refuses."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("HOME", str(home))
    for kind in ("DATA", "CONFIG", "CACHE", "STATE"):
        monkeypatch.setenv(f"XDG_{kind}_HOME", str(home / kind.lower()))
    monkeypatch.delenv("VOSK_MODEL_PATH", raising=False)
    monkeypatch.delenv("PAUSEMARK_MODELS")
    real_models.lay_out(folders.models())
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
    assert not psutil.Process().children()
