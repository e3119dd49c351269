"""Bringing a site's folder up to date, touching only what we wrote there.

Everything slow goes to a hidden folder first. The site itself changes only in one burst of renames
at the end, in which a page comes after all that it needs.
"""

import hashlib
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from core.errors import InputError
from core.files import check_folder, write_atomically
from core.own_names import SITE_FILE
from core.site.manifest import INDEX, VERSION, BuildStamp, Manifest, signature_of, size_of

_STAGING = ".pausemark-staging"


class SiteFolder:
    def __init__(self, folder: Path) -> None:
        self.old, self._staging = Manifest.at(folder), folder / _STAGING
        self.talks: dict[str, BuildStamp] = {}
        self._new: dict[str, str] = {}
        self._staged: dict[str, Path] = {}

    def add(self, name: str, signature: str, write: Callable[[Path], object]) -> Path:
        """`write` is called only if the file is not there yet. It returns where the file lies."""
        self.old.check_is_ours(name)
        path = self.old.folder / name
        if self.old.signature(name) != signature:
            # A stopped run may have left it finished.
            path = self._staging / (signature_of(name, signature) + path.suffix)
            if not path.exists():
                write(path)
            self._staged[name] = path
        self._new[name] = f"{signature}:{size_of(path)}"
        return path

    def add_bytes(self, name: str, data: bytes) -> None:
        self.add(name, hashlib.sha256(data).hexdigest()[:24], lambda p: write_atomically(p, data))

    def keep(self, name: str) -> None:
        """As it is."""
        self._new.setdefault(name, self.old.files[name])

    def name_with(self, signature: str) -> str | None:
        """A file with that content, which the site has or is about to have."""
        added = (name for name, own in self._new.items() if own.startswith(f"{signature}:"))
        return next(added, None) or self.old.name_with(signature)

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """If adding some files fails, none of them is added, and their room is free again."""
        new, staged = dict(self._new), dict(self._staged)
        try:
            yield
        except Exception:
            for name in self._staged.keys() - staged.keys():
                self._staged[name].unlink(missing_ok=True)
            self._new, self._staged = new, staged
            raise

    def finish(self, course: str) -> int:
        """It returns how many files were written."""
        folder, old = self.old.folder, self.old
        new = Manifest(folder, VERSION, course, self._new, self.talks)
        if new == old and not self._staged:
            return 0
        # Both lists are written first, so that a full disk cannot stop the change half way.
        write_atomically(final := self._staging / SITE_FILE, new.to_bytes())
        unsure = old.files | dict.fromkeys(self._staged, "")
        write_atomically(folder / SITE_FILE, replace(old, course=course, files=unsure).to_bytes())
        order = sorted(
            self._staged, key=lambda n: (n.endswith(".html"), n == INDEX, n in old.files)
        )
        for name in order:
            (folder / name).parent.mkdir(exist_ok=True)
            self._staged[name].replace(folder / name)
        for name in sorted(old.files.keys() - self._new.keys(), key=lambda n: "/" in n):
            (folder / name).unlink(missing_ok=True)
        final.replace(folder / SITE_FILE)
        return len(order)


@contextmanager
def opened_site(folder: Path) -> Iterator[SiteFolder]:
    check_folder(folder, create=True)
    (staging := folder / _STAGING).mkdir(exist_ok=True)
    try:
        with FileLock(staging / "lock", timeout=0):
            if not (folder / SITE_FILE).exists():  # so that it is never taken for more talks
                write_atomically(folder / SITE_FILE, Manifest(folder).to_bytes())
            yield SiteFolder(folder)
    except Timeout as error:
        raise InputError(f"{folder}: another Pausemark is publishing here") from error
    with suppress(OSError):
        shutil.rmtree(staging)
