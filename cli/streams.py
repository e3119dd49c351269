"""The standard streams: their encoding, and whether someone is at the keyboard."""

import ctypes
import io
import sys


def configure_streams() -> None:
    """Let any text be printed. On Windows, pipes and files get UTF-8, as transcripts do."""
    encoding = "utf-8" if sys.platform == "win32" else None
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def is_input_typed() -> bool:
    """Tell whether standard input is a terminal. On Windows, `isatty` says that of NUL too."""
    if sys.platform == "win32" and sys.stdin.isatty():
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdin.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return sys.stdin.isatty()
