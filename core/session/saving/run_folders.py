"""The folder that each running window has, and locks, and what a window may leave in it.

The file "queue" lists the talks that were still waiting or being transcribed. Earlier releases also
left each unsaved talk there, as NUMBER.pausemark with a label in NUMBER.json.
"""

import json
import logging
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from filelock import FileLock

from core.base import folders
from core.base.files import compute_checksum, write_atomically
from core.transcript.document import SUFFIX
from resources.file_system import delete_file

_VERSION = 1  # of the queue
_QUEUE_FILE = "queue"
_READ_ERRORS = (OSError, ValueError, KeyError, TypeError)
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Leftover:
    """A talk's unsaved work, which an earlier release left."""

    file: Path
    title: str
    saved_as: Path | None  # the user's own document, of which this is a newer state
    saved_print: str | None = None  # the checksum of that document when this state began


@dataclass(frozen=True)
class Unfinished:
    """A file that was waiting in the queue, or being transcribed."""

    source: Path
    recording: Path | None = None
    language: str | None = None
    track: int | None = None
    terms: tuple[str, ...] = ()
    replaces: str | None = None  # the checksum of the document that new words are to replace


def new_folder() -> Path:
    """Return the path of a folder for this window. It is made when it is first needed."""
    return folders.autosaves() / secrets.token_hex(6)


def other_folders(own: Path) -> list[Path]:
    """Return the folders of all windows, past or present, but the one that has the folder `own`."""
    return [folder for folder in sorted(own.parent.glob("*/")) if folder != own]


def lock(folder: Path) -> AbstractContextManager[object]:
    """Take a folder's lock, until the result is left. It raises OSError if a window has it."""
    folder.mkdir(parents=True, exist_ok=True)
    return FileLock(folder / "lock").acquire(timeout=0)


@contextmanager
def abandoned() -> Iterator[list[Path]]:
    """Hold the folders of the windows that are gone. Those left empty are deleted afterwards."""
    held = []
    with ExitStack() as locks:
        for folder in other_folders(new_folder()):
            with suppress(OSError):
                locks.enter_context(lock(folder))
                held.append(folder)
        yield held
    for folder in held:
        remove_if_empty(folder)


def drop(file: Path) -> None:
    """Delete a copy and its label."""
    try:
        delete_file(file)
        delete_file(file.with_suffix(".json"))
    except OSError as error:
        logger.warning("an autosave cannot be deleted: %s", type(error).__name__)


def leftovers(folder: Path) -> list[Leftover]:
    """Return the copies in a folder, in the order of their talks' numbers."""
    files = sorted(folder.glob(f"*{SUFFIX}"), key=lambda file: (len(file.name), file.name))
    return [_read_leftover(file) for file in files]


def _read_leftover(file: Path) -> Leftover:
    """Read a copy's label. A copy whose label is damaged is still taken."""
    try:
        label = json.loads(file.with_suffix(".json").read_text("utf-8"))
        title = str(label["title"])
        document = Path(label["saved_as"]) if label["saved_as"] else None
    except _READ_ERRORS as error:
        logger.warning("an autosave's label cannot be read: %s", type(error).__name__)
        return Leftover(file=file, title="Recovered transcript", saved_as=None)
    checksum = label.get("saved_print")
    if document and "saved_print" not in label:  # the first releases stored no checksum
        checksum = _checksum_if_untouched(document, since=file)
    return Leftover(file=file, title=title, saved_as=document, saved_print=checksum)


def _checksum_if_untouched(document: Path, since: Path) -> str | None:
    """Return the document's checksum, unless it is gone, or newer than the file `since`."""
    try:
        is_untouched = document.stat().st_mtime < since.stat().st_mtime
    except (OSError, ValueError):
        return None
    return compute_checksum(document) if is_untouched else None


def keep_queue(folder: Path, files: Sequence[Unfinished]) -> None:
    """Write the list of unfinished files, or delete it if there are none."""
    if not files:
        delete_file(folder / _QUEUE_FILE)
        return
    stored = {"version": _VERSION, "files": [asdict(file) for file in files]}
    data = json.dumps(stored, default=str).encode()
    write_atomically(folder / _QUEUE_FILE, data, make_folder=True)


def unfinished(folder: Path) -> list[Unfinished]:
    """Return the unfinished files that a folder lists."""
    try:
        return [
            Unfinished(
                source=Path(row["source"]),
                recording=Path(row["recording"]) if row["recording"] else None,
                language=row["language"],
                track=row["track"],
                terms=tuple(row["terms"]),
                replaces=row.get("replaces"),
            )
            for row in json.loads((folder / _QUEUE_FILE).read_bytes())["files"]
        ]
    except FileNotFoundError:
        return []
    except _READ_ERRORS as error:
        logger.warning("an autosaved queue cannot be read: %s", type(error).__name__)
        return []


def remove_if_empty(folder: Path) -> None:
    """Delete a folder that has no work left in it."""
    if not (leftovers(folder) or unfinished(folder)):
        shutil.rmtree(folder, ignore_errors=True)
