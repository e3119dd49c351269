"""Starting one of Pausemark's modules as a process of its own."""

import os
import shutil
import sys

import resources

_START = (
    "import importlib, sys; sys.path.insert(0, sys.argv[1]); "
    "importlib.import_module(sys.argv[2]).main()"
)


def helper_command(module: str) -> list[str]:
    """It runs that module's `main`."""
    if getattr(sys, "frozen", False):  # the built app has a program for it
        return [
            shutil.which("pausemark-worker", path=os.path.dirname(sys.executable)) or "",
            module,
        ]
    return [sys.executable, "-P", "-c", _START, os.fspath(resources.FOLDER.parent), module]
