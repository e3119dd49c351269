"""Errors of decoding and of speech models, worded for the user."""

import re
import sys

_NO_MEMORY = re.compile(r"bad.alloc|(failed to|cannot) allocate|out of memory|malloc", re.I)
_NO_LIBRARY = re.compile(r"\.(dll|so|dylib)\b|DLL load failed|cannot load library", re.I)


class AudioError(Exception):
    """A recording or speech model that cannot be used. The text is for the user."""


def library_problem(error: BaseException) -> str | None:
    """The cause in words, if a native library could not be loaded."""
    if not isinstance(error, ImportError | OSError) or not _NO_LIBRARY.search(str(error)):
        return None
    if sys.platform == "win32":
        return (
            "Windows lacks the Microsoft Visual C++ runtime; install it from "
            "aka.ms/vs/17/release/vc_redist.x64.exe and try again"
        )
    return f"a system library is missing ({error})"


def loading_problem(error: BaseException, kind: str) -> str:
    """Why a speech model did not load. The model is blamed only if nothing else is to blame."""
    if isinstance(error, MemoryError) or _NO_MEMORY.search(str(error)):
        return (
            "there is not enough memory for this model; close other programs, or use a smaller one"
        )
    if (cause := library_problem(error)) or isinstance(error, ImportError):
        return f"{kind} cannot run on this system: {cause or error}"
    if isinstance(error, PermissionError):
        return "its files may not be read (permission denied)"
    return f"this {kind} model is damaged or incomplete"
