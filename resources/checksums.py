"""Whether a model's file is still as it was written, without reading it at every start."""

import hashlib
import os
import zlib
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

_BLOCK = 1 << 22
_verdicts: dict[str, bool] = {}  # for where the cache cannot be written


def checksum_of(path: Path) -> int:
    """CRC-32: this is about accidents, and is quick."""
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            checksum = zlib.crc32(block, checksum)
    return checksum


def _changed_ns(status: os.stat_result) -> int:
    return max(status.st_mtime_ns, status.st_ctime_ns)


def is_intact(path: Path, checksum: int, record: Path, reads_again: bool = False) -> bool:
    """`record` was written after the file. A verdict holds until the file changes again."""
    status = path.stat()
    state = ascii(
        (os.path.realpath(path), status.st_ino, status.st_mtime_ns, status.st_ctime_ns, checksum)
    )
    key = hashlib.sha256(state.encode()).hexdigest()[:24]
    note = user_cache_path("pausemark", appauthor=False) / "checked-1" / key
    if not reads_again:
        with suppress(OSError, KeyError):
            return {b"intact": True, b"damaged": False}[note.read_bytes()]
        if key in _verdicts:
            return _verdicts[key]
        if _changed_ns(status) <= record.stat().st_mtime_ns:
            return True
    verdict = _verdicts[key] = checksum_of(path) == checksum
    with suppress(OSError):
        note.parent.mkdir(parents=True, exist_ok=True)
        (unfinished := note.with_suffix(f".{os.getpid()}")).write_bytes(
            b"intact" if verdict else b"damaged"
        )
        unfinished.replace(note)
    return verdict
