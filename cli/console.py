"""Messages and progress bars, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

_MAX_TITLE_LENGTH = 40


def printable(text: str) -> str:
    """Return the text with "?" for control characters, which a terminal would obey."""
    return "".join(character if character.isprintable() else "?" for character in text)


def say(message: str) -> None:
    """Print a message for the user, above any progress bar."""
    tqdm.write(f"pausemark: {printable(message)}", file=sys.stderr)


def open_progress_bar(title: str, **tqdm_options: Any) -> Any:
    """Return a tqdm bar, which is drawn only on a terminal, and vanishes when it is closed."""
    short_title = "".join(filter(str.isprintable, title))[-_MAX_TITLE_LENGTH:]
    return tqdm(desc=short_title, disable=None, leave=False, dynamic_ncols=True, **tqdm_options)


@contextmanager
def open_bytes_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Show a bar, and yield the function that takes the bytes done and the bytes in all."""
    with open_progress_bar(title, unit="B", unit_scale=True) as bar:

        def show_progress(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show_progress
