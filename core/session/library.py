"""The talks that are kept in the user's data folder: lone ones, and words that wait for a document.

Each is KEY/TITLE.pausemark, with a label in KEY/TITLE.json. A lone talk's key comes from the
content of its recording or text, so that the file finds its talk under any name. The key of waiting
words comes from their document's path. A label without words says where a lone talk has moved to.
"""

import hashlib
import json
import logging
import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from core.base import folders
from core.base.files import is_same_file, make_safe_name, take_unique_name, write_atomically
from core.course.record import Course, Lecture
from core.transcript.document import SUFFIX
from resources.file_system import delete_file

_LABEL_VERSION = 1
_LABEL_SUFFIX = ".json"
_WAITING_PREFIX = "for-"
_SAMPLED_BYTES = 1 << 17  # from each end of a file, which may have gigabytes
_DIGEST_LENGTH = 16
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class KeptTalk:
    """A document in the library, with what its label says."""

    file: Path
    source: Path | None = None  # the recording or the text that it was made from
    document: Path | None = None  # that it waits for, or has moved to
    checksum: str | None = None  # of that document, when the talk last agreed with it

    @property
    def moved_to(self) -> Path | None:
        """The document that has its words, if the library has them no more."""
        return None if os.path.exists(self.file) else self.document


def holds(path: Path) -> bool:
    return path.absolute().parent.parent == folders.talks()


def read_label(file: Path) -> KeptTalk:
    """Return what is known of a document in the library. Without a label, it is a lone talk."""
    try:
        label = json.loads(file.with_suffix(_LABEL_SUFFIX).read_bytes())
        source, document = (label[key] and Path(label[key]) for key in ("source", "document"))
        return KeptTalk(file, source, document, label["checksum"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        logger.warning("a kept talk's label cannot be read: %s", type(error).__name__)
        return KeptTalk(file)


def write_label(kept: KeptTalk) -> None:
    label = {
        "version": _LABEL_VERSION,
        "source": kept.source and str(kept.source.absolute()),
        "document": kept.document and str(kept.document.absolute()),
        "checksum": kept.checksum,
    }
    path = kept.file.with_suffix(_LABEL_SUFFIX)
    write_atomically(path, json.dumps(label).encode(), make_folder=True)


def add_lone(source: Path | None, title: str, key: str | None = None) -> KeptTalk:
    """Make a place for a new talk's words. `key` is that which its source had when opened."""
    key = key or (content_key(source) if source else None)
    folder = folders.talks() / (key or secrets.token_hex(_DIGEST_LENGTH // 2))
    taken = {other.stem.casefold() for other in folder.glob("*")}
    kept = KeptTalk(folder / f"{take_unique_name(make_safe_name(title), taken)}{SUFFIX}", source)
    write_label(kept)
    return kept


def keep_waiting(document: Path, checksum: str | None, source: Path | None, data: bytes) -> Path:
    """Keep words that cannot be written into their document, and return the file that has them."""
    earlier = waiting_for(document)
    file = earlier.file if earlier else _waiting_folder(document) / f"{document.stem}{SUFFIX}"
    write_label(KeptTalk(file, source, document, checksum))
    write_atomically(file, data)
    return file


def release(file: Path, document: Path) -> None:
    """Delete kept words, which this document now has. A lone talk's source still leads to them."""
    if file.parent.name.startswith(_WAITING_PREFIX):
        delete_file(file)
        delete_file(file.with_suffix(_LABEL_SUFFIX))
        with suppress(OSError):  # another window is writing in it
            file.parent.rmdir()
    else:
        write_label(replace(read_label(file), document=document))
        delete_file(file)


def list_files() -> list[Path]:
    """Return all documents in the library, by their titles."""
    return sorted(folders.talks().glob(f"*/*{SUFFIX}"), key=lambda file: file.name.casefold())


def waiting_for(document: Path) -> KeptTalk | None:
    """Return the words that are newer than this document's, and could not be written into it."""
    return next(map(read_label, _waiting_folder(document).glob(f"*{SUFFIX}")), None)


def made_from(source: Path, or_a_copy: bool = False) -> list[KeptTalk]:
    """Return the lone talks of a recording or a text, even if that was renamed or moved since.

    Those that have left the library are among them, as long as their documents are there.
    """
    try:
        is_size_known = any(folders.talks().glob(f"{source.stat().st_size}-*"))
    except OSError:
        return []
    key = content_key(source) if is_size_known else None  # most files need not be read
    labels = sorted((folders.talks() / key).glob(f"*{_LABEL_SUFFIX}")) if key else []
    found = [read_label(label.with_suffix(SUFFIX)) for label in labels]
    found = [kept for kept in found if os.path.isfile(kept.moved_to or kept.file)]
    own = [kept for kept in found if kept.source and is_same_file(kept.source, source)]
    return own or [
        kept for kept in found if or_a_copy or not (kept.source and os.path.exists(kept.source))
    ]


def of_lecture(course: Course, lecture: Lecture) -> KeptTalk | None:
    """Return work on a lecture that has not reached its course, as when it was opened alone."""
    if waiting := waiting_for(course.document_path(lecture)):
        return waiting
    sources: Iterable[Path] = filter(None, map(course.present, lecture.source_files))
    for source in sources:
        for kept in made_from(source, or_a_copy=not lecture.document):
            if not kept.moved_to:
                return waiting_for(kept.file) or kept
    return None


def _waiting_folder(document: Path) -> Path:
    name = os.path.normcase(os.path.realpath(document))
    digest = hashlib.sha256(os.fsencode(name)).hexdigest()[:_DIGEST_LENGTH]
    return folders.talks() / f"{_WAITING_PREFIX}{digest}"


def content_key(source: Path) -> str | None:
    """Return a file's size with a digest of its two ends, or None if it cannot be read."""
    try:
        with source.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            digest = hashlib.sha256(file.read(_SAMPLED_BYTES))
            file.seek(max(size - _SAMPLED_BYTES, 0))
            digest.update(file.read(_SAMPLED_BYTES))
    except OSError:
        return None
    return f"{size}-{digest.hexdigest()[:_DIGEST_LENGTH]}"
