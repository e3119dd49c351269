"""Errors meant for the user, and the one sentence that each becomes."""

from pathlib import Path

from audio.errors import AudioError, describe_missing_library
from core.base import log
from models.errors import PackError


class InputError(Exception):
    """Something the user gave that cannot be used. The text is for the user."""


class ExplainedError(Exception):
    """Its text is already the one line for the user."""


def explain(error: BaseException, subject: Path | str = "") -> str:
    """One line that names the file and the cause."""
    if isinstance(error, InputError | AudioError | PackError | ExplainedError):
        message = str(error)
    elif cause := describe_missing_library(error):
        message = cause
    elif isinstance(error, FileNotFoundError):
        message = f"{error.filename or subject}: no such file or folder"
    elif isinstance(error, OSError) and error.strerror:
        message = f"{error.filename or subject}: {error.strerror.lower()}"
    elif isinstance(error, MemoryError):
        message = "there is not enough memory"
    else:
        log.failure(error)
        message = f"something went wrong inside Pausemark; details are in {log.path()}"
    return message if str(subject) in message else f"{subject}: {message}"
