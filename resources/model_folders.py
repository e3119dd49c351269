"""Where the models lie that Pausemark fetched and converted, and the record that each carries."""

import json
import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from platformdirs import user_data_path

import resources
from resources.checksums import checksum_of, is_intact

RECORD = "converted.json"
VERSION = 1  # of the record
VOICES_FOLDER = "iic--campplus"
VOICES_FILE = "voices.onnx"
# Earlier releases wrote no checksums, but every computer converts these to the same bytes.
_UNRECORDED_CHECKSUMS = {
    "tiny": {"model.bin": 3919442500},
    "base": {"model.bin": 2036418805},
    "small": {"model.bin": 3468826355},
    "large-v3-turbo": {"model.bin": 319240272},
}


def _named() -> Path | None:
    name = os.environ.get("PAUSEMARK_MODELS")
    return Path(os.path.abspath(os.path.expanduser(name))) if name else None


def _own() -> Path:
    return user_data_path("pausemark", appauthor=False) / "models"


def homes() -> list[Path]:
    """In the order of search. The last is there only in the built app."""
    return list(dict.fromkeys(filter(None, (_named(), _own(), resources.FOLDER / "models"))))


def _is_writable(folder: Path) -> bool:
    """By trying, since on Windows `os.access` calls every folder writable."""
    probe = folder / f".writable-{os.getpid()}-{threading.get_ident()}"
    try:
        probe.mkdir()
        probe.rmdir()
    except OSError:
        return False
    return True


def writable_home() -> Path:
    """A shared folder that is read-only leaves new models to the user's own."""
    if (named := _named()) is None:
        return _own()
    existing = next(folder for folder in (named, *named.parents) if os.path.exists(folder))
    return named if _is_writable(existing) else _own()


def record_in(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        if isinstance(record := json.loads((folder / RECORD).read_bytes()), dict):
            return record
    return {}


def write_record(folder: Path, name: str, source: str) -> None:
    sizes = {file.name: file.stat().st_size for file in sorted(folder.iterdir())}
    checksums = {own: checksum_of(folder / own) for own in sizes}
    record = {
        "version": VERSION,
        "name": name,
        "source": source,
        "sizes": sizes,
        "checksums": checksums,
    }
    (folder / RECORD).write_text(json.dumps(record, indent=1), "utf-8")


def is_whole(folder: Path, reads_all: bool = False) -> bool:
    """A copy that broke off or was damaged, or a form that this release does not know, is not.

    Only files that changed after the record are read, and only once, unless it `reads_all`.
    """
    record = record_in(folder)
    with suppress(OSError, KeyError, AttributeError):
        checksums = record.get("checksums") or _UNRECORDED_CHECKSUMS.get(
            str(record.get("name")), {}
        )
        return (
            record["version"] == VERSION
            and all(
                (folder / name).stat().st_size == size for name, size in record["sizes"].items()
            )
            and all(
                is_intact(folder / name, checksum, folder / RECORD, reads_all)
                for name, checksum in checksums.items()
            )
        )
    return False


def converted(folder_name: str) -> Path | None:
    return next((home / folder_name for home in homes() if is_whole(home / folder_name)), None)
