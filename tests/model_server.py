"""A loopback stand-in for the Vosk catalogue and the model hub, serving the real models."""

import hashlib
import io
import json
import threading
import zipfile
from contextlib import suppress
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from audio.fetching import published
from tests.helpers import VOSK_MODEL
from tests.real_models import TINY_EN, TINY_FILES, VOICES_FILE

VOSK_NAME = "vosk-model-small-ko-0.22"
ZIP_PATH = f"/{VOSK_NAME}.zip"


def path_of(model, name):
    return f"/{model.repository}/resolve/{model.revision}/{name}"


WEIGHTS_PATH = path_of(published.TINY, "model.safetensors")


@cache
def _published_pages():
    files = {path_of(published.TINY, path.name): path for path in TINY_FILES.iterdir()}
    files[path_of(published.VOICES, VOICES_FILE.name)] = VOICES_FILE
    return {page: path.read_bytes() for page, path in files.items()}


@cache
def vosk_zip():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path in VOSK_MODEL.rglob("*"):
            archive.write(path, f"{VOSK_NAME}/{path.relative_to(VOSK_MODEL)}")
    return buffer.getvalue()


@cache
def _vosk_md5():
    return hashlib.md5(vosk_zip()).hexdigest()


def _pages(address):
    entry = {
        "name": VOSK_NAME,
        "lang": "ko",
        "type": "small",
        "obsolete": "false",
        "size": len(vosk_zip()),
    }
    entry |= {"md5": _vosk_md5(), "url": address + ZIP_PATH}
    others = [
        entry | {"name": "old", "obsolete": "true"},
        entry | {"name": "voice", "type": "tts"},
        entry | {"name": "../out"},
    ]
    pages = {"/model-list.json": json.dumps([entry, *others]).encode(), ZIP_PATH: vosk_zip()}
    siblings = [{"rfilename": "README.md", "size": 1, "blobId": "0"}]
    for path in TINY_EN.iterdir():
        data = pages[f"/Systran/faster-whisper-base.en/resolve/abc/{path.name}"] = path.read_bytes()
        sibling = {
            "rfilename": path.name,
            "size": len(data),
            "blobId": hashlib.sha1(b"blob %d\0" % len(data) + data).hexdigest(),
        }
        siblings.append(
            sibling
            | (
                {"lfs": {"sha256": hashlib.sha256(data).hexdigest()}}
                if path.suffix == ".bin"
                else {}
            )
        )
    listing = json.dumps({"sha": "abc", "siblings": siblings}).encode()
    return (
        pages
        | _published_pages()
        | {"/api/models/Systran/faster-whisper-base.en?blobs=true": listing}
    )


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path = self.path.removeprefix(self.server.address)  # a proxy is asked for whole addresses
        start = int(self.headers.get("Range", "bytes=0-")[6:-1]) * self.server.resumes
        self.server.requests.append((self.path, start))
        self.server.headers.append(dict(self.headers))
        if path not in self.server.pages:
            self.send_error(404)
            return
        # Each request for weights meets the next trouble: a status, the bytes until a break, or
        # an event to wait for.
        troubles = self.server.troubles if path in (ZIP_PATH, WEIGHTS_PATH) else []
        trouble = troubles.pop(0) if troubles else None
        if isinstance(trouble, threading.Event):
            trouble = None if trouble.wait(60) else 0
        if isinstance(trouble, str):
            self.send_response(int(trouble))
            self.send_header(*self.server.asking_to_wait)
            self.end_headers()
            return
        body = memoryview(self.server.pages[path])[start:]
        self.send_response(206 if start else 200)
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
        running.pages, running.requests = _pages(running.address), []
        running.troubles, running.resumes, running.headers = [], True, []
        running.asking_to_wait = "Retry-After", "1"
        monkeypatch.setenv("MODELSCOPE_ENDPOINT", running.address)
        monkeypatch.setenv("PAUSEMARK_VOSK_CATALOGUE", f"{running.address}/model-list.json")
        monkeypatch.setenv("HF_ENDPOINT", running.address)
        threading.Thread(target=running.serve_forever, args=(0.05,), name="pausemark-test").start()
        yield running
        running.shutdown()
