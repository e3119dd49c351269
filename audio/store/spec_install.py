"""The model of a spec is downloaded, converted and installed here, whole or not at all."""

import errno
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from audio.errors import AudioError
from audio.store.download import (
    ByteProgress,
    RemoteFile,
    check_disk_space,
    checksum_matches,
    download_files,
)
from audio.store.model_specs import ModelSpec
from resources import model_folders
from resources.file_system import delete_folder, replace_path

# A converter reads the publisher's files at the first path, and fills the empty folder at the
# second. It often calls its third argument, the heartbeat, which may raise to cancel.
Converter = Callable[[Path, Path, Callable[[], object]], None]
_DOWNLOADS_FOLDER = ".downloads"  # within the models folder; it holds the unfinished ones
_LOCK_POLL_S = 0.2
_DISK_FULL_ERRORS = (errno.ENOSPC, errno.EDQUOT)


def _remove_model_folder(folder: Path) -> None:
    """Delete a folder. It is renamed first, so that half a model is never found."""
    if folder.exists():
        hidden_folder = folder.with_name(f".removed-{folder.name}")
        shutil.rmtree(hidden_folder, ignore_errors=True)
        replace_path(folder, hidden_folder)
        shutil.rmtree(hidden_folder, ignore_errors=True)


def _count_downloaded_bytes(folder: Path) -> int:
    with suppress(OSError):  # another process may be at work there
        return sum(file.stat().st_size for file in folder.iterdir())
    return 0


def _wait_for_lock(
    lock: BaseFileLock, download_folder: Path, report_waiting: Callable[[int], object]
) -> None:
    while not lock.is_locked:
        with suppress(Timeout):
            lock.acquire(_LOCK_POLL_S)
        if not lock.is_locked:
            report_waiting(_count_downloaded_bytes(download_folder))


@contextmanager
def lock_download_folder(
    models_folder: Path, model_name: str, report_waiting: Callable[[int], object]
) -> Iterator[Path]:
    """Lock a model's name against other processes, and yield the hidden folder for its download.

    While another process has the lock, `report_waiting` is told how many bytes that one has. An
    OSError, also from the `with` block, becomes an AudioError.
    """
    download_folder = models_folder / _DOWNLOADS_FOLDER / model_name
    try:
        models_folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(models_folder / f".{model_name}.lock")
        _wait_for_lock(lock, download_folder, report_waiting)
        try:
            download_folder.mkdir(parents=True, exist_ok=True)
            yield download_folder
        except OSError as error:
            if error.errno in _DISK_FULL_ERRORS:  # the user needs the room more than the download
                shutil.rmtree(download_folder, ignore_errors=True)
            raise
        finally:
            for folder in (download_folder, download_folder.parent):
                with suppress(OSError):  # it goes only if it is empty
                    folder.rmdir()
            lock.release()
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise AudioError(f"{models_folder}: the model cannot be stored there ({cause})") from error


def convert_and_install(
    source: Path,
    target: Path,
    name: str,
    origin: str,
    convert: Converter,
    heartbeat: Callable[[], object],
) -> None:
    """Convert a model into a staging folder, and then put that in the place of `target`.

    The caller must hold the lock on the target's name. The model's `name` and `origin` go into its
    manifest. Whatever a killed process left of an earlier attempt is removed.
    """
    installed_version = model_folders.read_manifest(target).get("version")
    if isinstance(installed_version, int) and installed_version > model_folders.MANIFEST_VERSION:
        raise AudioError(f"{target}: stored by a newer Pausemark, so it was left as it is")
    staging = target.with_name(f".converting-{target.name}")
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir()
    try:
        convert(source, staging, heartbeat)
        model_folders.write_manifest(staging, name, origin)
        _flush_to_disk(staging)
        _remove_model_folder(target)
        replace_path(staging, target)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _flush_to_disk(folder: Path) -> None:
    for path in folder.iterdir():
        with path.open("ab") as file:
            os.fsync(file.fileno())


def _remote_files(spec: ModelSpec) -> tuple[RemoteFile, ...]:
    return tuple(
        RemoteFile(
            name=file.name,
            url=spec.url(file),
            size=file.size,
            algorithm=file.algorithm,
            digest=file.digest,
            fallback_url=spec.url(file, spec.hub.main_branch),
        )
        for file in spec.files
    )


def matches_pinned_file(spec: ModelSpec, path: Path, file_name: str) -> bool:
    """Tell whether the file at `path` is the spec's file of that name, byte for byte."""
    return any(
        file.name == file_name and checksum_matches(file, path) for file in _remote_files(spec)
    )


def _count_scratch_bytes(spec: ModelSpec) -> int:
    """Count the most that the publisher's files take on disk at one time."""
    return max((size for size, _ in spec.files[-1].segments), default=spec.size)


def _download(
    spec: ModelSpec, folder: Path, advice: str, progress: ByteProgress
) -> Converter | None:
    """Download a model. If it was converted as it came, return what is left to do with it."""
    files = _remote_files(spec)
    segments = spec.files[-1].segments
    if not segments:
        download_files(files, folder, spec.name, advice, progress)
        return None
    from audio.store.segmented_download import download_and_convert, move_converted

    download_and_convert(files, segments, folder, spec.name, advice, progress)
    return move_converted


def install_from_spec(
    spec: ModelSpec,
    convert: Converter,
    progress: ByteProgress,
    advice: str = "",
    source: Path | None = None,
) -> None:
    """Install a spec's model, unless it is installed already.

    Its files come from `source`, which the caller has checked, or else are downloaded. `advice`
    ends the message of a failed download. One that is interrupted is kept, and resumes next time.
    """

    def report_waiting(bytes_done: int) -> None:
        progress(bytes_done, spec.size)

    def report_converting() -> None:
        progress(spec.size, spec.size)

    models_folder = model_folders.writable_models_folder()
    with lock_download_folder(models_folder, spec.folder_name, report_waiting) as download_folder:
        if not spec.is_installed:
            bytes_needed = spec.installed_size
            if not source:
                bytes_needed += _count_scratch_bytes(spec) - _count_downloaded_bytes(
                    download_folder
                )
            check_disk_space(models_folder, bytes_needed, f"{models_folder}: {spec.name}")
            if not source:
                convert = _download(spec, download_folder, advice, progress) or convert
            convert_and_install(
                source=source or download_folder,
                target=models_folder / spec.folder_name,
                name=spec.name,
                origin=f"{spec.page} at {spec.revision}",
                convert=convert,
                heartbeat=report_converting,
            )
        delete_folder(download_folder)
