"""Writing a file whole or not at all, and comparing and naming files.

A file is first written as a hidden *part file* beside its target, and then renamed. The part file's
name says which computer and process write it, so that one left by a kill can be told and deleted.
"""

import errno
import hashlib
import logging
import os
import platform
import re
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from core.base.errors import InputError
from resources.file_system import allow_long_path, delete_file, replace_path

# Those of earlier releases name no computer and no process.
_PART_FILE_NAME = re.compile(
    r"\.pausemark-[0-9a-f]{12}(?:-(?P<computer>[0-9a-f]{8})-(?P<pid>[0-9]{1,9}))?\.part"
)
_ABANDONED_AFTER_S = 24 * 3600
# Windows takes these for devices, with any extension.
_DEVICE_NAME = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³])(?= *(\.|$))", re.IGNORECASE)
_FORBIDDEN_IN_NAMES = re.compile(r'[\x00-\x1f/\\:*?"<>|]+')
_MAX_NAME_BYTES = 200  # disks allow 255, and an ending may be added

logger = logging.getLogger(__name__)


@contextmanager
def replacing_atomically(path: Path, make_folder: bool = False) -> Iterator[Path]:
    """Yield a file to write, which then takes the place of `path`.

    A failure leaves `path` untouched, and an OSError becomes an InputError that names it.
    """
    target = allow_long_path(Path(os.path.realpath(path)))
    part_file = _name_part_file(target.parent)
    if sys.platform == "win32":
        _refuse_name_that_windows_alters(path)
    try:
        if path.exists() and not path.is_file():
            yield path  # a device or a pipe must not be replaced
            return
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "the file is read-only")
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        clear_leftovers(target.parent)
        part_file.touch(exist_ok=False)
        yield part_file
        with part_file.open("ab") as file:
            os.fsync(file.fileno())
        with suppress(OSError):  # there may be no old file, or no modes on this disk
            shutil.copymode(target, part_file)
        replace_path(part_file, target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from error
    finally:
        with suppress(OSError):  # it is gone if all went well
            delete_file(part_file)


def _refuse_name_that_windows_alters(path: Path) -> None:
    """Raise InputError for a name that Windows would take for a device, a stream or another name.

    The null device itself is allowed, since a user may mean it.
    """
    name = path.name
    is_device = _DEVICE_NAME.match(name) and name.casefold() != os.devnull
    if is_device or name.endswith((" ", ".")) or _FORBIDDEN_IN_NAMES.search(name):
        raise InputError(f"{path}: Windows does not allow this name; try “{make_safe_name(name)}”")


def write_atomically(path: Path, data: bytes, make_folder: bool = False) -> None:
    """Write a file. If this fails, one that was already there is untouched."""
    with replacing_atomically(path, make_folder) as part_file:
        part_file.write_bytes(data)


def check_folder(folder: Path, create: bool = False) -> None:
    """Raise InputError unless files can be written in this folder."""
    try:
        if create:
            folder.mkdir(parents=True, exist_ok=True)
        # Not by tempfile, which on Windows takes a refusal for a name in use, and tries for hours.
        probe = _name_part_file(folder)
        probe.touch(exist_ok=False)
        delete_file(probe)
    except OSError as error:
        raise InputError(f"{folder}: cannot write in this folder ({error.strerror})") from error


def clear_leftovers(folder: Path) -> None:
    """Delete the part files of processes that were killed.

    Whether another computer is still writing one cannot be asked, so that must be a day old.
    """
    try:
        part_files = list(folder.glob(".pausemark-*.part"))
    except OSError as error:
        logger.debug("a folder's part files cannot be listed: %s", type(error).__name__)
        return
    for path in part_files:
        try:
            if _is_abandoned(path):
                path.unlink()
        except OSError as error:
            logger.debug("a part file cannot be cleared: %s", type(error).__name__)


def _name_part_file(folder: Path) -> Path:
    return folder / f".pausemark-{secrets.token_hex(6)}-{_hash_computer_name()}-{os.getpid()}.part"


def _hash_computer_name() -> str:
    return hashlib.sha256(os.fsencode(platform.node())).hexdigest()[:8]


def _is_abandoned(path: Path) -> bool:
    match = _PART_FILE_NAME.fullmatch(path.name)
    if not match:
        return False
    if match["computer"] == _hash_computer_name() and not _is_running(int(match["pid"])):
        return True
    return time.time() - path.stat().st_mtime > _ABANDONED_AFTER_S


def _is_running(pid: int) -> bool:
    """Tell whether a process is alive. One that cannot be examined is taken to be."""
    import psutil

    try:
        return pid == os.getpid() or psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
    except psutil.Error:
        return True


def compute_checksum(path: Path) -> str | None:
    """Return a file's SHA-256, or None if it cannot be read. A time stamp may miss a change."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except FileNotFoundError:
        return None
    except OSError as error:
        logger.debug("a file's checksum cannot be taken: %s", type(error).__name__)
        return None


def is_same_file(a: Path, b: Path) -> bool:
    """Tell whether two paths lead to one file, even through links or on a disk that ignores case.

    If either is not there yet, their resolved names decide.
    """
    with suppress(OSError, ValueError):
        status_a = os.stat(a)
        status_b = os.stat(b)
        if status_a.st_ino:  # some network disks number no files
            return os.path.samestat(status_a, status_b)
    return os.path.normcase(os.path.realpath(a)) == os.path.normcase(os.path.realpath(b))


def make_safe_name(title: str) -> str:
    """Return a title as a file's name that any system allows."""
    name = _FORBIDDEN_IN_NAMES.sub("-", title).lstrip(" .")
    name = name.encode(errors="replace")[:_MAX_NAME_BYTES].decode(errors="ignore").rstrip(" .")
    device = _DEVICE_NAME.match(name)
    if device:
        return f"{device[0]}_{name[device.end() :]}"
    return name or "talk"


def find_unused_name(path: Path) -> Path:
    """Return `path`, or `NAME (2).EXT` and so on if its folder already has that name."""
    taken = {sibling.stem.casefold() for sibling in path.parent.glob(f"*{path.suffix}")}
    return path.with_stem(take_unique_name(path.stem, taken))


def take_unique_name(name: str, taken: set[str]) -> str:
    """Return `name`, or `name (2)` and so on, and add it to the case-folded names in `taken`."""
    unique_name = name
    number = 1
    while unique_name.casefold() in taken:
        number += 1
        unique_name = f"{name} ({number})"
    taken.add(unique_name.casefold())
    return unique_name
