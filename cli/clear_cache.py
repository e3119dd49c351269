"""`pausemark clear-cache` deletes unfinished recognitions and downloads."""

from argparse import Namespace

from cli.console import say
from core.asr.journal import clear_unfinished


def run(options: Namespace) -> bool:
    freed_bytes = clear_unfinished()
    say(f"freed {freed_bytes / 1e6:.1f} MB")
    return True
