"""Timing a whole process, with the peak memory of it and its children, and no cache."""

import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from core.base import folders


def fresh_environment(home: str) -> dict[str, str]:
    """Only the speech models are the user's own."""
    homes = {f"XDG_{kind}_HOME": home for kind in ("DATA", "CONFIG", "CACHE", "STATE")}
    return os.environ | homes | {"PAUSEMARK_MODELS": str(folders.models())}


def measure(command: Sequence[str | Path]) -> tuple[float, int]:
    """Seconds, and megabytes."""
    with tempfile.TemporaryDirectory() as home:
        started, peak = time.perf_counter(), 0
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
        return time.perf_counter() - started, peak // 10**6
