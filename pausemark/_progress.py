"""Telling the caller how far the work has got."""

from collections.abc import Callable

from pausemark._errors import CallbackFailure

Progress = Callable[[str, float], object]  # gets the step's name, and its share done from 0 to 1


def report_progress(progress: Progress | None, step: str, done: float, total: float) -> None:
    """Call the caller's callback, if there is one. What that raises stops the work."""
    if progress is None:
        return
    try:
        progress(step, min(done / total, 1.0) if total else 0.0)
    except Exception as error:
        raise CallbackFailure(error) from error
