"""Errors that are meant for the user, and the one line that any error becomes."""

from pathlib import Path

from audio.errors import AudioError, describe_missing_library
from core.base import log
from models.errors import PackError


class InputError(Exception):
    """Something that the user gave cannot be used. The message is for the user."""


class ExplainedError(Exception):
    """An error whose message has already been through `explain_error`, as in another process."""


def explain_error(error: BaseException, subject: Path | str = "") -> str:
    """Return one line that names the cause, and the `subject`, which is usually a file.

    An error that nobody foresaw is logged, and the line says where.
    """
    if isinstance(error, InputError | AudioError | PackError | ExplainedError):
        message = str(error)
    elif missing_library := describe_missing_library(error):
        message = missing_library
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
