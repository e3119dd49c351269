"""Starting one of Pausemark's modules as a process of its own."""

import os
import shutil
import sys

import resources

# Its arguments are the folder that holds Pausemark's packages, and the module's name.
_BOOTSTRAP_SCRIPT = (
    "import importlib, sys; sys.path.insert(0, sys.argv[1]); "
    "importlib.import_module(sys.argv[2]).main()"
)


def build_helper_command(module: str) -> list[str]:
    """Return the command line that runs this module's `main` function."""
    if getattr(sys, "frozen", False):  # the built app has no Python, but a program for this
        program = shutil.which("pausemark-worker", path=os.path.dirname(sys.executable))
        return [program or "", module]
    packages_folder = os.fspath(resources.FOLDER.parent)
    # -P keeps the current folder, which may hold a user's own `core`, off the import path.
    return [sys.executable, "-P", "-c", _BOOTSTRAP_SCRIPT, packages_folder, module]
