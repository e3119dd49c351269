"""Running a command, and turning whatever happens into an exit status."""

import io
import os
import sys
from argparse import Namespace
from importlib import import_module

from cli.console import say
from core.base.errors import explain
from core.base.garbage_collection import collect_rarely

_INTERRUPTED = 130
_MODULES = {"launcher": "upkeep", "clear-cache": "upkeep"}


def run(options: Namespace) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    collect_rarely()
    try:
        module = import_module(f"cli.{_MODULES.get(options.command, options.command)}")
        succeeded = module.run(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        say("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        say(explain(error, getattr(options, "source", None) or getattr(options, "name", "") or ""))
        return 1
    return 0 if succeeded else 1
