"""`pausemark launcher` adds Pausemark to a Linux desktop's menus, or takes it away."""

from argparse import Namespace

from cli.console import say
from core.base.desktop_launcher import set_launcher


def run(options: Namespace) -> bool:
    path = set_launcher(present=not options.remove)
    say(f"removed {path}" if options.remove else f"added {path}")
    return True
