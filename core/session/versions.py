"""Earlier versions of saved documents, kept in the user's data folder.

Each is a gzipped document, at LAYOUT/TALK/KEPT-SAVED-WORDS[-MILESTONE].pausemark.gz. TALK is a hash
of the talk's key, and the rest are the fields of `Version`.

While a talk is edited, one is kept each minute. They are thinned by age, and never by number, so a
busy hour cannot push out last week's. A *milestone* is never thinned.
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
from enum import Enum
from itertools import pairwise
from pathlib import Path

from core.base import folders
from core.base.errors import InputError
from core.base.files import write_atomically
from core.importers import readers
from core.transcript.document import SUFFIX
from core.transcript.model import Transcript
from resources.file_system import delete_file, replace_path

# A talk of a course is known by its lecture's id, which outlasts a rename; any other by its path.
TalkKey = Path | str

MAX_MEGABYTES = 500  # of all talks
_MINUTE_S = 60
_HOUR_S = 3600
_DAY_S = 86400
# Versions of at least this age are thinned to one in each period of that length. Each period is a
# multiple of the next, so what outlasts one stage is also what the following stage wants.
_PERIOD_BY_AGE_S = {
    90 * _DAY_S: 28 * _DAY_S,
    14 * _DAY_S: 7 * _DAY_S,
    _DAY_S: _DAY_S,
    _HOUR_S: _HOUR_S,
    10 * _MINUTE_S: 10 * _MINUTE_S,
}
_MAX_SHARE_LOST = 0.1  # of the words, beyond which the longer text is kept at once, and for good
_FILE_ENDING = f"{SUFFIX}.gz"
_LAYOUT_VERSION = "1"
_GZIP_ERRORS = (OSError, EOFError, zlib.error)
logger = logging.getLogger(__name__)


class Milestone(Enum):
    """Why a version was kept out of turn. The name is stored, and the user reads the value."""

    TRANSCRIBED_AGAIN = "Before transcribing again"
    RESTORED = "Before going back"
    CHANGED_ELSEWHERE = "Before a change made elsewhere"


@dataclass(frozen=True)
class Version:
    """One earlier state of a talk's document."""

    file: Path
    kept_ns: int  # when it was replaced, in nanoseconds since 1970
    saved_at: int  # when it was written, in seconds since 1970
    words: int  # how many it has
    milestone: Milestone | None = None

    @property
    def reason(self) -> str:
        """Why it was kept, unless that was only in the course of the work."""
        return self.milestone.value if self.milestone else ""

    def read(self) -> Transcript:
        try:
            return readers.parse(gzip.decompress(self.file.read_bytes()), "pausemark").transcript
        except (InputError, *_GZIP_ERRORS) as error:
            raise InputError(f"{self.file}: this earlier version cannot be read") from error


def versions_of(*keys: TalkKey) -> list[Version]:
    """Return the versions under any of a talk's keys, the newest first."""
    return _list_versions(file for key in keys for file in folder_of(key).glob(f"*{_FILE_ENDING}"))


def is_due(key: TalkKey, old_document: bytes, new_document: bytes) -> bool:
    """Tell whether a document that is about to be replaced is worth keeping as a version."""
    if _loses_much(_count_words(old_document), _count_words(new_document)):
        return True
    earlier = versions_of(key)
    return not (earlier and 0 <= time.time_ns() - earlier[0].kept_ns < _MINUTE_S * 10**9)


def keep(
    key: TalkKey, document: bytes, saved_at: float | None = None, milestone: Milestone | None = None
) -> None:
    """Store a document as the talk's newest version, unless it is that already."""
    earlier = versions_of(key)
    is_repeated = bool(earlier) and _has_content(earlier[0], document)
    if is_repeated and (earlier[0].milestone or not milestone):
        return
    now_ns = time.time_ns()
    saved_seconds = int(max(saved_at or now_ns / 10**9, 0))
    name = f"{now_ns}-{saved_seconds}-{_count_words(document)}"
    if milestone:
        name += f"-{milestone.name}"
    file = folder_of(key) / f"{name}{_FILE_ENDING}"
    write_atomically(file, gzip.compress(document, compresslevel=1), make_folder=True)
    try:
        if is_repeated:
            delete_file(earlier[0].file)
        for version in _find_surplus(versions_of(key), now_ns):
            delete_file(version.file)
        _trim_all_talks()
    except OSError as error:
        logger.warning("old versions cannot be deleted: %s", type(error).__name__)


def move(old_key: TalkKey, new_key: TalkKey) -> None:
    """Let all in a talk's folder follow it to another document, or into a course."""
    for file in list(folder_of(old_key).glob("*")):
        folder_of(new_key).mkdir(exist_ok=True)
        replace_path(file, folder_of(new_key) / file.name)


def keep_replaced(key: TalkKey, path: Path, new_document: bytes) -> None:
    """Keep the file at `path` as a version, before `new_document` is written over it."""
    with suppress(FileNotFoundError):  # it went meanwhile, so nothing is replaced
        if not path.is_file():
            return
        old_document = path.read_bytes()
        if old_document != new_document:
            keep(key, old_document, path.stat().st_mtime)


def _count_words(document: bytes) -> int:
    return document.count(b'\n{"text":') or document.count(b'"text":')  # if laid out anew


def _loses_much(old_count: int, new_count: int) -> bool:
    return old_count - new_count > _MAX_SHARE_LOST * old_count


def _root_folder() -> Path:
    return folders.versions() / _LAYOUT_VERSION


def folder_of(key: TalkKey) -> Path:
    name = os.path.normcase(os.path.realpath(key)) if isinstance(key, Path) else key
    return _root_folder() / hashlib.sha256(os.fsencode(name)).hexdigest()[:24]


def _list_versions(files: Iterable[Path]) -> list[Version]:
    """Return the versions that these files' names describe, the newest first."""
    versions = []
    for file in files:
        with suppress(ValueError, KeyError):  # a file with another kind of name is no version
            kept_ns, saved_at, words, *names = file.name.removesuffix(_FILE_ENDING).split("-")
            milestone = Milestone[names[0]] if names else None
            versions.append(Version(file, int(kept_ns), int(saved_at), int(words), milestone))
    return sorted(versions, key=lambda version: -version.kept_ns)


def _has_content(version: Version, document: bytes) -> bool:
    try:
        return gzip.decompress(version.file.read_bytes()) == document
    except _GZIP_ERRORS:
        return False


def _find_surplus(versions: list[Version], now_ns: int) -> list[Version]:
    """Return the versions that thinning drops, given all of one talk's, the newest first.

    The first of each period stays, since it has the talk as it was before that period's work. So
    does the last one before many words were lost.
    """
    surplus = []
    filled_periods = set()
    for version, following in pairwise(reversed(versions)):
        kept_at = version.kept_ns // 10**9
        age_s = now_ns // 10**9 - kept_at
        length_s = next((length for age, length in _PERIOD_BY_AGE_S.items() if age_s >= age), None)
        if not length_s or version.milestone:
            continue
        period = (length_s, kept_at // length_s)
        if period in filled_periods and not _loses_much(version.words, following.words):
            surplus.append(version)
        filled_periods.add(period)
    return surplus


def _trim_all_talks() -> None:
    """Delete the oldest versions beyond the limit of space. The newest always stays."""
    total_bytes = 0
    for rank, version in enumerate(_list_versions(_root_folder().glob(f"*/*{_FILE_ENDING}"))):
        total_bytes += version.file.stat().st_size
        if rank > 0 and total_bytes > MAX_MEGABYTES * 10**6:
            delete_file(version.file)
