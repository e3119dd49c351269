"""The files in a course's folder, by their sizes and dates alone. None is opened."""

import mimetypes
import os
import stat
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from core.base.errors import InputError
from core.base.file_markers import COURSE_FILE, SCORM_FILE, SITE_FILE
from core.base.file_types import RECORDING_SUFFIXES, SLIDE_SUFFIXES, TRANSCRIPT_SUFFIXES
from core.course.names import suffix_of
from core.course.record import MAX_TALKS, File

_MAX_FOLDERS = 2000
_MAX_RECORDINGS = 4 * MAX_TALKS  # a lecture may come in several files
_PLAYLISTS = ("m3u", "m3u8", "pls", "mid", "midi")  # they count as sound, but hold none


def is_recording(name: str) -> bool:
    kind = mimetypes.guess_type(f"a.{suffix_of(name)}")[0] or ""
    is_media = kind.startswith(("audio/", "video/")) and suffix_of(name) not in _PLAYLISTS
    return is_media or suffix_of(name) in RECORDING_SUFFIXES


@dataclass
class Scan:
    files: dict[str, File] = field(default_factory=dict)
    # Folders and files that are there and cannot be reached now, as on a disk that is unplugged.
    unreachable: set[str] = field(default_factory=set)

    def cannot_reach(self, name: str) -> bool:
        path = PurePosixPath(name)
        return not self.unreachable.isdisjoint(map(str, (path, *path.parents)))


def _is_a_site(folder: Path) -> bool:
    is_unzipped = all(os.path.exists(folder / name) for name in (SCORM_FILE, "index.html"))
    return is_unzipped or os.path.exists(folder / SITE_FILE)


def _scan_folder(folder: Path, prefix: str, scan: Scan) -> list[tuple[Path, str]]:
    """It returns the folders within."""
    inner = []
    for own in sorted(os.listdir(folder)):
        if own.startswith(".") and own.endswith(".icloud"):  # the file itself is in the cloud
            scan.unreachable.add(prefix + own[1:].removesuffix(".icloud"))
        if own.startswith((".", "~$")) or own == COURSE_FILE:
            continue
        try:
            status = (folder / own).stat()
        except OSError:
            scan.unreachable.add(prefix + own)
            continue
        if stat.S_ISDIR(status.st_mode):
            inner.append((folder / own, f"{prefix}{own}/"))
        elif stat.S_ISREG(status.st_mode) and (
            is_recording(own) or suffix_of(own) in (*TRANSCRIPT_SUFFIXES, *SLIDE_SUFFIXES)
        ):
            scan.files[prefix + own] = File(prefix + own, status.st_size, status.st_mtime_ns)
    return [(path, name) for path, name in inner if not _is_a_site(path)]


def scan_course(course: Path) -> Scan:
    """Linked folders count, each once, unless they lead back to the course or above it."""
    scan, root = Scan(), Path(os.path.realpath(course))
    waiting, seen = _scan_folder(course, "", scan), {root, *root.parents}
    for count in range(_MAX_FOLDERS):
        if not waiting:
            break
        # Real folders first, so that a link to one of them does not give its files their names.
        folder, prefix = waiting.pop(
            min(range(len(waiting)), key=lambda n: waiting[n][0].is_symlink())
        )
        if (real := Path(os.path.realpath(folder))) not in seen:
            seen.add(real)
            try:
                waiting += _scan_folder(folder, prefix, scan)
            except OSError:
                scan.unreachable.add(prefix.rstrip("/"))
        if count + len(waiting) >= _MAX_FOLDERS:
            raise InputError(f"{course}: too much at once; the limit is {_MAX_FOLDERS} folders")
    if sum(map(is_recording, scan.files)) > _MAX_RECORDINGS:
        raise InputError(f"{course}: too much at once; the limit is {MAX_TALKS} talks")
    return scan
