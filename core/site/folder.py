"""Bringing a site's folder up to date, touching only what we wrote there.

Everything slow goes to a hidden folder first. The site itself changes only in one burst of renames
at the end, in which a page comes after all that it needs.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from filelock import FileLock, Timeout

from core.errors import InputError
from core.files import check_folder, write_atomically
from core.own_names import SITE_FILE

VERSION, INDEX = 1, "index.html"
_STAGING = ".pausemark-staging"


def signature_of(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:24]


def _is_inside(name: str) -> bool:
    path = PurePosixPath(name)
    return not (path.is_absolute() or ".." in path.parts or {"\\", ":"} & set(name))


def _recorded(folder: Path) -> dict[str, str]:
    if not (path := folder / SITE_FILE).exists():
        return {}
    try:
        stored = json.loads(path.read_bytes())
        if stored["version"] > VERSION:
            raise InputError(f"{folder}: this site was written by a newer Pausemark")
        return {name: str(own) for name, own in stored["files"].items() if _is_inside(name)}
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: this file is damaged; publish into a new folder") from error


class SiteFolder:
    def __init__(self, folder: Path) -> None:
        self.folder, self._staging = folder, folder / _STAGING
        self._old, self._new = _recorded(folder), dict[str, str]()
        self._staged: dict[str, Path] = {}
        self.check_is_ours(INDEX)

    def check_is_ours(self, name: str) -> None:
        if name not in self._old and os.path.lexists(path := self.folder / name):
            raise InputError(
                f"{path}: Pausemark did not write this, and will not replace it; "
                "publish into another folder"
            )

    def add(self, name: str, signature: str, write: Callable[[Path], object]) -> Path:
        """`write` is called only if the file is not there yet. It returns where the file lies."""
        self.check_is_ours(name)
        path = self.folder / name
        if self._old.get(name) != f"{signature}:{_size(path)}":
            # A stopped run may have left it finished.
            path = self._staging / (signature_of(name, signature) + path.suffix)
            if not path.exists():
                write(path)
            self._staged[name] = path
        self._new[name] = f"{signature}:{_size(path)}"
        return path

    def add_bytes(self, name: str, data: bytes) -> None:
        self.add(name, hashlib.sha256(data).hexdigest()[:24], lambda p: write_atomically(p, data))

    def _record(self, files: dict[str, str]) -> None:
        text = json.dumps({"version": VERSION, "files": files}, indent=1, sort_keys=True)
        write_atomically(self.folder / SITE_FILE, f"{text}\n".encode())

    def finish(self) -> int:
        """It returns how many files were written."""
        if self._staged:
            self._record(self._old | dict.fromkeys(self._staged, ""))
        order = sorted(
            self._staged, key=lambda n: (n.endswith(".html"), n == INDEX, n in self._old)
        )
        for name in order:
            (self.folder / name).parent.mkdir(exist_ok=True)
            self._staged[name].replace(self.folder / name)
        for name in sorted(self._old.keys() - self._new.keys(), key=lambda n: "/" in n):
            (self.folder / name).unlink(missing_ok=True)
        if self._new != self._old or self._staged:
            self._record(self._new)
        return len(order)


def _size(path: Path) -> int:
    return path.stat().st_size if path.is_file() else -1


@contextmanager
def opened_site(folder: Path) -> Iterator[SiteFolder]:
    check_folder(folder, create=True)
    site, staging = SiteFolder(folder), folder / _STAGING
    staging.mkdir(exist_ok=True)
    try:
        with FileLock(staging / "lock", timeout=0):
            yield site
    except Timeout as error:
        raise InputError(f"{folder}: another Pausemark is publishing here") from error
    with suppress(OSError):
        shutil.rmtree(staging)
