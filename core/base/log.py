"""The log file, which says what failed and where, and never holds any text of a transcript.

Code logs in the standard way, to `logging.getLogger(__name__)`. Importing this module gives the
loggers of Pausemark's packages a handler for the file, and so nothing is printed. The root logger
is left alone, and so are the levels, unless a program of ours calls `record_details`.

An exception's own message may quote the words that were being handled. So the file gets only its
type and its traceback, however it is passed.
"""

import logging
import traceback
from contextlib import suppress
from copy import copy
from logging.handlers import RotatingFileHandler
from pathlib import Path

from core.base import folders

_PACKAGES = ("pausemark", "gui", "cli", "core", "audio", "models", "resources")
_MAX_BYTES = 1_000_000  # of the log, and of the one before it, which is kept too


def path() -> Path:
    """Return where the log file is."""
    return folders.logs() / "pausemark.log"


def record_details() -> None:
    """Log every level, and not only warnings. The app and its worker call this as they start."""
    for package in _PACKAGES:
        logging.getLogger(package).setLevel(logging.DEBUG)


def write(entry: str) -> None:
    """Add a line to the log file, whatever the levels are."""
    _file_only_logger.info("%s", entry)


def failure(error: BaseException) -> None:
    """Add an error's type and traceback to the log file, whatever the levels are."""
    _file_only_logger.error("failure", exc_info=error)


class _DiscreetFormatter(logging.Formatter):
    """A formatter that shows an exception by its type and traceback, without its message."""

    def format(self, record: logging.LogRecord) -> str:
        record = copy(record)  # other handlers get the same record
        record.msg = _hide_message(record.msg)
        if isinstance(record.args, tuple):
            record.args = tuple(map(_hide_message, record.args))
        error = record.exc_info[1] if record.exc_info else None
        record.exc_info = None
        record.exc_text = None
        if error is not None:
            frames = "".join(traceback.format_tb(error.__traceback__))
            record.exc_text = f"{type(error).__name__}\n{frames}".rstrip()
        return super().format(record)


def _hide_message(value: object) -> object:
    return type(value).__name__ if isinstance(value, BaseException) else value


class _SharedFileHandler(RotatingFileHandler):
    """A handler that opens the file anew for each record, since several processes write to it.

    One that was held open could not be rotated on Windows, and elsewhere would be the old file.
    """

    def __init__(self) -> None:
        super().__init__(
            path(),
            maxBytes=_MAX_BYTES,
            backupCount=1,
            encoding="utf-8",
            errors="backslashreplace",
            delay=True,
        )
        self.setFormatter(_DiscreetFormatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))

    def emit(self, record: logging.LogRecord) -> None:
        self.baseFilename = str(path())
        try:
            path().parent.mkdir(parents=True, exist_ok=True)
            super().emit(record)
            self._release_file()
        except OSError:
            self.handleError(record)

    def doRollover(self) -> None:
        """Begin a new file. Windows refuses while a worker has this one open, and so it grows."""
        self._release_file()
        with suppress(PermissionError):
            path().replace(path().with_suffix(".old.log"))

    def _release_file(self) -> None:
        stream = self.stream
        self.stream = None  # the next record opens it again
        if stream:
            stream.close()

    def handleError(self, record: logging.LogRecord) -> None:
        """Say nothing: a log that cannot be written must not hide the real problem."""


def _attach_handler() -> logging.Logger:
    """Send the packages' records to the file, and return a logger that writes there alone."""
    handler = _SharedFileHandler()
    for package in _PACKAGES:
        logging.getLogger(package).addHandler(handler)
    logger = logging.getLogger(__name__)
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.propagate = False
    return logger


_file_only_logger = _attach_handler()
