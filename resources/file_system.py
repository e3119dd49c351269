"""Files are renamed and deleted here, in the way that Windows needs. Elsewhere it is the plain way.

Windows refuses to rename or delete a file while any program has it open, and virus scanners and
indexers open each new file for a moment. Unless its administrator allows more, it also refuses a
path of over 260 characters.
"""

import errno
import os
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path

_HELD_FILE_ERRORS = (5, 32, 33)  # Windows's codes for denied access, sharing and locks
_PATIENCE_S = 2.0
_RETRY_AFTER_S = 0.05
_LONG_PATH_PREFIX = "\\\\?\\"
_LONGEST_PLAIN_PATH = 160  # this leaves room for the names that are added to a folder's path


def replace_path(source: Path, target: Path) -> None:
    """Rename a file or folder. A file that is already at `target` is replaced in one step."""
    _retry_while_held(lambda: os.replace(allow_long_path(source), allow_long_path(target)), target)


def delete_file(path: Path) -> None:
    """Delete a file, if it is there."""
    _retry_while_held(lambda: allow_long_path(path).unlink(missing_ok=True), path)


def delete_folder(path: Path) -> None:
    """Delete a folder with all that is in it."""
    _retry_while_held(lambda: shutil.rmtree(allow_long_path(path)), path)


def allow_long_path(path: Path) -> Path:
    """Return a form of the path in which Windows accepts any length. A short one is unchanged."""
    if sys.platform != "win32":
        return path
    absolute = os.path.abspath(path)
    if len(absolute) <= _LONGEST_PLAIN_PATH or absolute.startswith(_LONG_PATH_PREFIX):
        return path
    if absolute.startswith("\\\\"):  # a folder on the network
        return Path(f"{_LONG_PATH_PREFIX}UNC{absolute[1:]}")
    return Path(_LONG_PATH_PREFIX + absolute)


def _retry_while_held(change: Callable[[], None], path: Path) -> None:
    deadline = time.monotonic() + _PATIENCE_S
    while True:
        try:
            return change()
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _HELD_FILE_ERRORS:
                raise
            if time.monotonic() > deadline:
                cause = "it is open in another program, or protected"
                raise PermissionError(errno.EACCES, cause, os.fspath(path)) from error
        time.sleep(_RETRY_AFTER_S)
