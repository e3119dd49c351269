"""Memory that the program has freed is given back to the system here."""

import ctypes
from contextlib import suppress


def trim_heap() -> None:
    """Give back the holes in the heap, which glibc would keep. Other systems do so themselves.

    Loading a model or a recording leaves such holes.
    """
    with suppress(OSError, AttributeError, TypeError):  # only glibc has this
        ctypes.CDLL(None).malloc_trim(0)
