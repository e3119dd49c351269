"""A model's file is checked for damage here, without being read at every start.

A file is read only if it changed after its model's manifest was written. The verdict is then
cached, in memory and in the user's cache folder, until the file changes again.
"""

import hashlib
import logging
import os
import zlib
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from resources.file_system import replace_path

logger = logging.getLogger(__name__)

_READ_BYTES = 1 << 22
_INTACT = b"intact"  # these two are the contents of a verdict's file
_DAMAGED = b"damaged"
_verdicts: dict[str, bool] = {}  # by key; it serves where the cache folder cannot be written


def compute_crc32(path: Path) -> int:
    """Return a file's CRC-32. That is quick, and enough, since this guards against accidents."""
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(_READ_BYTES):
            checksum = zlib.crc32(block, checksum)
    return checksum


def _verdict_key(path: Path, status: os.stat_result, checksum: int) -> str:
    """Return a key that changes whenever the file or its expected checksum does."""
    identity = ascii(
        (os.path.realpath(path), status.st_ino, status.st_mtime_ns, status.st_ctime_ns, checksum)
    )
    return hashlib.sha256(identity.encode()).hexdigest()[:24]


def _verdict_path(key: str) -> Path:
    return user_cache_path("pausemark", appauthor=False) / "checked-1" / key


def _load_verdict(key: str) -> bool | None:
    """Return whether the file was found intact, or None if it has not been checked."""
    with suppress(OSError):  # there is no such verdict on disk
        stored_verdict = _verdict_path(key).read_bytes()
        if stored_verdict in (_INTACT, _DAMAGED):
            return stored_verdict == _INTACT
    return _verdicts.get(key)


def _save_verdict(key: str, verdict: bool) -> None:
    _verdicts[key] = verdict
    path = _verdict_path(key)
    temporary_path = path.with_suffix(f".{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary_path.write_bytes(_INTACT if verdict else _DAMAGED)
        replace_path(temporary_path, path)
    except OSError as error:
        logger.debug("A checksum's verdict could not be cached: %s", type(error).__name__)


def is_intact(path: Path, checksum: int, manifest_path: Path, force_read: bool = False) -> bool:
    """Tell whether a file still has the CRC-32 that its manifest, written after it, gives.

    With `force_read`, neither the file's times nor a cached verdict are trusted.
    """
    status = path.stat()
    key = _verdict_key(path, status, checksum)
    if not force_read:
        cached_verdict = _load_verdict(key)
        if cached_verdict is not None:
            return cached_verdict
        last_change_ns = max(status.st_mtime_ns, status.st_ctime_ns)
        if last_change_ns <= manifest_path.stat().st_mtime_ns:
            return True
    verdict = compute_crc32(path) == checksum
    _save_verdict(key, verdict)
    return verdict
