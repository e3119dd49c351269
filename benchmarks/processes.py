"""A whole process is timed here, with no cache, and with the memory of its children too."""

import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from core.base import folders


class Cost(NamedTuple):
    """This is the wall time that a command took, and the most memory that it held."""

    seconds: float
    peak_megabytes: int


def fresh_environment(home: str) -> dict[str, str]:
    """Return an environment with empty user folders, but for the speech models."""
    homes = {f"XDG_{kind}_HOME": home for kind in ("DATA", "CONFIG", "CACHE", "STATE")}
    return os.environ | homes | {"PAUSEMARK_MODELS": str(folders.models())}


def measure(command: Sequence[str | Path]) -> Cost:
    """Run a command to its end, and exit if it fails."""
    with tempfile.TemporaryDirectory() as home:
        started = time.perf_counter()
        peak = 0
        child = subprocess.Popen(command, env=fresh_environment(home), stdout=subprocess.DEVNULL)
        watched = psutil.Process(child.pid)
        while child.poll() is None:
            with suppress(psutil.Error):
                family = [watched, *watched.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with suppress(subprocess.TimeoutExpired):
                child.wait(0.2)
        if child.returncode:
            raise SystemExit(f"{command[:4]} failed")
        return Cost(time.perf_counter() - started, peak // 10**6)
