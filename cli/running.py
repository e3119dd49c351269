"""Running a command, and turning whatever happens into an exit status."""

import os
import sys
from argparse import Namespace
from importlib import import_module

from cli.console import say
from core.base.errors import explain_error
from core.base.garbage_collection import collect_rarely

_SUCCEEDED = 0
_FAILED = 1
_INTERRUPTED = 130  # as shells report SIGINT


def run_command(options: Namespace) -> int:
    """Run the module of this package that is named like the command, and return the status."""
    collect_rarely()
    try:
        command = import_module(f"cli.{options.command.replace('-', '_')}")
        has_succeeded = command.run(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        say("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _SUCCEEDED
    except Exception as error:
        subject = getattr(options, "source", None) or getattr(options, "name", None) or ""
        say(explain_error(error, subject))
        return _FAILED
    return _SUCCEEDED if has_succeeded else _FAILED
