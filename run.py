"""Set up an environment in .venv if need be, then run Pausemark or its tests in it.

python run.py [ARGUMENTS]       the window, or a command
python run.py test [ARGUMENTS]  the tests
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(for_tests: bool) -> None:
    """Install again only when pyproject.toml has changed or the folder has moved."""
    import venv

    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / ("ready-for-tests" if for_tests else "ready")
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == state:
        return
    print("Setting up Pausemark. This needs the internet, once.", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    install = ["-m", "pip", "install", "--disable-pip-version-check", "--editable"]
    target = ".[test]" if for_tests else "."
    subprocess.run([PYTHON, *install, target], cwd=ROOT, stdout=sys.stderr, check=True)
    stamp.write_text(state)
    (ENVIRONMENT / "ready").write_text(state)


def main() -> int:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036 (it may be started by any Python)
        sys.exit("Pausemark needs Python 3.11 or newer.")
    for_tests = sys.argv[1:2] == ["test"]
    try:
        set_up(for_tests)
    except (subprocess.CalledProcessError, OSError):
        sys.exit(
            "Setting up failed. Check the connection; Debian and Ubuntu also need python3-venv."
        )
    if for_tests:
        return subprocess.run([PYTHON, "-m", "pytest", *sys.argv[2:]], cwd=ROOT).returncode
    command = [str(PYTHON), str(ROOT / "main.py"), *sys.argv[1:]]
    if os.name != "nt":
        os.execv(PYTHON, command)
    return subprocess.run(command).returncode


if __name__ == "__main__":
    sys.exit(main())
