"""Bringing one file from the web: resumable, and checked."""

import hashlib
import shutil
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from urllib import request
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit

import truststore

from audio.errors import AudioError
from audio.retrying import PassingError, failure_of, patiently

Progress = Callable[[int, int], None]  # bytes done and in all; it may raise to cancel
BLOCK_BYTES = 1 << 18
_TIMEOUT_S, _MAX_BYTES, _SPARE_BYTES = 20, 20 * 10**9, 200 * 10**6


@dataclass(frozen=True)
class RemoteFile:
    name: str
    url: str
    size: int
    algorithm: str  # md5, sha256, or git for git's own SHA-1 of a blob
    digest: str


def check_room(folder: Path, size: int, subject: object) -> None:
    if size > _MAX_BYTES:
        raise AudioError(
            f"{subject}: larger than the limit of {_MAX_BYTES // 10**9} GB for a model"
        )
    if size + _SPARE_BYTES > shutil.disk_usage(folder).free:
        raise AudioError(f"{subject}: needs {size // 10**6} MB, and the disk has too little room")


@contextmanager
def opened(url: str, advice: str, start: int = 0) -> Iterator[HTTPResponse]:
    """Through the system's proxy, trusting its certificates. Nothing tells who is asking."""
    if urlsplit(url).scheme not in ("http", "https"):
        raise AudioError(f"{url}: not a web address")
    secure = request.HTTPSHandler(context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
    headers = {"User-Agent": "pausemark"} | ({"Range": f"bytes={start}-"} if start else {})
    try:
        with request.build_opener(secure).open(
            request.Request(url, headers=headers), timeout=_TIMEOUT_S
        ) as reply:
            yield reply
    except (URLError, HTTPException, ConnectionError, TimeoutError, ssl.SSLError) as error:
        cause = (
            f"answered with error {error.code}"
            if isinstance(error, HTTPError)
            else "cannot be reached"
        )
        raise failure_of(error, f"{urlsplit(url).netloc} {cause}. {advice}") from error


def is_sound(file: RemoteFile, path: Path) -> bool:
    if not path.is_file() or path.stat().st_size != file.size:
        return False
    is_git = file.algorithm == "git"
    digest = hashlib.new("sha1" if is_git else file.algorithm, usedforsecurity=False)
    digest.update(b"blob %d\0" % file.size if is_git else b"")
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, lambda: digest).hexdigest() == file.digest.lower()


def _complete(
    file: RemoteFile, path: Path, subject: str, advice: str, progress: Callable[[int], None]
) -> None:
    def arrived() -> int:
        return path.stat().st_size if path.exists() else 0

    def fetch_the_rest() -> None:
        if (have := arrived()) < file.size:
            with opened(file.url, advice, have) as reply:
                have = have if reply.status == HTTPStatus.PARTIAL_CONTENT else 0
                with path.open("ab" if have else "wb") as output:
                    while block := reply.read1(min(BLOCK_BYTES, file.size - have)):
                        have += output.write(block)
                        progress(have)
        if have < file.size:
            raise PassingError(
                f"{subject}: the download broke off; start it again to go on from there"
            )

    patiently(fetch_the_rest, arrived, lambda: progress(arrived()))
    if not is_sound(file, path):
        path.unlink()
        raise AudioError(f"{subject}: the download is corrupt (wrong checksum) and was discarded")


def bring(
    files: tuple[RemoteFile, ...], folder: Path, subject: str, advice: str, progress: Progress
) -> None:
    """What is in the folder already is not fetched again."""
    before, total = 0, sum(file.size for file in files)

    def report(arrived: int) -> None:
        progress(before + arrived, total)

    for file in files:
        _complete(file, folder / file.name, subject, advice, report)
        before += file.size
