"""Downloads through networks and servers as they really are, and models that were damaged."""

import hashlib
import json
import os
import shutil
import ssl
import subprocess
import threading
from contextlib import ExitStack, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from audio.errors import AudioError
from audio.store.download import RemoteFile, download_files
from audio.store.model_specs import WHISPER_TINY
from core.base import folders
from resources import checksums, model_folders
from tests import real_models, toy_models
from tests.helpers import pausemark
from tests.model_server import WEIGHTS_PATH

CONTENT = bytes(range(256)) * 400
HAVE = len(CONTENT) * 97 // 100


@pytest.fixture
def serve():
    """`answer` gives the status, the headers and the body."""

    def start(answer, context=None):
        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                status, headers, body = answer(int(self.headers.get("Range", "bytes=0-")[6:-1]))
                self.send_response(status)
                for pair in ({"Content-Length": len(body)} | headers).items():
                    self.send_header(*pair)
                self.end_headers()
                with suppress(ConnectionError):
                    self.wfile.write(body)

            def log_message(self, *_):
                pass

        server = stack.enter_context(HTTPServer(("127.0.0.1", 0), Handler))
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        (thread := threading.Thread(target=server.serve_forever, args=(0.02,))).start()
        stack.callback(thread.join)
        stack.callback(server.shutdown)
        return f"http{'s' if context else ''}://127.0.0.1:{server.server_port}"

    with ExitStack() as stack:
        yield start


def resume(address, folder):
    (folder / "weights").write_bytes(CONTENT[:HAVE])
    file = RemoteFile(
        "weights", address, len(CONTENT), "sha256", hashlib.sha256(CONTENT).hexdigest()
    )
    download_files((file,), folder, "a model", "Try later.", lambda *_: None)


@pytest.mark.parametrize(
    "answer",
    [
        lambda at: (
            200,
            {"Content-Range": f"bytes {at}-{len(CONTENT) - 1}/{len(CONTENT)}"},
            CONTENT[at:],
        ),
        lambda at: (200, {}, CONTENT[at:]),
        lambda at: (200, {}, CONTENT),
        lambda at: (206, {"Content-Range": f"bytes 1024-{len(CONTENT) - 1}/*"}, CONTENT[1024:]),
    ],
)
def test_a_download_ends_however_its_range_is_answered(serve, tmp_path, answer):
    resume(serve(answer), tmp_path)
    assert (tmp_path / "weights").read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("kind", "cause"), [("text/html; charset=utf-8", "log in"), ("text/plain", "something other")]
)
def test_a_login_page_is_named_and_what_has_come_is_kept(serve, tmp_path, kind, cause):
    portal = serve(lambda _: (200, {"Content-Type": kind}, b"<html>Welcome to the guest network"))
    with pytest.raises(AudioError, match=f"{portal[7:]} sent .*{cause}"):
        resume(serve(lambda _: (302, {"Location": portal}, b"")), tmp_path)
    assert (tmp_path / "weights").read_bytes() == CONTENT[:HAVE]


def test_a_refusal_is_blamed_on_the_host_that_refused(serve, tmp_path):
    store = serve(lambda _: (403, {}, b""))
    with pytest.raises(AudioError, match=f"^{store[7:]}, to which .* error 403"):
        resume(serve(lambda _: (302, {"Location": store}, b"")), tmp_path)


@pytest.mark.skipif(not shutil.which("openssl"), reason="it needs openssl")
def test_a_refused_certificate_is_named(serve, tmp_path):
    making = (
        "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -keyout key -out certificate"
    )
    (tmp_path / "config").write_text("[req]\ndistinguished_name = name\n[name]\n")
    subprocess.run(
        [*making.split(), "-config", "config"], cwd=tmp_path, check=True, capture_output=True
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "certificate", tmp_path / "key")
    with pytest.raises(
        AudioError, match=r"127\.0\.0\.1:\d+ has a certificate that this computer does not trust"
    ):
        resume(serve(lambda _: (200, {}, CONTENT), context), tmp_path)


def test_a_mirror_that_holds_only_main_serves_if_the_digests_agree(server, toy_hub, no_models):
    pinned = [page for page in server.pages if WHISPER_TINY.revision in page]
    server.pages |= {
        page.replace(WHISPER_TINY.revision, "main"): server.pages.pop(page) for page in pinned
    }
    config = WEIGHTS_PATH.replace(WHISPER_TINY.revision, "main").replace(
        "model.safetensors", "config.json"
    )
    right, server.pages[config] = server.pages[config], server.pages[config].replace(b"8", b"9")
    assert "wrong checksum" in pausemark("models", "download", "tiny", status=1)[1]
    server.pages[config] = right
    assert "tiny is installed" in pausemark("models", "download", "tiny")[1]


def damage(folder):
    """In place, with its size as it was. So is its date, where a second date shows the change."""
    status = (path := folder / "model.bin").stat()
    with path.open("r+b") as file:
        file.seek(status.st_size // 2)
        file.write(bytes(4096))
    if os.name == "posix":
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def test_a_model_that_was_damaged_in_place_is_noticed_and_fetched_again(
    toy_hub, no_models, monkeypatch
):
    pausemark("models", "download", "tiny")
    with monkeypatch.context() as patch:
        patch.setattr(checksums, "compute_crc32", None)  # a sound one is not read
        assert WHISPER_TINY.is_installed
    damage(folder := WHISPER_TINY.folder)
    assert not WHISPER_TINY.is_installed
    _, err = pausemark("models", "download", "tiny")
    assert "tiny is damaged" in err and "tiny is installed" in err
    assert (folder / "model.bin").read_bytes() == (toy_models.whisper() / "model.bin").read_bytes()


def test_a_copied_model_is_read_once_also_if_its_record_has_no_checksums(tmp_path, monkeypatch):
    folder = shutil.copytree(real_models.tiny(), tmp_path / "copy")
    record = model_folders.read_manifest(folder) | {"checksums": None}
    (folder / model_folders.MANIFEST_FILE).write_text(json.dumps(record))
    os.utime(folder / model_folders.MANIFEST_FILE, (0, 0))
    assert model_folders.matches_manifest(folder)
    with monkeypatch.context() as patch:
        patch.setattr(checksums, "compute_crc32", None)
        patch.setattr(checksums, "_verdicts", {})  # as at the next start
        assert model_folders.matches_manifest(folder)
    damage(folder)
    assert not model_folders.matches_manifest(folder)


def test_a_folder_that_only_claims_to_be_writable_leaves_new_models_to_the_users_own(
    tmp_path, monkeypatch
):
    own, make = folders.models(), Path.mkdir
    monkeypatch.setenv("PAUSEMARK_MODELS", str(tmp_path))
    assert folders.models() == tmp_path and not list(tmp_path.iterdir())

    def refuse(path, *arguments, **options):
        if path.parent == tmp_path:
            raise PermissionError
        make(path, *arguments, **options)

    monkeypatch.setattr(Path, "mkdir", refuse)
    assert os.access(tmp_path, os.W_OK) and folders.models() == own
