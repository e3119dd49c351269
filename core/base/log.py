"""The log file. It holds where a failure happened, never any text of a transcript."""

import time
import traceback
from contextlib import suppress
from pathlib import Path

from core.base import folders

_MAX_BYTES = 1_000_000


def path() -> Path:
    return folders.logs() / "pausemark.log"


def write(entry: str) -> None:
    file = path()
    with suppress(OSError):  # a log that cannot be written must not hide the real problem
        file.parent.mkdir(parents=True, exist_ok=True)
        if file.exists() and file.stat().st_size > _MAX_BYTES:
            file.replace(file.with_suffix(".old.log"))
        with file.open("a", encoding="utf-8", errors="backslashreplace") as stream:
            stream.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {entry}\n")


def failure(error: BaseException) -> None:
    # The error's own text is left out: it may quote the words that were being handled.
    write(f"{type(error).__name__}\n{''.join(traceback.format_tb(error.__traceback__))}")
