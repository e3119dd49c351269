"""Listing the files in a course's folder, with their sizes and dates. None is opened."""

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
_SYSTEM_FILES = ("desktop.ini", "thumbs.db", "icon\r")
_PLAYLISTS = ("m3u", "m3u8", "pls", "mid", "midi")  # they count as sound, but hold none


def is_recording(name: str) -> bool:
    """Tell by its suffix whether a file holds sound or video."""
    kind = mimetypes.guess_type(f"a.{suffix_of(name)}")[0] or ""
    is_media = kind.startswith(("audio/", "video/")) and suffix_of(name) not in _PLAYLISTS
    return is_media or suffix_of(name) in RECORDING_SUFFIXES


@dataclass
class Scan:
    """This lists the files that may belong to a talk, by their paths in the course."""

    files: dict[str, File] = field(default_factory=dict)
    # Folders and files that are there and cannot be reached now, as on a disk that is unplugged.
    unreachable: set[str] = field(default_factory=set)
    others: list[str] = field(default_factory=list)  # files of kinds that no talk has

    def cannot_reach(self, name: str) -> bool:
        path = PurePosixPath(name)
        return not self.unreachable.isdisjoint(map(str, (path, *path.parents)))


def _is_a_site(folder: Path) -> bool:
    is_unzipped = all(os.path.exists(folder / name) for name in (SCORM_FILE, "index.html"))
    return is_unzipped or os.path.exists(folder / SITE_FILE)


def _scan_folder(folder: Path, prefix: str, scan: Scan) -> list[tuple[Path, str]]:
    """Add a folder's files to the scan, and return its subfolders, each with its files' prefix."""
    subfolders = []
    for name in sorted(os.listdir(folder)):
        if name.startswith(".") and name.endswith(".icloud"):  # the file itself is in the cloud
            scan.unreachable.add(prefix + name[1:].removesuffix(".icloud"))
        if name.startswith((".", "~$")) or name == COURSE_FILE:
            continue
        try:
            status = (folder / name).stat()
        except OSError:
            scan.unreachable.add(prefix + name)
            continue
        is_text = suffix_of(name) in (*TRANSCRIPT_SUFFIXES, *SLIDE_SUFFIXES)
        if stat.S_ISDIR(status.st_mode) and not _is_a_site(folder / name):
            subfolders.append((folder / name, f"{prefix}{name}/"))
        elif stat.S_ISREG(status.st_mode) and (is_text or is_recording(name)):
            scan.files[prefix + name] = File(prefix + name, status.st_size, status.st_mtime_ns)
        elif stat.S_ISREG(status.st_mode) and name.lower() not in _SYSTEM_FILES:
            scan.others.append(prefix + name)
    return subfolders


def scan_course(course: Path) -> Scan:
    """List a course's files. A linked folder counts once, unless it leads back to the course."""
    scan = Scan()
    root = Path(os.path.realpath(course))
    seen = {root, *root.parents}
    waiting = _scan_folder(course, "", scan)
    for count in range(_MAX_FOLDERS):
        if not waiting:
            break
        # Real folders first, so that a link to one of them does not give its files their names.
        folder, prefix = min(waiting, key=lambda entry: entry[0].is_symlink())
        waiting.remove((folder, prefix))
        real = Path(os.path.realpath(folder))
        if real not in seen:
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
