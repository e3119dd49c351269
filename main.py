"""Pausemark's entry point: the window, or a command."""

import sys

from cli.options.parser import parse


def main() -> int:
    options = parse(sys.argv[1:])
    from core.base import log

    log.record_details()
    if options.command:
        from cli.running import run

        return run(options)
    from gui.launch import launch

    return launch(options.files)


if __name__ == "__main__":
    sys.exit(main())
