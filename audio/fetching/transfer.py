"""Bringing one file from the web: resumable, and checked."""

import hashlib
import re
import shutil
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from typing import Any
from urllib import request
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit

import truststore

from audio.errors import AudioError
from audio.retrying import PassingError, failure_of, patiently

Progress = Callable[[int, int], None]  # bytes done and in all; it may raise to cancel
BLOCK_BYTES = 1 << 18
_RANGE = re.compile(r"bytes (\d{1,15})-")
_TIMEOUT_S = 20  # of silence from the server
_MAX_BYTES = 20 * 10**9  # no speech model is larger
_SPARE_BYTES = 200 * 10**6  # that stay free on the disk


@dataclass(frozen=True)
class RemoteFile:
    name: str
    url: str
    size: int
    algorithm: str  # md5, sha256, or git for git's own SHA-1 of a blob
    digest: str
    fallback_url: str = ""  # a mirror may hold only the newest revision; the digest then decides


def check_room(folder: Path, size: int, subject: object) -> None:
    if size > _MAX_BYTES:
        raise AudioError(
            f"{subject}: larger than the limit of {_MAX_BYTES // 10**9} GB for a model"
        )
    if size + _SPARE_BYTES > shutil.disk_usage(folder).free:
        raise AudioError(f"{subject}: needs {size // 10**6} MB, and the disk has too little room")


class NotFoundError(AudioError):
    pass


class _Redirects(request.HTTPRedirectHandler):
    """Notes the address that is being asked, so that a fault is blamed on the right host."""

    def __init__(self, url: str) -> None:
        self.url = url

    def redirect_request(self, *arguments: Any) -> request.Request | None:
        redirected = super().redirect_request(*arguments)
        self.url = redirected.full_url if redirected else self.url
        return redirected


def _cause_of(error: Exception) -> str:
    cause = error.reason if isinstance(error, URLError) else error
    if isinstance(error, HTTPError):
        return f"answered with error {error.code}"
    if isinstance(cause, ssl.SSLCertVerificationError):
        reason = getattr(cause, "verify_message", "") or cause
        return (
            f"has a certificate that this computer does not trust ({reason}). Check the computer's "
            "date, and whether the network wants you to log in"
        )
    if isinstance(cause, ssl.SSLError) and not isinstance(cause, ssl.SSLEOFError):
        return f"cannot be reached securely ({cause.reason or cause})"
    return "cannot be reached"


@contextmanager
def opened(url: str, advice: str, start: int = 0) -> Iterator[HTTPResponse]:
    """Through the system's proxy, trusting its certificates. Nothing tells who is asking."""
    if urlsplit(url).scheme not in ("http", "https"):
        raise AudioError(f"{url}: not a web address")
    secure = request.HTTPSHandler(context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
    headers = {"User-Agent": "pausemark"} | ({"Range": f"bytes={start}-"} if start else {})
    redirects = _Redirects(url)
    try:
        with request.build_opener(secure, redirects).open(
            request.Request(url, headers=headers), timeout=_TIMEOUT_S
        ) as reply:
            yield reply
    except (URLError, HTTPException, ConnectionError, TimeoutError, ssl.SSLError) as error:
        first, last = urlsplit(url).netloc, urlsplit(redirects.url).netloc
        host = last if last == first else f"{last}, to which {first} sent the request on,"
        message = f"{host} {_cause_of(error)}. {advice}"
        if isinstance(error, HTTPError) and error.code == HTTPStatus.NOT_FOUND:
            raise NotFoundError(message) from error
        raise failure_of(error, message) from error


def is_sound(file: RemoteFile, path: Path) -> bool:
    if not path.is_file() or path.stat().st_size != file.size:
        return False
    is_git = file.algorithm == "git"
    digest = hashlib.new("sha1" if is_git else file.algorithm, usedforsecurity=False)
    digest.update(b"blob %d\0" % file.size if is_git else b"")
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, lambda: digest).hexdigest() == file.digest.lower()


def _offset_of(reply: HTTPResponse, file: RemoteFile, have: int, advice: str) -> int:
    """Where in the file the reply's bytes begin. It raises if they are not the file's at all.

    The headers tell, not the status: some servers answer a range with 200.
    """
    host, stated = urlsplit(reply.url).netloc, _RANGE.match(reply.headers.get("Content-Range", ""))
    if reply.headers.get_content_type() == "text/html":
        raise AudioError(
            f"{host} sent a web page in place of {file.name}. If this network wants you to log in, "
            f"do so in a browser; what was downloaded is kept. {advice}"
        )
    is_rest = reply.status == HTTPStatus.PARTIAL_CONTENT or reply.length == file.size - have
    offset = int(stated[1]) if stated else have if is_rest else 0
    is_other = have and offset < have and not stated and reply.length not in (None, file.size)
    if offset > have or is_other:
        raise AudioError(
            f"{host} sent something other than the rest of {file.name}; what was downloaded is "
            f"kept. {advice}"
        )
    return offset


def _complete(
    file: RemoteFile, path: Path, subject: str, advice: str, progress: Callable[[int], None]
) -> None:
    def arrived() -> int:
        return path.stat().st_size if path.exists() else 0

    def fetch_the_rest(url: str) -> None:
        if (have := arrived()) < file.size:
            with opened(url, advice, have) as reply:
                at = _offset_of(reply, file, have, advice)
                with path.open("ab") as output:
                    while block := reply.read1(min(BLOCK_BYTES, file.size - at)):
                        # What has come is never overwritten: if it is sent again, it is skipped.
                        have += output.write(block[have - at :])
                        at += len(block)
                        progress(have)
        if have < file.size:
            raise PassingError(
                f"{subject}: the download broke off; start it again to go on from there"
            )

    def fetch_from(url: str) -> None:
        patiently(partial(fetch_the_rest, url), arrived, lambda: progress(arrived()))

    try:
        fetch_from(file.url)
    except NotFoundError:
        if not file.fallback_url:
            raise
        fetch_from(file.fallback_url)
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
