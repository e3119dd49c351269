"""Set up an environment in .venv if need be, then run Pausemark or its tests in it.

python run.py [ARGUMENTS]       the window, or a command
python run.py test [ARGUMENTS]  the tests, on all cores; the arguments are pytest's

Any Python 3.7 or newer may start it, so it uses nothing that came later.
"""

from __future__ import annotations

import hashlib
import json
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
MINORS = (13, 12, 11, 14)  # of Python 3, the best first; pyproject.toml has the same range
# Each test process holds real models, about 2 GB in all. A later -n among the arguments wins.
_ON_ALL_CORES = ("-n", "logical", "--maxprocesses", "6", "--dist", "worksteal")
_DESCRIBE = (
    "import json, platform, sys, sysconfig; print(json.dumps([sys.version_info[1], "
    "sysconfig.get_platform(), platform.machine(), sys.maxsize > 2**32, "
    "bool(sysconfig.get_config_var('Py_GIL_DISABLED'))]))"
)


class SetUpError(Exception):
    """The text is for the user."""


def unfitness(minor: int, system: str, machine: str, is_64_bit: bool, is_threaded: bool) -> str:
    """Why Pausemark's libraries have no build for such a Python; empty if they have."""
    if system == "win-arm64":
        return (
            "Pausemark's speech libraries are not built for Windows on ARM. "
            "Install Python 3.13 for x64, which Windows can run here"
        )
    if not is_64_bit:
        return "Pausemark needs a 64-bit Python, and this one is 32-bit. Install Python 3.13"
    if minor not in MINORS:
        return f"Pausemark runs on Python 3.11 to 3.14, and this is 3.{minor}. Install Python 3.13"
    if system.startswith("macosx") and machine == "x86_64" and minor > 13:
        return "On an Intel Mac, ONNX Runtime is built for Python 3.13 at most. Install Python 3.13"
    if is_threaded:
        return "Pausemark's libraries are not built for free-threaded Python. Install Python 3.13"
    return ""


def too_old(libc: tuple[str, str], macos: str = "", machine: str = "") -> str:
    """`libc` is a name and a version. No other Python would help here."""
    name, version = libc
    is_arm = machine in ("arm64", "aarch64")
    # PySide6's builds set these limits, and on Apple's processors PyAV's.
    minor, systems = (39, "Ubuntu 24.04") if is_arm else (34, "Ubuntu 22.04, Debian 12 or RHEL 9")
    oldest_macos = 14 if is_arm else 13
    if name == "glibc" and tuple(map(int, re.findall(r"\d+", version)[:2])) < (2, minor):
        return (
            f"This Linux is too old: it has glibc {version}, and Pausemark's window needs "
            f"2.{minor}, as in {systems}."
        )
    if macos and int(macos.split(".")[0]) < oldest_macos:
        return f"This macOS is too old: Pausemark's libraries need macOS {oldest_macos}."
    return ""


def _objection(python: list[str]) -> str:
    try:
        answer = subprocess.run([*python, "-c", _DESCRIBE], capture_output=True, check=True)
        return unfitness(*json.loads(answer.stdout))
    except (OSError, ValueError, subprocess.CalledProcessError):
        return f"{python[0]} does not run"


def fitting_python(first: str) -> list[str]:
    """The command of `first` if it fits, else of another Python that is installed and does."""
    objection = _objection([first])
    if not objection:
        return [first]
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    for minor in MINORS:
        others = [["py", f"-3.{minor}"], [f"python3.{minor}"]]
        others += [[str(path)] for path in pyenv.glob(f"versions/3.{minor}.*/bin/python")]
        for python in others:
            if shutil.which(python[0]) and not _objection(python):
                print(f"Using {' '.join(python)}, which fits Pausemark.", file=sys.stderr)
                return python
    raise SetUpError(f"{objection} from python.org, and run this again.")


def cause_in(log: str) -> str:
    """Why pip failed, from what it wrote."""
    missing = re.search(r"No matching distribution found for ([\w.-]+)", log)
    if re.search(r"No space left|Errno 28|not enough space", log):
        return "The disk is full. Setting up needs about 2 GB."
    if re.search(r"Connection|ProxyError|SSLError|timed out|name resolution", log):
        return "The packages could not be fetched. Check the connection."
    age = too_old(platform.libc_ver(), platform.mac_ver()[0], platform.machine())
    if missing and age:
        return age
    if missing:
        return f"There is no build of {missing[1]} for this Python on this system. Try Python 3.13."
    return "Setting up failed. The lines above say why."


def _install(target: str) -> None:
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check"]
    # Without a build, pip would try to compile, and fail with a page about compilers.
    builds = ["--only-binary", ":all:", "--no-binary", "srt"]
    with subprocess.Popen(
        [*pip, *builds, "--editable", target],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    ) as process:
        lines = []
        for line in process.stdout or ():
            sys.stderr.write(line)
            lines.append(line)
    if process.returncode:
        raise SetUpError(cause_in("".join(lines)))


def set_up(for_tests: bool) -> None:
    """Install again only when pyproject.toml has changed or the folder has moved."""
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / ("ready-for-tests" if for_tests else "ready")
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == state:
        return
    if not (ENVIRONMENT / "ready").exists() or _objection([str(PYTHON)]):
        python = fitting_python(sys.executable)
        if subprocess.run([*python, "-m", "venv", "--clear", str(ENVIRONMENT)]).returncode:
            raise SetUpError(
                f"{ENVIRONMENT} could not be made. Debian and Ubuntu need python3-venv."
            )
    print("Setting up Pausemark. This needs the internet, once.", file=sys.stderr)
    try:
        _install(".[test]" if for_tests else ".")
    except SetUpError as error:
        if for_tests or not (ENVIRONMENT / "ready").exists():
            raise
        print(f"{error} Going on with the libraries of the last release.", file=sys.stderr)
        return
    stamp.write_text(state)
    (ENVIRONMENT / "ready").write_text(state)


def main() -> int:
    for_tests = sys.argv[1:2] == ["test"]
    try:
        set_up(for_tests)
    except (SetUpError, OSError) as error:
        sys.exit(str(error))
    if for_tests:
        pytest = [str(PYTHON), "-m", "pytest", *_ON_ALL_CORES, *sys.argv[2:]]
        return subprocess.run(pytest, cwd=ROOT).returncode
    command = [str(PYTHON), str(ROOT / "main.py"), *sys.argv[1:]]
    if os.name != "nt":
        os.execv(PYTHON, command)
    return subprocess.run(command).returncode


if __name__ == "__main__":
    sys.exit(main())
