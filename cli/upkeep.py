"""`pausemark launcher` and `pausemark clear-cache`."""

from argparse import Namespace

from cli.console import say
from core.asr.journal import clear_unfinished
from core.base.desktop_launcher import set_launcher


def run(options: Namespace) -> bool:
    if options.command == "clear-cache":
        say(f"freed {clear_unfinished() / 1e6:.1f} MB")
    else:
        path = set_launcher(present=not options.remove)
        say(f"{'removed' if options.remove else 'added'} {path}")
    return True
