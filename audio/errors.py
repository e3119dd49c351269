"""Errors in reading audio and in loading speech models are worded for the user here."""

import re
import sys

_OUT_OF_MEMORY = re.compile(r"bad.alloc|(failed to|cannot) allocate|out of memory|malloc", re.I)
_MISSING_LIBRARY = re.compile(r"\.(dll|so|dylib)\b|DLL load failed|cannot load library", re.I)


class AudioError(Exception):
    """A recording or a speech model cannot be used. The message is for the user."""


def describe_missing_library(error: BaseException) -> str | None:
    """Describe the error if it means that a native library did not load. Else return None."""
    if not isinstance(error, ImportError | OSError) or not _MISSING_LIBRARY.search(str(error)):
        return None
    if sys.platform == "win32":
        return (
            "Windows lacks the Microsoft Visual C++ runtime; install it from "
            "aka.ms/vs/17/release/vc_redist.x64.exe and try again"
        )
    return f"a system library is missing ({error})"


def describe_loading_error(error: BaseException, kind: str) -> str:
    """Describe why a speech model did not load. `kind` is its family, such as "Whisper".

    The model itself is blamed only if memory, libraries and permissions are not at fault.
    """
    if isinstance(error, MemoryError) or _OUT_OF_MEMORY.search(str(error)):
        return (
            "there is not enough memory for this model; close other programs, or use a smaller one"
        )
    missing_library = describe_missing_library(error)
    if missing_library or isinstance(error, ImportError):
        return f"{kind} cannot run on this system: {missing_library or error}"
    if isinstance(error, PermissionError):
        return "its files may not be read (permission denied)"
    return f"this {kind} model is damaged or incomplete"
