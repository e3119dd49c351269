"""Keeping the computer from falling asleep while there is work. The screen may still go dark."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from core.base import log


@contextmanager
def staying_awake() -> Iterator[None]:
    """Keep the computer awake within this block. Where the system refuses, the work goes on.

    The block must be left on the thread that entered it.
    """
    from wakepy import keep

    stack = ExitStack()
    try:
        stack.enter_context(keep.running(on_fail="pass"))
    except Exception as error:
        log.failure(error)
    try:
        yield
    finally:
        try:
            stack.close()
        except Exception as error:  # such as a desktop session that has ended
            log.failure(error)
