"""Pausemark's entry point, which runs a command or opens the window."""

import sys

from cli.options.parser import parse
from cli.streams import configure_streams


def main() -> int:
    """Return the exit status. Only what is needed is imported: a command never loads Qt."""
    configure_streams()
    options = parse(sys.argv[1:])
    from core.base import log

    log.record_details()
    if options.command:
        from cli.running import run_command

        return run_command(options)
    from gui.launch import launch

    return launch(options.files)


if __name__ == "__main__":
    sys.exit(main())
