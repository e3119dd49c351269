"""Writing a file whole or not at all."""

import errno
import hashlib
import os
import platform
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from core.base.errors import InputError

_UNFINISHED = re.compile(r"\.pausemark-[0-9a-f]{12}(?:-([0-9a-f]{8})-([0-9]{1,9}))?\.part")
_ABANDONED_AFTER_S = 24 * 3600


def _computer() -> str:
    return hashlib.sha256(os.fsencode(platform.node())).hexdigest()[:8]


def _unfinished(folder: Path) -> Path:
    """Return a name for a file that is being written. It says which process writes it."""
    return folder / f".pausemark-{secrets.token_hex(6)}-{_computer()}-{os.getpid()}.part"


def _is_running(pid: int) -> bool:
    import psutil

    try:
        return pid == os.getpid() or psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
    except psutil.Error:
        return True


def _is_abandoned(path: Path) -> bool:
    match = _UNFINISHED.fullmatch(path.name)
    if not match:
        return False
    if match[1] == _computer() and not _is_running(int(match[2])):
        return True
    return time.time() - path.stat().st_mtime > _ABANDONED_AFTER_S


def clear_leftovers(folder: Path) -> None:
    """Delete the half-written files of processes that were killed.

    Whether another computer is still writing one cannot be asked, so that must be a day old.
    """
    with suppress(OSError):
        for path in folder.glob(".pausemark-*.part"):
            with suppress(OSError):
                if _is_abandoned(path):
                    path.unlink()


@contextmanager
def replacing(path: Path, make_folder: bool = False) -> Iterator[Path]:
    """A file to write, which then takes the place of `path`. A failure leaves `path` untouched."""
    target = Path(os.path.realpath(path))
    unfinished = _unfinished(target.parent)
    try:
        if path.exists() and not path.is_file():
            yield path  # a device or a pipe must not be replaced
            return
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "the file is read-only")
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        clear_leftovers(target.parent)
        unfinished.touch(exist_ok=False)
        yield unfinished
        with unfinished.open("ab") as file:
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, unfinished)
        unfinished.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from error
    finally:
        with suppress(OSError):
            unfinished.unlink()


def write_atomically(path: Path, data: bytes, make_folder: bool = False) -> None:
    """If this fails, a file that was already there is untouched."""
    with replacing(path, make_folder) as unfinished:
        unfinished.write_bytes(data)


def fingerprint(path: Path) -> str | None:
    """It changes with the file's content, which a time stamp may not. None if there is no file."""
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def unused_name(path: Path) -> Path:
    """`NAME (2).EXT` or the like, beside `path`."""
    taken = {other.stem.casefold() for other in path.parent.glob(f"*{path.suffix}")}
    return path.with_stem(numbered(path.stem, taken))


def safe_name(title: str) -> str:
    """A title as a file's name, on any system."""
    name = re.sub(r'[\x00-\x1f/\\:*?"<>|]+', "-", title).strip(" .")
    return name.encode(errors="replace")[:200].decode(errors="ignore") or "talk"


def is_same_file(a: Path, b: Path) -> bool:
    """By the files themselves if both are there: a disk may ignore case, and links have names."""
    with suppress(OSError, ValueError):
        first, second = os.stat(a), os.stat(b)
        if first.st_ino:  # some network disks number no files
            return os.path.samestat(first, second)
    return os.path.normcase(os.path.realpath(a)) == os.path.normcase(os.path.realpath(b))


def numbered(name: str, taken: set[str]) -> str:
    """`name`, or `name (2)` and so on if it is in `taken`, to which it is added."""
    unique, number = name, 1
    while unique.casefold() in taken:
        number += 1
        unique = f"{name} ({number})"
    taken.add(unique.casefold())
    return unique


def check_folder(folder: Path, create: bool = False) -> None:
    try:
        if create:
            folder.mkdir(parents=True, exist_ok=True)
        # Not by tempfile, which on Windows takes a refusal for a name in use, and tries for hours.
        probe = _unfinished(folder)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise InputError(f"{folder}: cannot write in this folder ({error.strerror})") from error
