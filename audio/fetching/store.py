"""Putting a publisher's model into the models folder, converted: whole, or not at all."""

import errno
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from audio.errors import AudioError
from audio.fetching.published import Published
from audio.fetching.transfer import Progress, RemoteFile, bring, check_room, is_sound
from resources import model_folders

# From the publisher's files to an empty folder. It calls the third often, which may raise.
Converter = Callable[[Path, Path, Callable[[], object]], None]
PARTIAL_FOLDER = ".downloads"
_TICK_S = 0.2


def _remove(folder: Path) -> None:
    """It is renamed first, so that half a model is never found."""
    if folder.exists():
        shutil.rmtree(gone := folder.with_name(f".removed-{folder.name}"), ignore_errors=True)
        folder.rename(gone)
        shutil.rmtree(gone, ignore_errors=True)


def _bytes_in(folder: Path) -> int:
    with suppress(OSError):  # another process may be at work there
        return sum(file.stat().st_size for file in folder.iterdir())
    return 0


@contextmanager
def claimed(home: Path, name: str, waiting: Callable[[int], object]) -> Iterator[Path]:
    """The hidden folder for a model's download, once no other process works on that model.

    Meanwhile, `waiting` is told how many bytes the other has.
    """
    folder = home / PARTIAL_FOLDER / name
    try:
        home.mkdir(parents=True, exist_ok=True)
        lock = FileLock(home / f".{name}.lock")
        while not lock.is_locked:
            with suppress(Timeout):
                lock.acquire(_TICK_S)
            if not lock.is_locked:
                waiting(_bytes_in(folder))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            yield folder
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                shutil.rmtree(folder, ignore_errors=True)  # the user needs the room more
            raise
        finally:
            for empty in (folder, folder.parent):
                with suppress(OSError):
                    empty.rmdir()
            lock.release()
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise AudioError(f"{home}: the model cannot be stored there ({cause})") from error


def store(
    source: Path,
    target: Path,
    name: str,
    origin: str,
    convert: Converter,
    alive: Callable[[], object],
) -> None:
    """The caller has claimed the target's name. What a kill left of an earlier try is removed."""
    version = model_folders.record_in(target).get("version")
    if isinstance(version, int) and version > model_folders.VERSION:
        raise AudioError(f"{target}: stored by a newer Pausemark, so it was left as it is")
    shutil.rmtree(staging := target.with_name(f".converting-{target.name}"), ignore_errors=True)
    staging.mkdir()
    try:
        convert(source, staging, alive)
        model_folders.write_record(staging, name, origin)
        for path in staging.iterdir():
            with path.open("ab") as file:
                os.fsync(file.fileno())
        _remove(target)
        staging.rename(target)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _files_of(model: Published) -> tuple[RemoteFile, ...]:
    return tuple(
        RemoteFile(
            f.name,
            model.url(f),
            f.size,
            f.algorithm,
            f.digest,
            model.url(f, model.site.main_branch),
        )
        for f in model.files
    )


def is_copy_of(model: Published, path: Path, name: str) -> bool:
    """Whether it is the model's file of that name, byte for byte."""
    return any(file.name == name and is_sound(file, path) for file in _files_of(model))


def obtain(
    model: Published,
    convert: Converter,
    progress: Progress,
    advice: str = "",
    source: Path | None = None,
) -> None:
    """From `source`, which the caller has checked, or else from the publisher.

    A download that is interrupted is kept, hidden, and goes on the next time.
    """
    home = model_folders.writable_home()
    with claimed(home, model.folder_name, lambda done: progress(done, model.size)) as partial:
        if not model.is_here:
            to_come = 0 if source else model.size - _bytes_in(partial)
            check_room(home, to_come + model.stored_size, f"{home}: {model.name}")
            if not source:
                bring(_files_of(model), partial, model.name, advice, progress)
            store(
                source or partial,
                home / model.folder_name,
                model.name,
                f"{model.page} at {model.revision}",
                convert,
                lambda: progress(model.size, model.size),
            )
        shutil.rmtree(partial)
