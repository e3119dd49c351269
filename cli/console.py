"""Messages and progress, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm


def printable(text: str) -> str:
    """A file name may hold control characters, which a terminal would obey."""
    return "".join(c if c.isprintable() else "?" for c in text)


def say(message: str) -> None:
    tqdm.write(f"pausemark: {printable(message)}", file=sys.stderr)


def progress_bar(title: str, **options: Any) -> Any:
    """Drawn only on a terminal."""
    name = "".join(filter(str.isprintable, title))[-40:]
    return tqdm(desc=name, disable=None, leave=False, dynamic_ncols=True, **options)


@contextmanager
def bytes_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    with progress_bar(title, unit="B", unit_scale=True) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show
