"""The one error type that a program has to catch."""

from collections.abc import Iterator
from contextlib import contextmanager

from core.base.errors import ExplainedError, explain_error


class Error(ExplainedError):
    """Anything that went wrong. Its text is one line that names the file and the cause."""


class CallbackFailure(BaseException):
    """Carries what the caller's progress callback raised past every handler of ours."""

    def __init__(self, error: Exception) -> None:
        super().__init__(error)
        self.error = error


@contextmanager
def explain_errors(subject: object = "") -> Iterator[None]:
    """Turn any failure into an `Error` about this file, but let the caller's own through."""
    try:
        yield
    except CallbackFailure as failure:
        raise failure.error from None
    except (Error, BrokenPipeError):
        raise
    except Exception as error:
        raise Error(explain_error(error, str(subject))) from error
