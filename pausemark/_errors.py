"""The one error type, and checking what a caller passed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from core.base.errors import ExplainedError, InputError, explain


class Error(ExplainedError):
    """Anything that went wrong. Its text is one line that names the file and the cause."""


class _CallersError(BaseException):
    """Carries what a progress callback raised past every handler of ours."""


@contextmanager
def explained(subject: object = "") -> Iterator[None]:
    try:
        yield
    except _CallersError as carrier:
        raise carrier.args[0] from None
    except (Error, BrokenPipeError):
        raise
    except Exception as error:
        raise Error(explain(error, str(subject))) from error


def guarded(
    progress: Callable[[str, float], object] | None,
) -> Callable[[str, float, float], None]:
    """From a step's name, its amount done and its total, to the caller's callback."""

    def report(step: str, done: float, total: float) -> None:
        try:
            if progress:
                progress(step, min(done / total, 1.0) if total else 0.0)
        except Exception as error:
            raise _CallersError(error) from error

    return report


def check_within(name: str, value: object, least: float, most: float) -> None:
    kinds = (int,) if isinstance(least, int) else (int, float)
    if not (isinstance(value, kinds) and least <= value <= most):
        raise InputError(f"{name} must be between {least} and {most}, not {value!r}")
