"""Changing a site's folder, touching only what we wrote there.

Everything slow goes to a staging folder beside the site, where no upload takes it along. New files
enter the site in one burst of renames at the end, in which a page comes after all that it needs.
"""

import errno
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from core.base import folders
from core.base.errors import InputError
from core.base.file_markers import SITE_FILE
from core.base.files import clear_leftovers, replacing_atomically, write_atomically
from core.course.site.manifest import INDEX, VERSION, Manifest, is_page, size_of
from core.course.site.manifest_file import manifest_bytes, read_manifest
from core.course.site.plan import Progress
from core.course.site.signatures import digest_bytes, signature_of
from resources.file_system import delete_file, replace_path

_STAGING = ".pausemark-staging"  # up to version 2, it lay in the site under just this name
_LOCK = "lock"
_LOCK_WAIT_S = 20
_LOCK_POLL_S = 0.1


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        replace_path(source, target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        with replacing_atomically(target) as unfinished:  # the site is a disk of its own
            shutil.copyfile(source, unfinished)


def _overwrite_in_place(path: Path, data: bytes) -> None:
    """Shorten a file's content within the room that it has. This is not atomic."""
    with path.open("r+b", buffering=0) as file:
        old = file.read()
        if len(data) > len(old):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), os.fspath(path))
        file.seek(len(old) - 1)
        file.write(old[-1:])  # if even this is refused, the file is still whole
        file.seek(0)
        file.write(data.ljust(len(old)))
        file.truncate(len(data))


def _mark(signature: str, path: Path) -> str:
    return f"{signature}:{size_of(path)}"


class SiteFolder:
    """This is a site that is locked, with the files that are staged for it."""

    def __init__(self, folder: Path, staging: Path) -> None:
        self.live = read_manifest(folder)
        self._folder = folder
        self._staging = staging
        self._files: dict[str, str] = {}  # of the new site, as in a manifest
        self._staged: dict[str, Path] = {}

    def _stage(self, name: str, signature: str, write: Callable[[Path], object]) -> Path:
        path = self._staging / signature_of(name, signature) / Path(name).name
        if not path.exists():  # a run that was killed may have left it finished
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                write(path)
            except InputError as error:
                told = str(error).replace(str(path), str(self._folder / name))
                raise InputError(told) from error
        return path

    def _stage_bytes(self, name: str, data: bytes) -> Path:
        return self._stage(name, digest_bytes(data), partial(write_atomically, data=data))

    def read(self, name: str) -> bytes:
        return (self._folder / name).read_bytes()

    def delete(self, name: str) -> None:
        delete_file(self._folder / name)

    def rewrite(self, name: str, data: bytes) -> str:
        """Change a live file at once, and return its mark. To shorten it needs no free room."""
        path = self._folder / name
        try:
            _move(self._stage_bytes(name, data), path)
        except (InputError, OSError):
            if not (path.is_file() and len(data) <= size_of(path)):
                raise
            _overwrite_in_place(path, data)
        return _mark(digest_bytes(data), path)

    def save_manifest(self, manifest: Manifest) -> None:
        """Make this the live manifest, here and then on the disk."""
        self.live = replace(manifest, version=VERSION)
        data = manifest_bytes(manifest)
        with suppress(OSError):
            if self.read(SITE_FILE) == data:
                return
        self.rewrite(SITE_FILE, data)

    def start_build(self) -> None:
        """Forget what was added so far. What is staged serves again if it is added again."""
        self._files = {}
        self._staged = {}

    def add(self, name: str, signature: str, write: Callable[[Path], object]) -> Path:
        """Put a file in the new site, and return where it lies. It is written only if it is new."""
        self.live.check_is_ours(name)
        path = self._folder / name
        if self.live.signature(name) != signature:
            path = self._staged[name] = self._stage(name, signature, write)
        self._files[name] = _mark(signature, path)
        return path

    def add_bytes(self, name: str, data: bytes) -> None:
        self.add(name, digest_bytes(data), partial(write_atomically, data=data))

    def keep_unchanged(self, name: str) -> None:
        """Carry a file of the live site over into the new one, without writing it again."""
        self._files.setdefault(name, self.live.files[name])

    def name_with(self, signature: str) -> str | None:
        """Return a file with that content, which the site has or is about to have."""
        added = (name for name, mark in self._files.items() if mark.startswith(f"{signature}:"))
        return next(added, None) or self.live.name_with(signature)

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """If adding some files fails, none of them is added, and their room is free again."""
        files = dict(self._files)
        staged = dict(self._staged)
        try:
            yield
        except Exception:
            for name in self._staged.keys() - staged.keys():
                delete_file(self._staged[name])
            self._files = files
            self._staged = staged
            raise

    def _while_changing(self, new: Manifest) -> Manifest:
        """Return the manifest for a kill to leave: each talk with its old files and its new."""
        live = self.live
        talks = dict(new.talks)
        for slug, talk in new.talks.items():
            if not self._staged.keys().isdisjoint(talk.files):
                old = live.talks.get(slug, talk)
                talks[slug] = replace(
                    talk,
                    files=tuple(dict.fromkeys((*talk.files, *old.files))),
                    decks=tuple(dict.fromkeys((*talk.decks, *old.decks))),
                    stamp=None,
                )
        return replace(new, files={**live.files, **dict.fromkeys(self._staged, "")}, talks=talks)

    def commit(self, described: Manifest) -> int:
        """Make the added files the site, as described. Return how many were written."""
        new = replace(described, files=self._files)
        if new == self.live and not self._staged:
            return 0
        # Both manifests are written first, so that a full disk cannot stop the change half way.
        final = self._stage_bytes("final", manifest_bytes(new))
        interim = self._stage_bytes(SITE_FILE, manifest_bytes(self._while_changing(new)))
        (self._folder / "files").mkdir(parents=True, exist_ok=True)
        _move(interim, self._folder / SITE_FILE)
        old_files = self.live.files
        for name in sorted(self._staged, key=lambda n: (is_page(n), n == INDEX, n in old_files)):
            _move(self._staged[name], self._folder / name)
        for name in sorted(old_files.keys() - new.files.keys(), key=is_page, reverse=True):
            self.delete(name)
        _move(final, self._folder / SITE_FILE)
        self.live = new
        return len(self._staged)


def _staging_folder(site: Path) -> Path:
    """Choose a hidden folder beside the site or, if none can be made there, one in the cache."""
    real = Path(os.path.realpath(site))
    beside = real.parent / f"{_STAGING}-{signature_of(real.name)[:8]}"
    try:
        beside.mkdir(parents=True, exist_ok=True)
    except OSError:
        return folders.unfinished() / f"site-{signature_of(os.fspath(real))}"
    return beside


def _lock(site: Path, staging: Path, stack: ExitStack, progress: Progress) -> None:
    deadline = time.monotonic() + _LOCK_WAIT_S
    while True:
        try:
            staging.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(staging / _LOCK, timeout=0))
        except Timeout as error:
            if time.monotonic() > deadline:
                raise InputError(f"{site}: another Pausemark is publishing here") from error
            progress("Waiting for another Pausemark to finish", 0, 1)
            time.sleep(_LOCK_POLL_S)
            continue
        except FileNotFoundError:  # another run has just cleared the folder away
            if time.monotonic() < deadline:
                continue
        except OSError:
            pass  # with no room for a lock nothing can be built, but removals must go ahead
        return


def _clear(staging: Path) -> None:
    with suppress(OSError):
        for path in list(staging.iterdir()):
            if path.name != _LOCK:
                shutil.rmtree(path, ignore_errors=True)
        if sys.platform != "win32":  # there it cannot go while open, and releasing deletes it
            delete_file(staging / _LOCK)  # last, since another run may start from here on


@contextmanager
def opened_site(folder: Path, progress: Progress) -> Iterator[SiteFolder]:
    """Lock a site. However this ends, its staging folder goes, with what a killed run left."""
    staging = _staging_folder(folder)
    try:
        with ExitStack() as stack:
            _lock(folder, staging, stack, progress)
            stack.callback(_clear, staging)
            shutil.rmtree(folder / _STAGING, ignore_errors=True)
            for place in (folder, folder / "files"):
                clear_leftovers(place)
            yield SiteFolder(folder, staging)
    finally:
        with suppress(OSError):
            staging.rmdir()
