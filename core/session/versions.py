"""Earlier versions of saved documents, kept in the user's data folder.

Each is a gzipped document, at LAYOUT/TALK/KEPT-SAVED-WORDS.pausemark.gz. TALK is a hash of the
talk's key, and the three numbers are the fields of `Version`.
"""

import gzip
import hashlib
import logging
import os
import time
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from core.base import folders
from core.base.errors import InputError
from core.base.files import write_atomically
from core.importers import readers
from core.transcript.document import SUFFIX
from core.transcript.model import Transcript

# A talk of a course is known by its lecture's id, which outlasts a rename; any other by its path.
TalkKey = Path | str

MAX_VERSIONS = 50  # of one talk
MAX_MEGABYTES = 500  # of all talks
_FILE_ENDING = f"{SUFFIX}.gz"
_LAYOUT_VERSION = "1"
_GZIP_ERRORS = (OSError, EOFError, zlib.error)
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Version:
    """One earlier state of a talk's document."""

    file: Path
    kept_ns: int  # when it was replaced, in nanoseconds since 1970
    saved_at: int  # when it was written, in seconds since 1970
    words: int  # how many it has

    def read(self) -> Transcript:
        try:
            return readers.parse(gzip.decompress(self.file.read_bytes()), "pausemark").transcript
        except (InputError, *_GZIP_ERRORS) as error:
            raise InputError(f"{self.file}: this earlier version cannot be read") from error


def versions_of(*keys: TalkKey) -> list[Version]:
    """Return the versions under any of a talk's keys, the newest first."""
    return _list_versions(file for key in keys for file in _folder_of(key).glob(f"*{_FILE_ENDING}"))


def keep(key: TalkKey, document: bytes, saved_at: float | None = None) -> None:
    """Store a document as the talk's newest version, unless it is that already."""
    earlier = versions_of(key)
    if earlier and _has_content(earlier[0], document):
        return
    word_count = document.count(b'"text":')
    saved_seconds = int(max(saved_at or time.time(), 0))
    file = _folder_of(key) / f"{time.time_ns()}-{saved_seconds}-{word_count}{_FILE_ENDING}"
    write_atomically(file, gzip.compress(document, compresslevel=1), make_folder=True)
    try:
        _trim_talk(earlier)
        _trim_all_talks()
    except OSError as error:
        logger.warning("old versions cannot be deleted: %s", type(error).__name__)


def keep_replaced(key: TalkKey, path: Path, new_document: bytes) -> None:
    """Keep the file at `path` as a version, before `new_document` is written over it."""
    with suppress(FileNotFoundError):  # it went meanwhile, so nothing is replaced
        if not path.is_file():
            return
        old_document = path.read_bytes()
        if old_document != new_document:
            keep(key, old_document, path.stat().st_mtime)


def _root_folder() -> Path:
    return folders.versions() / _LAYOUT_VERSION


def _folder_of(key: TalkKey) -> Path:
    name = os.path.normcase(os.path.realpath(key)) if isinstance(key, Path) else key
    return _root_folder() / hashlib.sha256(os.fsencode(name)).hexdigest()[:24]


def _list_versions(files: Iterable[Path]) -> list[Version]:
    """Return the versions that these files' names describe, the newest first."""
    versions = []
    for file in files:
        with suppress(ValueError):  # a file with another kind of name is no version
            kept_ns, saved_at, words = map(int, file.name.removesuffix(_FILE_ENDING).split("-"))
            versions.append(Version(file=file, kept_ns=kept_ns, saved_at=saved_at, words=words))
    return sorted(versions, key=lambda version: -version.kept_ns)


def _has_content(version: Version, document: bytes) -> bool:
    try:
        return gzip.decompress(version.file.read_bytes()) == document
    except _GZIP_ERRORS:
        return False


def _trim_talk(earlier: list[Version]) -> None:
    """Delete the oldest of a talk's earlier versions, to leave room for the one just kept."""
    recent = earlier[: MAX_VERSIONS - 1]
    surplus = earlier[MAX_VERSIONS - 1 :]
    # Many saves after a mishap must not push out the last version that had most of the words.
    longest = max(earlier, key=lambda version: version.words, default=None)
    if longest and longest in surplus:
        surplus.remove(longest)
        surplus.append(recent[-1])
    for version in surplus:
        version.file.unlink()


def _trim_all_talks() -> None:
    """Delete the oldest versions beyond the limit of space. The newest always stays."""
    total_bytes = 0
    for rank, version in enumerate(_list_versions(_root_folder().glob(f"*/*{_FILE_ENDING}"))):
        total_bytes += version.file.stat().st_size
        if rank > 0 and total_bytes > MAX_MEGABYTES * 10**6:
            version.file.unlink()
