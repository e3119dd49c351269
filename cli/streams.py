"""The encoding of standard output and standard error."""

import io
import sys


def configure_streams() -> None:
    """Let any text be printed. On Windows, pipes and files get UTF-8, as transcripts do."""
    encoding = "utf-8" if sys.platform == "win32" else None
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
