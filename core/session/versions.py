"""Earlier versions of saved documents, kept in the user's data folder."""

import gzip
import hashlib
import os
import time
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from core.base import folders
from core.base.errors import InputError
from core.base.files import write_atomically
from core.importers import readers
from core.transcript.document import SUFFIX
from core.transcript.model import Transcript

MAX_VERSIONS = 50  # of one talk
MAX_MEGABYTES = 500  # of all talks
_ENDING = f"{SUFFIX}.gz"
_FORMAT_FOLDER = "1"  # the version of this layout: TALK/KEPT-SAVED-WORDS.pausemark.gz


@dataclass(frozen=True)
class Version:
    file: Path
    kept_ns: int
    saved_at: int  # in seconds since 1970
    words: int

    def read(self) -> Transcript:
        try:
            return readers.parse(gzip.decompress(self.file.read_bytes()), "pausemark").transcript
        except (InputError, OSError, EOFError, zlib.error) as error:
            raise InputError(f"{self.file}: this earlier version cannot be read") from error


def _root() -> Path:
    return folders.versions() / _FORMAT_FOLDER


def _folder(talk: Path | str) -> Path:
    """A talk of a course is known by its id, which outlasts a rename; any other by its path."""
    key = os.path.normcase(os.path.realpath(talk)) if isinstance(talk, Path) else talk
    return _root() / hashlib.sha256(os.fsencode(key)).hexdigest()[:24]


def _versions_in(folder: Path, pattern: str) -> list[Version]:
    found = []
    for file in folder.glob(f"{pattern}{_ENDING}"):
        with suppress(ValueError, TypeError):
            found.append(Version(file, *map(int, file.name.removesuffix(_ENDING).split("-"))))
    return sorted(found, key=lambda version: -version.kept_ns)


def versions_of(*talk: Path | str) -> list[Version]:
    """The newest first, under any of the talk's keys."""
    found = (version for key in talk for version in _versions_in(_folder(key), "*"))
    return sorted(found, key=lambda version: -version.kept_ns)


def keep(talk: Path | str, document: bytes, saved_at: float | None = None) -> None:
    earlier = versions_of(talk)
    with suppress(OSError, EOFError, zlib.error):
        if earlier and gzip.decompress(earlier[0].file.read_bytes()) == document:
            return
    words = document.count(b'"text":')
    name = f"{time.time_ns()}-{int(max(saved_at or time.time(), 0))}-{words}{_ENDING}"
    write_atomically(_folder(talk) / name, gzip.compress(document, 1), make_folder=True)
    with suppress(OSError):
        _trim(earlier[MAX_VERSIONS - 1 :], earlier[: MAX_VERSIONS - 1])


def keep_replaced(talk: Path | str, path: Path, new: bytes) -> None:
    """Before `new` is written there."""
    with suppress(FileNotFoundError):
        if path.is_file() and (old := path.read_bytes()) != new:
            keep(talk, old, path.stat().st_mtime)


def _trim(surplus: list[Version], recent: list[Version]) -> None:
    # Many saves after a mishap must not push out the last version that had most of the words.
    longest = max((*recent, *surplus), key=lambda version: version.words, default=None)
    if longest in surplus:
        surplus = [recent[-1], *(version for version in surplus if version is not longest)]
    for version in surplus:
        version.file.unlink()
    total = 0
    for age, version in enumerate(_versions_in(_root(), "*/*")):
        total += version.file.stat().st_size
        if age and total > MAX_MEGABYTES * 10**6:
            version.file.unlink()
