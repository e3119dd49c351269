"""A loopback stand-in for the Vosk catalogue and the model hub, which serves toy models."""

import hashlib
import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from audio.store import model_specs
from tests import real_models, toy_models
from tests.toy_models import VOSK_NAME, vosk_zip

ZIP_PATH = f"/{VOSK_NAME}.zip"


def path_of(model, name):
    return f"/{model.repository}/resolve/{model.revision}/{name}"


WEIGHTS_PATH = path_of(model_specs.WHISPER_TINY, "model.safetensors")


def pages_of(model, folder):
    return {path_of(model, pin.name): (folder / pin.name).read_bytes() for pin in model.files}


def _vosk_pages(address):
    entry = {
        "name": VOSK_NAME,
        "lang": "ko",
        "type": "small",
        "obsolete": "false",
        "size": len(vosk_zip()),
        "md5": hashlib.md5(vosk_zip()).hexdigest(),
        "url": address + ZIP_PATH,
    }
    others = [
        entry | {"name": "old", "obsolete": "true"},
        entry | {"name": "voice", "type": "tts"},
        entry | {"name": "../out"},
    ]
    return {"/model-list.json": json.dumps([entry, *others]).encode(), ZIP_PATH: vosk_zip()}


def faster_whisper_pages(name, folder):
    """Return the hub's listing and files for a model in CTranslate2's layout."""
    pages = {}
    siblings = [{"rfilename": "README.md", "size": 1, "blobId": "0"}]
    for path in folder.iterdir():
        content = path.read_bytes()
        pages[f"/Systran/{name}/resolve/abc/{path.name}"] = content
        blob_id = hashlib.sha1(b"blob %d\0" % len(content) + content).hexdigest()
        siblings.append({"rfilename": path.name, "size": len(content), "blobId": blob_id})
        if path.suffix == ".bin":
            siblings[-1]["lfs"] = {"sha256": hashlib.sha256(content).hexdigest()}
    listing = json.dumps({"sha": "abc", "siblings": siblings}).encode()
    return pages | {f"/api/models/Systran/{name}?blobs=true": listing}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path = self.path.removeprefix(self.server.address)  # a proxy is asked for whole addresses
        wanted = self.headers.get("Range") if self.server.resumes else None
        first, _, last = (wanted or "bytes=0-").removeprefix("bytes=").partition("-")
        start = int(first)
        self.server.requests.append((self.path, start))
        self.server.headers.append(dict(self.headers))
        if path not in self.server.pages:
            self.send_error(404)
            return
        # Each request for weights meets the next trouble: a status, the bytes until a break, or
        # an event to wait for.
        troubles = self.server.troubles if path.endswith((".zip", ".safetensors")) else []
        trouble = troubles.pop(0) if troubles else None
        if isinstance(trouble, threading.Event):
            trouble = None if trouble.wait(60) else 0
        if isinstance(trouble, str):
            self.send_response(int(trouble))
            self.send_header(*self.server.asking_to_wait)
            self.end_headers()
            return
        body = memoryview(self.server.pages[path])[start : int(last) + 1 if last else None]
        self.send_response(206 if wanted else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        with suppress(ConnectionError):
            self.wfile.write(body[:trouble])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, own_home):
    with HTTPServer(("127.0.0.1", 0), _Handler) as running:
        running.address = f"http://127.0.0.1:{running.server_port}"
        running.pages, running.requests = _vosk_pages(running.address), []
        running.troubles, running.resumes, running.headers = [], True, []
        running.asking_to_wait = "Retry-After", "1"
        monkeypatch.setenv("MODELSCOPE_ENDPOINT", running.address)
        monkeypatch.setenv("PAUSEMARK_VOSK_CATALOGUE", f"{running.address}/model-list.json")
        monkeypatch.setenv("HF_ENDPOINT", running.address)
        threading.Thread(target=running.serve_forever, args=(0.01,), name="pausemark-test").start()
        yield running
        running.shutdown()


@pytest.fixture
def toy_hub(server, monkeypatch):
    """Publish the toy as tiny, and return a function that publishes one as another model."""

    def publish(model):
        if model.files[-1].segments:
            is_canary = model is model_specs.CANARY
            folder = toy_models.canary_files() if is_canary else toy_models.parakeet_files()
            pins = toy_models.segmented_pins(model, folder)
        else:
            pins, folder = toy_models.pins(), toy_models.whisper_files()
        monkeypatch.setitem(vars(model), "files", pins)
        server.pages |= pages_of(model, folder)

    publish(model_specs.WHISPER_TINY)
    return publish


@pytest.fixture
def voices_hub(server):
    """Publish the real speaker model."""
    server.pages |= pages_of(model_specs.SPEAKER_MODEL, real_models.voices_file().parent)
