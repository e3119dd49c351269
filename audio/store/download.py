"""Files are downloaded here: resumably, with retries, and checked against their checksums.

Two strings go into the messages for the user. `subject` names what is being downloaded, and
`advice` tells what to do when that fails.
"""

import hashlib
import re
import shutil
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from typing import Any
from urllib import request
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit

import truststore

from audio.errors import AudioError
from audio.store.retries import TransientError, call_with_retries, classify_network_error
from resources.file_system import delete_file

# This callback is told the bytes done and the bytes in all. It may raise to cancel.
ByteProgress = Callable[[int, int], None]
BLOCK_BYTES = 1 << 18  # read and written at a time
_CONTENT_RANGE_START = re.compile(r"bytes (\d{1,15})-")
_TIMEOUT_S = 20  # of silence from the server
_MAX_MODEL_BYTES = 20 * 10**9  # no speech model is larger
_RESERVED_DISK_BYTES = 200 * 10**6  # these must stay free


@dataclass(frozen=True)
class RemoteFile:
    """This describes a file to download, with the size and the checksum that it must have."""

    name: str
    url: str
    size: int  # in bytes
    algorithm: str  # "md5", "sha256", or "git" for git's SHA-1 of a blob
    digest: str
    # Tried after a 404: a mirror may hold only the newest revision. The digest then decides.
    fallback_url: str = ""
    # A segment of a larger file is downloaded like a file. So many bytes lie before and after it.
    bytes_before: int = 0
    bytes_after: int = 0


def check_disk_space(folder: Path, size: int, subject: object) -> None:
    """Raise AudioError if `size` bytes are too many for a model, or for the folder's disk."""
    if size > _MAX_MODEL_BYTES:
        raise AudioError(
            f"{subject}: larger than the limit of {_MAX_MODEL_BYTES // 10**9} GB for a model"
        )
    if size + _RESERVED_DISK_BYTES > shutil.disk_usage(folder).free:
        raise AudioError(f"{subject}: needs {size // 10**6} MB, and the disk has too little room")


class _NotFoundError(AudioError):
    """The server answered with 404."""


class _RedirectTracker(request.HTTPRedirectHandler):
    """This follows redirects and notes the last URL, so a fault is blamed on the right host."""

    def __init__(self, url: str) -> None:
        self.last_url = url

    def redirect_request(self, *arguments: Any) -> request.Request | None:
        redirected = super().redirect_request(*arguments)
        if redirected:
            self.last_url = redirected.full_url
        return redirected


def _describe_host(first_url: str, last_url: str) -> str:
    """Name the host that failed, and the one that redirected to it if they differ."""
    first_host = urlsplit(first_url).netloc
    last_host = urlsplit(last_url).netloc
    if last_host == first_host:
        return last_host
    return f"{last_host}, to which {first_host} sent the request on,"


def _describe_failure(error: Exception) -> str:
    """Word a network error, to follow the name of the host in a sentence."""
    if isinstance(error, HTTPError):
        return f"answered with error {error.code}"
    cause = error.reason if isinstance(error, URLError) else error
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
def open_url(
    url: str, advice: str, first_byte: int = 0, last_byte: int | None = None
) -> Iterator[HTTPResponse]:
    """Request a URL through the system's proxy, trusting the system's certificates.

    Nothing in the request tells who is asking. A network error, also one that comes while the
    `with` block reads, becomes an AudioError.
    """
    if urlsplit(url).scheme not in ("http", "https"):
        raise AudioError(f"{url}: not a web address")
    https_handler = request.HTTPSHandler(context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
    redirects = _RedirectTracker(url)
    headers = {"User-Agent": "pausemark"}
    if last_byte is not None:
        headers["Range"] = f"bytes={first_byte}-{last_byte}"
    elif first_byte:
        headers["Range"] = f"bytes={first_byte}-"
    try:
        opener = request.build_opener(https_handler, redirects)
        with opener.open(request.Request(url, headers=headers), timeout=_TIMEOUT_S) as response:
            yield response
    except (URLError, HTTPException, ConnectionError, TimeoutError, ssl.SSLError) as error:
        message = f"{_describe_host(url, redirects.last_url)} {_describe_failure(error)}. {advice}"
        if isinstance(error, HTTPError) and error.code == HTTPStatus.NOT_FOUND:
            raise _NotFoundError(message) from error
        raise classify_network_error(error, message) from error


def checksum_matches(file: RemoteFile, path: Path) -> bool:
    """Tell whether the file at `path` has the remote file's size and checksum."""
    if not path.is_file() or path.stat().st_size != file.size:
        return False
    is_git_blob = file.algorithm == "git"
    digest = hashlib.new("sha1" if is_git_blob else file.algorithm, usedforsecurity=False)
    if is_git_blob:
        digest.update(b"blob %d\0" % file.size)  # git hashes this header before the content
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, lambda: digest).hexdigest() == file.digest.lower()


def _find_response_offset(
    response: HTTPResponse, file: RemoteFile, bytes_on_disk: int, advice: str
) -> int:
    """Return where in the file the response's bytes begin. Raise if they cannot continue it.

    That is negative if they begin before a segment. The headers tell, not the status alone: some
    servers answer a range request with 200.
    """
    host = urlsplit(response.url).netloc
    if response.headers.get_content_type() == "text/html":
        raise AudioError(
            f"{host} sent a web page in place of {file.name}. If this network wants you to log in, "
            f"do so in a browser; what was downloaded is kept. {advice}"
        )
    content_range = _CONTENT_RANGE_START.match(response.headers.get("Content-Range", ""))
    bytes_missing = file.size - bytes_on_disk
    if content_range:
        offset = int(content_range[1]) - file.bytes_before
        continues_file = offset <= bytes_on_disk
    elif response.status == HTTPStatus.PARTIAL_CONTENT or response.length == bytes_missing:
        offset = bytes_on_disk
        continues_file = True
    else:  # the server ignored the range, and should be sending the whole file
        offset = -file.bytes_before
        whole_size = file.bytes_before + file.size + file.bytes_after
        continues_file = offset == bytes_on_disk or response.length in (None, whole_size)
    if not continues_file:
        raise AudioError(
            f"{host} sent something other than the rest of {file.name}; what was downloaded is "
            f"kept. {advice}"
        )
    return offset


def _download_file(
    file: RemoteFile, path: Path, subject: str, advice: str, report_bytes: Callable[[int], None]
) -> None:
    """Download whatever the file at `path` still lacks, and then check its checksum."""

    def count_bytes_on_disk() -> int:
        return path.stat().st_size if path.exists() else 0

    def download_remainder(url: str) -> None:
        bytes_on_disk = count_bytes_on_disk()
        if bytes_on_disk >= file.size:
            return
        last_byte = file.bytes_before + file.size - 1 if file.bytes_after else None
        with open_url(url, advice, file.bytes_before + bytes_on_disk, last_byte) as response:
            offset = _find_response_offset(response, file, bytes_on_disk, advice)
            with path.open("ab") as output:
                while block := response.read1(min(BLOCK_BYTES, file.size - offset)):
                    # What has come is never overwritten: if it is sent again, it is skipped.
                    bytes_on_disk += output.write(block[bytes_on_disk - offset :])
                    offset += len(block)
                    report_bytes(bytes_on_disk)
        if bytes_on_disk < file.size:
            raise TransientError(
                f"{subject}: the download broke off; start it again to go on from there"
            )

    def download_with_retries(url: str) -> None:
        call_with_retries(
            lambda: download_remainder(url),
            achieved=count_bytes_on_disk,
            waiting=lambda: report_bytes(count_bytes_on_disk()),
        )

    try:
        download_with_retries(file.url)
    except _NotFoundError:
        if not file.fallback_url:
            raise
        download_with_retries(file.fallback_url)
    if not checksum_matches(file, path):
        delete_file(path)
        raise AudioError(f"{subject}: the download is corrupt (wrong checksum) and was discarded")


def download_files(
    files: tuple[RemoteFile, ...], folder: Path, subject: str, advice: str, progress: ByteProgress
) -> None:
    """Download files into a folder. What is there already is not downloaded again."""
    bytes_total = sum(file.size for file in files)
    bytes_of_finished_files = 0

    def report_bytes(bytes_of_current_file: int) -> None:
        progress(bytes_of_finished_files + bytes_of_current_file, bytes_total)

    for file in files:
        _download_file(file, folder / file.name, subject, advice, report_bytes)
        bytes_of_finished_files += file.size
